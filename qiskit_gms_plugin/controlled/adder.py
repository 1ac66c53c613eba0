"""Draper's adder: transform the total, turn its phases by the addend, and transform back."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import inverted, pair


def write_adder(builder: Builder, addend: Sequence[int], total: Sequence[int]) -> None:
    """Append ``total += addend`` modulo ``2^n``, lowest bits first, in 2n - 1 layers."""

    def phases(into: Builder, controls: Sequence[int], top: int) -> None:
        angles = {pair(q, total[top]): math.ldexp(math.pi, k - top) for k, q in enumerate(controls)}
        into.controlled_phases(angles)

    transform = Builder(builder.num_qubits)
    for top in reversed(range(len(total))):
        transform.h(total[top])
        phases(transform, total[:top], top)
    builder.extend(program := transform.build())
    for top in range(len(total)):
        phases(builder, addend[: top + 1], top)
    builder.extend(inverted(program))
