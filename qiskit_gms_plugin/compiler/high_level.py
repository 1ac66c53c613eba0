"""Our own constructions for the high-level gates that have one."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qiskit.circuit import AnnotatedOperation, ControlledGate, Operation
from qiskit.circuit.library import ModularAdderGate

from qiskit_gms_plugin.compiler.controlled import ControlledExpander
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import inverted, pair


class HighLevelExpander(ControlledExpander):
    """``has_rival`` tells whether Qiskit would write some gate otherwise, and perhaps better."""

    has_rival = False

    def expand(self, builder: Builder, operation: Operation, qubits: Sequence[int]) -> bool:
        if isinstance(operation, ModularAdderGate):
            _draper_adder(builder, qubits[: len(qubits) // 2], qubits[len(qubits) // 2 :])
            expanded = True
        else:
            expanded = super().expand(builder, operation, qubits)
        controlled = isinstance(operation, ControlledGate | AnnotatedOperation)
        self.has_rival |= expanded or (controlled and len(qubits) > 3)
        return expanded


def _draper_adder(builder: Builder, addend: Sequence[int], total: Sequence[int]) -> None:
    """Transform the total, turn its phases by the addend, and transform back: 2n - 1 layers."""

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
