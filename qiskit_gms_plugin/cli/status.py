"""One line on a terminal that shows how far a command has come, once it has run for a while."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

from qiskit_gms_plugin.progress import LOGGER

# Seconds before the line appears, and between its updates.
_DELAY, _INTERVAL = 1.5, 0.25


class _LastStep(logging.Handler):
    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.text = record.getMessage()


@contextmanager
def status_line(num_files: int) -> Iterator[Callable[[], object]]:
    """Shows the files done, the time and the compiler's step. Gives what counts a file."""
    layout = "{n}/{total} files {bar:12} " * (num_files > 1) + "[{elapsed}] {desc}"
    bar = tqdm(
        total=num_files, bar_format=layout, leave=False, delay=_DELAY, miniters=0, disable=None
    )
    step, stop, level = _LastStep(), threading.Event(), LOGGER.level

    def keep_up() -> None:
        while not stop.wait(_INTERVAL):
            bar.set_description_str(step.text, refresh=False)
            bar.update(0)

    ticker = threading.Thread(target=keep_up, daemon=True)
    LOGGER.addHandler(step)
    LOGGER.setLevel(logging.INFO)
    ticker.start()
    try:
        yield bar.update
    finally:
        stop.set()
        ticker.join()
        LOGGER.removeHandler(step)
        LOGGER.setLevel(level)
        bar.close()
