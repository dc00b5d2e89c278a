"""Colours for the values of a schedule, in pictures and workbooks."""

from __future__ import annotations

import colorsys

IDLE, RED = "#E6E6E6", "#D7191C"
"""For a period without work, and for what breaks a rule. No value gets either."""

_OKABE_ITO = "#0072B2", "#E69F00", "#009E73", "#56B4E9", "#CC79A7", "#F0E442", "#555555"
"""They stay apart under colour blindness."""

_HUES = 0.05, 0.65, 0.28, 0.78, 0.52, 0.16, 0.92, 0.41
_LIGHTNESSES = 0.82, 0.27, 0.52


def colour(number: int) -> str:
    """That of the value with this number, from 0. The first 31 all differ."""
    if number < len(_OKABE_ITO):
        return _OKABE_ITO[number]
    shade, hue = divmod(number - len(_OKABE_ITO), len(_HUES))
    parts = colorsys.hls_to_rgb(_HUES[hue], _LIGHTNESSES[shade % len(_LIGHTNESSES)], 0.55)
    return "#" + "".join(f"{round(255 * part):02X}" for part in parts)


def ink_on(background: str) -> str:
    """Black or white, whichever reads better on it."""
    red, green, blue = (int(background[i : i + 2], 16) for i in (1, 3, 5))
    return "#000000" if 0.299 * red + 0.587 * green + 0.114 * blue > 130 else "#FFFFFF"
