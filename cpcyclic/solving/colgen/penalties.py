"""The linking rows as penalty functions of what the people add, with their slacks eliminated."""

from __future__ import annotations

import numpy as np

from ...horizon.automaton import Array
from .decomposition import Decomposition


class Penalties:
    """A row is free between `low` and `high`. On each side its slack has some room, at a slope.

    That is exact for a row with a slack of its own on each side. A variable in several rows is
    split among them, which makes it an estimate.

    Attributes:
        room, slope: by side, below and then above, and by row.
        scale: for each row, the largest coefficient of a person's variable.
        unit: a typical small cost.
    """

    def __init__(self, decomposition: Decomposition) -> None:
        (row, variable, coefficient, costs), rows = decomposition.free, len(decomposition.low)
        least, most = decomposition.free_ranges
        resting = np.where(costs < 0, most, least)
        self.constant = float(costs @ resting)
        shift = np.bincount(row, coefficient * resting[variable], rows)
        self.low, self.high = decomposition.low - shift, decomposition.high - shift
        room = np.abs(coefficient) * (most - least)[variable]
        slope = np.abs(costs[variable] / coefficient) / np.bincount(variable)[variable]
        is_below = (coefficient > 0) == (costs[variable] >= 0)
        self.room, self.slope = np.zeros((2, rows)), np.zeros((2, rows))
        for side, (bound, sign) in enumerate(((self.low, -1), (self.high, 1))):
            free, priced = (is_below != side) & (slope == 0), (is_below != side) & (slope > 0)
            bound += sign * np.bincount(row[free], room[free], rows)
            self.room[side] = np.bincount(row[priced], room[priced], rows)
            np.maximum.at(self.slope[side], row[priced], slope[priced])
        self.scale = np.ones(rows)
        for block in decomposition.blocks:
            np.maximum.at(self.scale, block.row, np.abs(block.coefficient))
        prices = np.abs(np.concatenate([costs, *(block.costs for block in decomposition.blocks)]))
        prices = prices[prices > 0] if prices.any() else np.ones(1)
        self.unit, self.dearest = float(np.quantile(prices, 0.25)), float(prices.max())

    def outside(self, activity: Array) -> Array:
        """By side and row, how far the activity is outside the free stretch."""
        return np.maximum(0, [self.low - activity, activity - self.high])

    def cost(self, activity: Array) -> float:
        return self.constant + float((self.slope * self.outside(activity)).sum())

    def violation(self, activity: Array) -> Array:
        """For each row, how far it is broken, in its largest coefficients."""
        found: Array = np.maximum(0, self.outside(activity) - self.room).sum(axis=0) / self.scale
        return found

    def row_prices(
        self, rows: Array | slice, activity: Array, duals: Array, penalty: Array
    ) -> Array:
        """The dual that these rows would have at this activity: an augmented Lagrangian's slope."""
        low, high, room, slope = (
            self.low[rows],
            self.high[rows],
            self.room[:, rows],
            self.slope[:, rows],
        )
        up, down = duals + penalty * (low - activity), penalty * (activity - high) - duals
        up = np.maximum(np.clip(up, 0, slope[0]), up - penalty * room[0])
        down = np.maximum(np.clip(down, 0, slope[1]), down - penalty * room[1])
        found: Array = up - down
        return found
