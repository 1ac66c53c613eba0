"""Axis layering: couplings that agree on each shared qubit's axis go into one layer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import (
    Angles,
    Coupling,
    Fence,
    Local,
    Op,
    Pair,
    Program,
    UnboundZ,
    as_dict,
    qubits_of,
)


def merge_into_layers(program: Program) -> Program:
    """Merge couplings into the fewest layers that keep their order, each as early as can be."""
    layers = _Layers(program.num_qubits)
    body, closing = split_closing_fences(program.ops)
    for op in body:
        if type(op) is Local:
            layers.owed[op.qubit] = su2.multiply(op.gate, layers.owed[op.qubit])
        elif type(op) is Coupling:
            layers.place_coupling(op)
        elif type(op) is UnboundZ:
            layers.place_unbound(op)
        elif type(op) is Fence:
            layers.place_fence(op)
    builder = Builder.replacing(program)
    layers.write(builder)
    for fence in closing:
        builder.append(fence)
    return builder.build(program.permutation)


def split_closing_fences(ops: Sequence[Op]) -> tuple[list[Op], list[Fence]]:
    """Set apart the fences that no gate follows, so that final measurements stay final."""
    busy: set[int] = set()
    busy_classical: set[Any] = set()
    body: list[Op] = []
    closing = []
    if Fence not in map(type, ops):
        return list(ops), []
    for op in reversed(ops):
        if isinstance(op, Fence):
            if busy.isdisjoint(op.qubits) and busy_classical.isdisjoint(op.classical):
                closing.append(op)
                continue
            busy_classical.update(op.classical)
        busy.update(qubits_of(op))
        body.append(op)
    return body[::-1], closing[::-1]


class _Layers:
    """Gap ``k`` holds the local gates and fences that come before layer ``k``.

    A qubit keeps one axis from layer ``opens[q]`` on, and is idle from layer ``free[q]`` on.
    """

    def __init__(self, num_qubits: int) -> None:
        self.owed = [su2.IDENTITY] * num_qubits
        self._opens = [0] * num_qubits
        self._free = [0] * num_qubits
        self._classical_free: dict[Any, int] = defaultdict(int)
        self._gaps: dict[int, list[Op]] = defaultdict(list)
        self._layers: dict[int, list[Angles]] = defaultdict(list)

    def _align(self, qubit: int) -> bool:
        """Make the qubit's axis Z. Returns whether it points down."""
        a, b = self.owed[qubit]
        if abs(b) < su2.NOISE:
            return False
        if abs(a) < su2.NOISE:
            return True
        self._pay(qubit, self._free[qubit])
        return False

    def _pay(self, qubit: int, gap: int) -> None:
        if self.owed[qubit] != su2.IDENTITY:
            self._gaps[gap].append(Local(qubit, self.owed[qubit]))
            self.owed[qubit] = su2.IDENTITY
        self._opens[qubit] = self._free[qubit] = gap

    def place_coupling(self, op: Coupling) -> None:
        down = {qubit for qubit in op.qubits if self._align(qubit)}
        layer = max([self._opens[qubit] for qubit in op.qubits])
        angles = op.angles
        if down:
            angles = {
                key: -angle if (key[0] in down) != (key[1] in down) else angle
                for key, angle in as_dict(angles).items()
            }
        self._layers[layer].append(angles)
        for qubit in op.qubits:
            if self._free[qubit] <= layer:
                self._free[qubit] = layer + 1

    def place_unbound(self, op: UnboundZ) -> None:
        angle = -op.angle if self._align(op.qubit) else op.angle
        self._gaps[self._opens[op.qubit]].append(UnboundZ(op.qubit, angle))

    def place_fence(self, fence: Fence) -> None:
        gap = max(
            [self._free[qubit] for qubit in fence.qubits]
            + [self._classical_free[wire] for wire in fence.classical],
            default=0,
        )
        for qubit in fence.qubits:
            self._pay(qubit, gap)
        for wire in fence.classical:
            self._classical_free[wire] = gap
        self._gaps[gap].append(fence)

    def write(self, builder: Builder) -> None:
        for index in range(max(self._free, default=0) + 1):
            for op in self._gaps.get(index, ()):
                builder.append(op)
            if parts := self._layers.get(index):
                builder.couple_reduced(_merged(parts))
        for qubit, gate in enumerate(self.owed):
            if gate != su2.IDENTITY:
                builder.local(qubit, gate)


def _merged(parts: list[Angles]) -> Angles:
    if len(parts) == 1:
        return parts[0]
    merged: dict[Pair, Angle] = {}
    for part in parts:
        for key, angle in as_dict(part).items():
            merged[key] = merged[key] + angle if key in merged else angle
    return merged
