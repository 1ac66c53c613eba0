"""Rewrites the networks of controlled X gates that add to a register as phases (Draper, 2000).

No carry then waits for another, and a register stays transformed from one addition to the next.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import rustworkx
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.circuit.library import PhaseGate
from qiskit.synthesis import synth_qft_full

from qiskit_gms_plugin.algebra.additions import Addition, Additions, ControlledX, as_additions
from qiskit_gms_plugin.compiler.controlled_x import with_x_gates_exposed, x_gates
from qiskit_gms_plugin.device.native import operation_of

# On fewer bits, no carry waits for another.
_SHORTEST_REGISTER = 3


class _Step(NamedTuple):
    """An instruction on numbered qubits, and the controlled X gates that it is, if it is any."""

    item: CircuitInstruction
    qubits: list[int]
    gates: list[ControlledX] | None


def in_fourier_basis(circuit: QuantumCircuit) -> QuantumCircuit | None:
    """The same operator with its additions as phases. None if it has none, or has control flow."""
    if all(len(item.qubits) < 3 or item.name == "barrier" for item in circuit.data):
        return None
    if _reads_clbits(circuit) or _reads_clbits(opened := with_x_gates_exposed(circuit)):
        return None
    writer = _Writer(opened.copy_empty_like())
    for index, stage in enumerate(_stages(opened)):
        for steps in _connected(stage) if index % 2 else [[step] for step in stage]:
            if not writer.add(steps):
                for step in steps:
                    if len(steps) == 1 or not writer.add([step]):
                        writer.copy(step)
    writer.transform_back(range(circuit.num_qubits))
    return writer.circuit if writer.has_added else None


def _reads_clbits(circuit: QuantumCircuit) -> bool:
    """Such instructions do not list all their bits, so their order cannot be told."""
    return circuit.has_control_flow_op() or "store" in circuit.count_ops()


def _stages(circuit: QuantumCircuit) -> list[list[_Step]]:
    """Each instruction as early as it can be, with the controlled X gates in the odd stages."""
    index = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    stages: list[list[_Step]] = []
    reached: dict[Any, int] = {}
    for item in circuit.data:
        qubits, gates = [index[qubit] for qubit in item.qubits], x_gates(operation_of(item))
        wires = [*qubits, *item.clbits]
        stage = max((reached.get(wire, 0) for wire in wires), default=0)
        if gates is None or len(qubits) > 1:
            stage += (stage + (gates is not None)) % 2
        reached.update(dict.fromkeys(wires, stage))
        stages += [[] for _ in range(stage + 1 - len(stages))]
        stages[stage].append(_Step(item, qubits, gates and [gate.on(qubits) for gate in gates]))
    return stages


def _connected(steps: Sequence[_Step]) -> Iterator[list[_Step]]:
    """The steps in groups that share no qubit."""
    graph = rustworkx.PyGraph()
    graph.extend_from_edge_list([(step.qubits[0], q) for step in steps for q in step.qubits])
    for qubits in sorted(rustworkx.connected_components(graph), key=min):
        if group := [step for step in steps if step.qubits[0] in qubits]:
            yield group


def _additions(steps: Sequence[_Step]) -> Additions | None:
    """What the steps add, if that is all that they do and any register is long enough to gain."""
    gates = [gate for step in steps for gate in step.gates or ()]
    if len({gate.target for gate in gates if gate.controls}) < _SHORTEST_REGISTER - 1:
        return None
    qubits = sorted({qubit for step in steps for qubit in step.qubits})
    place = {qubit: index for index, qubit in enumerate(qubits)}
    found = as_additions(tuple(gate.on(place) for gate in gates), len(qubits))
    if found is None or all(len(each.register) < _SHORTEST_REGISTER for each in found.additions):
        return None
    return found.on(qubits)


class _Writer:
    """Fills a circuit, and leaves each register transformed until something else needs it."""

    def __init__(self, circuit: QuantumCircuit) -> None:
        self.circuit, self.has_added = circuit, False
        self._transformed: list[tuple[int, ...]] = []

    def copy(self, step: _Step) -> None:
        self.transform_back(step.qubits)
        self.circuit.append(operation_of(step.item), step.qubits, step.item.clbits, copy=False)

    def add(self, steps: Sequence[_Step]) -> bool:
        """Write the steps as additions. False, with nothing written, if they are not."""
        if (found := _additions(steps)) is None:
            return False
        for addition in found.additions:
            self._turn_phases(addition)
        self.transform_back(found.flipped)
        for qubit in found.flipped:
            self.circuit.x(qubit)
        self.has_added = True
        return True

    def transform_back(self, qubits: Iterable[int]) -> None:
        """Undo the transform of each register that holds any of the qubits."""
        needed = set(qubits)
        for register in [each for each in self._transformed if needed.intersection(each)]:
            self._transformed.remove(register)
            self.circuit.compose(_transform(len(register)).inverse(), register, inplace=True)

    def _turn_phases(self, addition: Addition) -> None:
        register, weights = addition
        self.transform_back(bit for bits in weights for bit in bits)
        if register not in self._transformed:
            self.transform_back(register)
            self._transformed.append(register)
            self.circuit.compose(_transform(len(register)), register, inplace=True)
        for bits, weight in weights.items():
            for place, qubit in enumerate(register):
                if turns := math.remainder(weight / (2 << place), 1):
                    gate = PhaseGate(math.tau * turns)
                    self.circuit.append(gate.control(len(bits)) if bits else gate, [*bits, qubit])


def _transform(size: int) -> QuantumCircuit:
    """The QFT without swaps: qubit ``j`` gets the phase ``2 pi value / 2^(j + 1)``."""
    return synth_qft_full(size, do_swaps=False)
