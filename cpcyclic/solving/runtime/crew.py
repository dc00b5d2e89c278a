"""Shares a round of like tasks among the threads that have come to help."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import TypeVar

_Result = TypeVar("_Result")


class Crew:
    """It starts no thread, so no more work at once than the caller has allowed workers."""

    def __init__(self) -> None:
        self._calls: SimpleQueue[tuple[Future[None], Callable[[], None]]] = SimpleQueue()
        self._helpers: set[int] = set()

    def share(
        self, task: Callable[[int], _Result], numbers: Sequence[int], most_helpers: int
    ) -> list[_Result]:
        """The task's result for each number. With no helper, they are done in their order."""
        helpers = min(most_helpers, len(self._helpers))
        if not helpers:
            return list(map(task, numbers))
        waiting = deque(numbers)
        results: dict[int, _Result] = {}

        def work() -> None:
            try:
                while (number := _next_of(waiting)) is not None:
                    results[number] = task(number)
            finally:
                waiting.clear()

        calls = [Future[None]() for _ in range(helpers)]
        for call in calls:
            self._calls.put((call, work))
        try:
            work()
        finally:
            answered = [call for call in calls if not call.cancel()]
            wait(answered)
        for call in answered:
            call.result()
        return [results[number] for number in numbers]

    def assist(self, is_wanted: Callable[[], bool], wake_seconds: float) -> None:
        """Help with other threads' rounds, for as long as that `is_wanted`."""
        self._helpers.add(threading.get_ident())
        try:
            while is_wanted():
                with suppress(Empty):
                    _answer(*self._calls.get(timeout=wake_seconds))
        finally:
            self._helpers.remove(threading.get_ident())


def _next_of(waiting: deque[int]) -> int | None:
    with suppress(IndexError):
        return waiting.popleft()
    return None


def _answer(call: Future[None], work: Callable[[], None]) -> None:
    if call.set_running_or_notify_cancel():
        try:
            work()
            call.set_result(None)
        except BaseException as error:
            call.set_exception(error)
