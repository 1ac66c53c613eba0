"""Axis layering: couplings that agree on each shared qubit's axis go into one layer."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from qiskit_gms_plugin.kernels.layers import Layers
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import (
    Angles,
    Coupling,
    Fence,
    Local,
    Op,
    Program,
    UnboundZ,
    as_dict,
)


def merge_into_layers(program: Program) -> Program:
    """Merge couplings into the fewest layers that keep their order, each as early as can be."""
    layers = Layers(program.num_qubits, Local)
    parts: dict[int, list[Angles]] = defaultdict(list)
    classical_free: dict[Any, int] = {}
    body, closing = split_closing_fences(program.ops)
    for op in body:
        if type(op) is Local:
            layers.apply(op.qubit, op.gate)
        elif type(op) is Coupling:
            layer, down = layers.place(op.qubits)
            parts[layer].append(_flipped(op.angles, set(down)) if down else op.angles)
        elif type(op) is UnboundZ:
            layer, down = layers.place(op.qubits)
            layers.gaps[layer].append(UnboundZ(op.qubit, -op.angle) if down else op)
        elif type(op) is Fence:
            ready = max((classical_free.get(wire, 0) for wire in op.classical), default=0)
            layers.gaps[gap := layers.pay(op.qubits, ready)].append(op)
            classical_free.update(dict.fromkeys(op.classical, gap))
    builder = Builder.replacing(program)
    for index in range(layers.pay(range(program.num_qubits), len(parts)) + 1):
        builder.append_all(layers.gaps.get(index, ()))
        builder.couple_reduced(*parts.get(index, ()))
    builder.append_all(closing)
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
        busy.update(op.qubits)
        body.append(op)
    return body[::-1], closing[::-1]


def _flipped(angles: Angles, down: set[int]) -> Angles:
    return {
        key: -angle if (key[0] in down) != (key[1] in down) else angle
        for key, angle in as_dict(angles).items()
    }
