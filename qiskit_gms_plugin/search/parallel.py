"""Runs independent searches, on an executor or one after another, with the same results."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import TypeVar

_Result = TypeVar("_Result")


def results_of(tasks: Sequence[Callable[[], _Result]], executor: Executor | None) -> list[_Result]:
    """What each task returns, in their order. For processes, they must survive pickling."""
    if executor is None:
        return [task() for task in tasks]
    futures = [executor.submit(task) for task in tasks]
    try:
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
