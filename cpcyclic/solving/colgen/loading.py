"""Loads the kernel when column generation begins, so that no other use pays for Numba."""

from __future__ import annotations

import threading
from concurrent.futures import Future, wait
from functools import cache
from importlib import import_module

from ..runtime.session import Session
from .person import Unusable


def load_kernel(session: Session) -> None:
    """Return once it can be called. Raises `Unusable` if Numba does not work here.

    Compiling takes seconds and cannot be stopped. So it has a thread of its own, which fills the
    cache for the next call even if this one ends first.
    """
    loading = _begin_loading()
    while not wait([loading], session.params.runtime.poll_seconds).done:
        session.check()
    if error := loading.exception():
        raise Unusable(f"Numba does not work here ({type(error).__name__}: {error})")


@cache
def _begin_loading() -> Future[object]:
    loading: Future[object] = Future()

    def load() -> None:
        try:
            loading.set_result(import_module(".kernel", __package__))
        except Exception as error:
            loading.set_exception(error)

    try:
        threading.Thread(target=load, name="cpcyclic.kernel").start()
    except RuntimeError:  # Python 3.12 starts no thread once the main one has ended.
        load()
    return loading
