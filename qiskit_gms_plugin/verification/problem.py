"""Puts two circuits on the same wires, and says what about them must agree."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from qiskit.circuit import QuantumCircuit

from qiskit_gms_plugin.device.native import with_native_gates


class Problem(NamedTuple):
    """Two circuits without their final measurements, with qubit ``q`` on wire ``q`` throughout.

    Attributes:
        free: The qubits whose input is arbitrary. The others start in zero.
        measured: The qubit that each classical bit finally reads, in each circuit.
        only_counts: Whether nothing but the measured results matters.
    """

    original: QuantumCircuit
    compiled: QuantumCircuit
    free: int
    measured: tuple[dict[int, int], dict[int, int]]
    only_counts: bool

    @property
    def measured_qubits(self) -> list[int]:
        return sorted(set(self.measured[0].values()))

    @property
    def is_dynamic(self) -> bool:
        return any(
            item.clbits or item.is_control_flow() or item.name in ("reset", "initialize", "store")
            for circuit in (self.original, self.compiled)
            for item in circuit.data
        )


def pose(
    original: QuantumCircuit, compiled: QuantumCircuit, preserve: str, rng: np.random.Generator
) -> Problem:
    """Parameters of the same name get the same random value."""
    values = {p.name: rng.uniform(0.1, 3.0) for c in (original, compiled) for p in c.parameters}
    width = max(original.num_qubits, compiled.num_qubits)
    parts = [
        _on_own_wires(c.assign_parameters({p: values[p.name] for p in c.parameters}), width, layout)
        for c, layout in ((original, False), (with_native_gates(compiled), True))
    ]
    free = original.num_qubits if preserve == "unitary" else 0
    return Problem(parts[0][0], parts[1][0], free, (parts[0][1], parts[1][1]), preserve == "counts")


def _on_own_wires(
    circuit: QuantumCircuit, width: int, undo_layout: bool
) -> tuple[QuantumCircuit, dict[int, int]]:
    starts = ends = list(range(circuit.num_qubits))
    if undo_layout and circuit.layout is not None:
        starts = circuit.layout.initial_index_layout()
        ends = circuit.layout.final_index_layout(filter_ancillas=False)
    wire_of = {circuit.qubits[physical]: wire for wire, physical in enumerate(starts)}
    holder = {circuit.qubits[physical]: qubit for qubit, physical in enumerate(ends)}

    measured: dict[int, int] = {}
    body = []
    busy: set[object] = set()
    for item in reversed(circuit.data):
        if item.name == "measure" and busy.isdisjoint([*item.qubits, *item.clbits]):
            measured.setdefault(circuit.find_bit(item.clbits[0]).index, holder[item.qubits[0]])
        elif item.name not in ("barrier", "delay"):
            busy.update(item.qubits, item.clbits, circuit.clbits if item.is_control_flow() else ())
            body.append(item)

    plain = QuantumCircuit(width, global_phase=circuit.global_phase)
    plain.add_bits(circuit.clbits)
    for register in circuit.cregs:
        plain.add_register(register)
    for item in reversed(body):
        plain.append(
            item.operation, [wire_of[qubit] for qubit in item.qubits], item.clbits, copy=False
        )
    where = [wire_of[circuit.qubits[physical]] for physical in ends]
    for qubit in range(len(where)):
        if (here := where[qubit]) != qubit:
            plain.swap(qubit, here)
            where[where.index(qubit)], where[qubit] = here, qubit
    return plain, measured
