"""What a search is: a generator of equivalent programs, which is told the price of each."""

from __future__ import annotations

import math
from collections.abc import Generator

from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.rewrites.zero_state import from_zero_state
from qiskit_gms_plugin.search.settings import Settings

Candidates = Generator[Program, float, None]
"""Yields programs, each with its own rounding ``error``. Each yield returns that one's price."""

Offer = Generator[Program, float, float]
"""The same for a few forms of one program. It returns their lowest price."""


def offer(program: Program, settings: Settings, merged: bool = True, as_is: bool = False) -> Offer:
    """Yield a program ``merged`` into layers, ``as_is``, or both."""
    price = math.inf
    if merged:
        if settings.starts_in_zero:
            yield merge_into_layers(from_zero_state(program, settings.tolerance))
        price = yield merge_into_layers(program)
    if as_is:
        price = min(price, (yield program))
    return price
