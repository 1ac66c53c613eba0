"""Tells what a long compilation is doing, as records of the logger ``qiskit_gms_plugin``."""

from __future__ import annotations

import logging

LOGGER = logging.getLogger("qiskit_gms_plugin")


def report(step: str, done: int = 0, total: int = 0) -> None:
    """Log at the level INFO that a step has begun, or has ``done`` some of its ``total``."""
    if total:
        LOGGER.info("%s, %d%%", step, 100 * done // total)
    else:
        LOGGER.info("%s", step)
