"""Carries a user's ``NoiseModel`` over to gates that Aer sees only spelled in other gates."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

from qiskit.circuit import Gate, Instruction, Operation, QuantumCircuit, Qubit
from qiskit.transpiler import TranspilerError
from qiskit_aer.noise import NoiseModel

from qiskit_gms_plugin.device.definitions import STANDARD_GATES, rewritten
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate

SPELLING = "gms_spelling"
"""The label of the gates that spell ours. Aer gives a labelled gate only its label's noise."""

_ON_THE_TRAP = {"gms", "collective", "r", "rz", "rxx", "measure", "reset", "delay", "barrier"}


class UserNoise:
    """Marks where each error of a model occurs, so that every simulation method applies it.

    An error on one qubit acts on each qubit of a wider gate. One on ``rxx`` acts on each coupled
    pair of a global gate, and one on ``r`` on each qubit of a collective pulse too.
    """

    def __init__(self, model: NoiseModel) -> None:
        self._widths: dict[str, int] = {}
        self._places: dict[str, set[tuple[int, ...]]] = defaultdict(set)
        self._labels_seen: set[str] = set()
        for error in model.to_dict()["errors"]:
            for name in error["operations"] if error["type"] == "qerror" else ():
                if "gate_qubits" in error:
                    self._places[name].update(map(tuple, error["gate_qubits"]))
                else:
                    steps = (step for term in error["instructions"] for step in term)
                    self._widths[name] = 1 + max(max(step["qubits"]) for step in steps)
        self.names = {*self._widths, *self._places}

    def marked(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """A copy with an error location after each gate that has an error.

        Each body of the circuit's control flow must hold the very qubits that it acts on.

        Raises:
            TranspilerError: If an error does not fit a gate that it names.
        """
        return self._marked(circuit, {qubit: index for index, qubit in enumerate(circuit.qubits)})

    def check_all_used(self) -> None:
        """Raise for an error on a label that no marked circuit has, and warn of one on a gate."""
        for name in sorted(self.names - _ON_THE_TRAP - self._labels_seen):
            if name not in STANDARD_GATES:
                raise TranspilerError(
                    f"The noise model has an error on {name!r}, but no instruction has that label. "
                    "Compiling does not keep labels: label the compiled gates, or append the error "
                    "to the circuit itself."
                )
            warnings.warn(
                f"The noise model's error on {name!r} never occurs: the trap runs gms, r or "
                "collective, and rz. Put the error on those.",
                stacklevel=3,
            )

    def _marked(self, circuit: QuantumCircuit, index: dict[Qubit, int]) -> QuantumCircuit:
        result = circuit.copy_empty_like()
        for item in circuit.data:
            operation = item.operation
            self._labels_seen.add(item.label)
            if item.is_control_flow():
                bodies = [self._marked(body, index) for body in operation.blocks]
                operation = operation.replace_blocks(bodies)
            result.append(operation, item.qubits, item.clbits, copy=False)
            if isinstance(operation, Gate):
                wires = [index[qubit] for qubit in item.qubits]
                for name, positions in self._locations(operation, wires):
                    location = Instruction("qerror_loc", len(positions), 0, [], label=name)
                    result.append(location, [item.qubits[k] for k in positions], copy=False)
        return result

    def _locations(self, gate: Gate, wires: list[int]) -> Iterator[tuple[str, Sequence[int]]]:
        everyone = range(len(wires))
        own = gate.label if gate.label in self.names else gate.name
        wanted: list[tuple[str, Sequence[int]]] = [(own, everyone)]
        if isinstance(gate, GMSGate) and "rxx" in self.names:
            wanted += [("rxx", key) for key in gate.couplings]
        elif isinstance(gate, CollectiveGate):
            wanted += [("r", [position]) for position in everyone]
        for name, positions in wanted:
            if name in self.names:
                yield from ((name, part) for part in self._parts(name, positions, wires))

    def _parts(self, name: str, positions: Sequence[int], wires: list[int]) -> list[Sequence[int]]:
        """The gate's qubits as one location, or as one each."""
        qubits, places = tuple(wires[k] for k in positions), self._places[name]
        width = self._widths.get(name, 1)
        for place in sorted(places):
            if sorted(place) == sorted(qubits):
                return [[wires.index(qubit) for qubit in place]]
        if width == len(qubits) > 1:
            return [positions]
        width = max([width, *(len(place) for place in places if set(place) < set(qubits))])
        if width > 1:
            raise TranspilerError(
                f"The noise model's error on {name!r} acts on {width} qubits, but one such gate "
                f"acts on {len(qubits)}. Give an error on one qubit, which acts on each qubit of "
                "the gate, or put an error on two qubits on 'rxx', which acts on each coupled pair."
            )
        return [[position] for position in positions]


def with_spelling_labels(circuit: QuantumCircuit) -> QuantumCircuit:
    """A copy whose gates draw no error by their names."""

    def rewrite(operation: Operation) -> Operation:
        if isinstance(operation, Gate):
            operation = operation.to_mutable()
            operation.label = SPELLING
        return operation

    return rewritten(circuit, rewrite)
