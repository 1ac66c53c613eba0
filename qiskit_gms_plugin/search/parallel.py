"""Runs independent searches, on an executor or one after another, with the same results."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor
from typing import TypeVar

_Result = TypeVar("_Result")


def results_of(
    tasks: Sequence[Callable[[], _Result]], executor: Executor | None
) -> Generator[_Result, None, None]:
    """What each task returns, in their order. For processes, they must survive pickling.

    Closing the generator cancels the tasks that have not started.
    """
    if executor is None:
        yield from (task() for task in tasks)
        return
    futures = [executor.submit(task) for task in tasks]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()
