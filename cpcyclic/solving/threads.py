"""Runs the stages in threads, so that the caller's own can keep the clock and hear Ctrl-C."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from .session import Over, Session

_POLL_SECONDS = 0.02
"""How often a stop is repeated, in case it came just before a stage began."""

_GRACE_SECONDS = 0.2
"""How long a stage may take to end. CP-SAT cannot be stopped while it loads a large model, so
after this it is left to wind down on its private copy."""


def supervise(session: Session, work: Callable[[], None], catch_ctrl_c: bool) -> None:
    """Return when the work is done, or soon after a stop or the time limit."""
    with _stopped_by_ctrl_c(session, catch_ctrl_c):
        done, give_up = _start(session, work), math.inf
        while time.monotonic() < give_up:
            try:
                if done.wait(_POLL_SECONDS):
                    return
                session.poll(is_ending=give_up < math.inf)
                if session.stopped or session.left < 0:
                    give_up = min(give_up, time.monotonic() + _GRACE_SECONDS)
                    session.stop()
            except BaseException as error:
                session.fail(error)


def side_by_side(session: Session, works: Sequence[Callable[[], None]]) -> None:
    """Do the first work in this thread and each other in its own, and wait for all."""
    others = [_start(session, work) for work in works[1:]]
    _guarded(session, works[0], threading.Event())
    for done in others:
        done.wait()
    session.check()


def _start(session: Session, work: Callable[[], None]) -> threading.Event:
    done = threading.Event()
    guarded = partial(_guarded, session, work, done)
    try:
        threading.Thread(target=guarded, name="cpcyclic.solve").start()
    except RuntimeError:  # Python 3.12 starts no thread once the main one has ended.
        guarded()
    return done


def _guarded(session: Session, work: Callable[[], None], done: threading.Event) -> None:
    try:
        work()
    except Over:
        pass
    except BaseException as error:
        session.fail(error)
    done.set()


@contextmanager
def _stopped_by_ctrl_c(session: Session, wanted: bool) -> Iterator[None]:
    """CP-SAT's own handler would stop one stage only. This one takes no lock."""
    before = signal.getsignal(signal.SIGINT)
    in_main = threading.current_thread() is threading.main_thread()
    if catching := wanted and in_main and before is not None:
        signal.signal(signal.SIGINT, lambda *_: setattr(session, "stopped", True))
    try:
        yield
    finally:
        if catching:
            signal.signal(signal.SIGINT, before)
