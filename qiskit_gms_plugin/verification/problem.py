"""Puts two circuits on the same wires, and says what about them must agree."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Gate, Operation, QuantumCircuit

from qiskit_gms_plugin.algebra.permutations import sorting_swaps
from qiskit_gms_plugin.device.definitions import bound_copy, expanded, is_standard
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.device.instructions import is_simulator_instruction


class Problem(NamedTuple):
    """Two circuits without their final measurements, with qubit ``q`` on wire ``q`` throughout.

    Their gates are bound, and standard or ours: none has a name that its definition belies.

    Attributes:
        free: The qubits whose input is arbitrary. The others start in zero.
        measured: The qubit that each classical bit finally reads, in each circuit. A qubit ``q``
            whose result is overwritten is under the bit ``-1 - q``.
        only_counts: Whether nothing but the measured results matters.
        values: The value that each parameter was given, by its name.
        starts: The wire that each of the compiled circuit's own qubits starts as.
        ends: The wire that it ends as.
    """

    original: QuantumCircuit
    compiled: QuantumCircuit
    free: int
    measured: tuple[dict[int, int], dict[int, int]]
    only_counts: bool
    values: dict[str, float]
    starts: list[int]
    ends: list[int]

    @property
    def measured_qubits(self) -> list[int]:
        return sorted(set(self.measured[0].values()))

    @property
    def opaque_gates(self) -> list[str]:
        """The names of the gates outside control flow that have no definition."""
        gates = (item.operation for circuit in self[:2] for item in circuit.data)
        return [gate.name for gate in gates if isinstance(gate, Gate) and not _is_known(gate)]

    @property
    def is_dynamic(self) -> bool:
        return any(
            not isinstance(item.operation, Gate)
            for circuit in (self.original, self.compiled)
            for item in circuit.data
        )


class Assumptions(NamedTuple):
    """How to read the original.

    Attributes:
        preserve: What the compiler was asked to preserve.
        has_layout: Whether to undo a layout of its own, as for the compiled circuit.
        zeros: Its qubits that start in zero, whatever is preserved.
    """

    preserve: str
    has_layout: bool = False
    zeros: Collection[int] = ()


def in_known_gates(circuit: QuantumCircuit, keep_wide: bool = False) -> QuantumCircuit:
    """A copy with its boxes opened, and all gates but standard ones and ours expanded.

    With ``keep_wide``, so are none on more than three qubits, which may be multiply controlled.
    """

    def keep(operation: Operation) -> bool:
        is_wide = operation.num_qubits > 3 and not operation.num_clbits
        return _is_known(operation) or (keep_wide and is_wide)

    return expanded(circuit, keep, open_boxes=True)


def _is_known(operation: Operation) -> bool:
    return is_standard(operation) or isinstance(operation, GMSGate | CollectiveGate)


def pose(
    original: QuantumCircuit,
    compiled: QuantumCircuit,
    assumptions: Assumptions,
    draws: np.ndarray,
) -> Problem:
    """The problem for two circuits from ``in_known_gates``.

    ``draws`` are the values of their parameters, which are matched and ordered by name.
    """
    preserve, has_layout, zeros = assumptions
    names = sorted({p.name for circuit in (original, compiled) for p in circuit.parameters})
    values = dict(zip(names, draws.tolist(), strict=False))
    sources = len(original.layout.final_index_layout()) if has_layout else original.num_qubits
    free = [qubit for qubit in range(sources) if qubit not in zeros]
    width = max(original.num_qubits, compiled.num_qubits)
    order = np.argsort([*free, *sorted(set(range(width)).difference(free))]).tolist()
    parts = []
    for circuit, undo_layout in ((original, has_layout), (compiled, True)):
        starts, ends = _wires(circuit, order, undo_layout)
        plain, measured = _on_own_wires(circuit, width, starts, ends)
        if plain.parameters:
            plain = bound_copy(plain, {p: values[p.name] for p in plain.parameters})
        parts.append((plain, {c: q for c, q in measured.items() if c >= 0 or preserve != "counts"}))
    size = len(free) if preserve == "unitary" else 0
    circuits, results = (parts[0][0], parts[1][0]), (parts[0][1], parts[1][1])
    return Problem(*circuits, size, results, preserve == "counts", values, starts, ends)


def _wires(
    circuit: QuantumCircuit, order: Sequence[int], undo_layout: bool
) -> tuple[list[int], list[int]]:
    """What each qubit starts and ends as, if source qubit ``k`` is the wire ``order[k]``."""
    starts = ends = list(range(circuit.num_qubits))
    if undo_layout and circuit.layout is not None:
        starts = circuit.layout.initial_index_layout()
        ends = circuit.layout.final_index_layout(filter_ancillas=False)
    return [order[k] for k in np.argsort(starts)], [order[k] for k in np.argsort(ends)]


def _on_own_wires(
    circuit: QuantumCircuit, width: int, starts: Sequence[int], ends: Sequence[int]
) -> tuple[QuantumCircuit, dict[int, int]]:
    """The circuit with each qubit on the wire that it starts as, and its final measurements."""
    wire_of = dict(zip(circuit.qubits, starts, strict=True))
    holder = dict(zip(circuit.qubits, ends, strict=True))

    measured: dict[int, int] = {}
    body = []
    busy: set[object] = set()
    for item in reversed(circuit.data):
        if item.name == "measure" and busy.isdisjoint([*item.qubits, *item.clbits]):
            clbit, qubit = circuit.find_bit(item.clbits[0]).index, holder[item.qubits[0]]
            measured[-1 - qubit if clbit in measured else clbit] = qubit
        elif item.name not in ("barrier", "delay") and not _only_saves(item.operation):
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
    where = list(range(width))
    for bit, qubit in holder.items():
        where[qubit] = wire_of[bit]
    for first, second in sorting_swaps(where):
        plain.swap(first, second)
    return plain, measured


def _only_saves(operation: Operation) -> bool:
    return is_simulator_instruction(operation) and operation.name.startswith("save_")
