"""Qiskit's durations in seconds."""

from __future__ import annotations

from typing import Any

from qiskit.circuit.classical import expr

SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12, "dt": 1e-9}
"""The length of each of Qiskit's units of time."""


def in_seconds(duration: Any, unit: str) -> float:
    """The length of a delay or a box. One that is unbound, or stretches, counts as zero."""
    if isinstance(duration, expr.Value):
        duration, unit = duration.value.value(), duration.value.unit()
    return duration * SECONDS[unit] if isinstance(duration, int | float) else 0.0
