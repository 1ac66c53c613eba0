"""What Qiskit and pytket make of a circuit, in two-qubit gates. pytket is the extra ``[bench]``."""

from __future__ import annotations

import math
from collections import defaultdict
from statistics import median

from qiskit import QuantumCircuit, qasm2, transpile

from qiskit_gms_plugin import GMSGate

# FullPeepholeOptimise takes minutes beyond this many gates.
LONGEST_PEEPHOLE = 5000


def by_qiskit(circuit: QuantumCircuit, level: int = 3) -> QuantumCircuit:
    return transpile(
        circuit,
        basis_gates=["r", "rz", "rxx"],
        optimization_level=level,
        seed_transpiler=1,
        qubits_initially_zero=False,
    )


def by_exact_qiskit(circuit: QuantumCircuit) -> QuantumCircuit:
    """Level 3, or level 1 where level 3 would drop many small rotations."""
    residues = [abs(math.remainder(a, math.pi / 2)) for item in circuit.data for a in item.params]
    rotations = [residue for residue in residues if residue > 1e-6]
    return by_qiskit(circuit, 1 if rotations and median(rotations) < 1e-3 else 3)


def by_pytket(circuit: QuantumCircuit) -> list[QuantumCircuit]:
    """The results of ``GreedyPauliSimp`` and ``FullPeepholeOptimise``, up to a permutation."""
    from pytket import OpType, passes
    from pytket.qasm import circuit_from_qasm_str

    plain = transpile(circuit, basis_gates=["cx", "rz", "rx"], optimization_level=0)
    methods = [passes.GreedyPauliSimp(seed=1)]
    methods += [passes.FullPeepholeOptimise()] * (len(circuit.data) <= LONGEST_PEEPHOLE)
    results = []
    for method in methods:
        own = circuit_from_qasm_str(qasm2.dumps(plain), maxwidth=max(plain.num_clbits, 32))
        method.apply(own)
        passes.AutoRebase({OpType.XXPhase, OpType.Rx, OpType.Rz}).apply(own)
        results.append(result := QuantumCircuit(circuit.num_qubits))
        gates = {OpType.XXPhase: result.rxx, OpType.Rx: result.rx, OpType.Rz: result.rz}
        places = {qubit: place for place, qubit in enumerate(own.qubits)}
        for command in own:
            angle = math.pi * command.op.params[0]
            gates[command.op.type](angle, *(places[qubit] for qubit in command.qubits))
    return results


def two_qubit_depth(circuit: QuantumCircuit) -> int:
    return circuit.depth(lambda item: len(item.qubits) > 1)


def in_parallel_layers(circuit: QuantumCircuit) -> QuantumCircuit:
    """Each layer of two-qubit gates as one global gate."""
    clocks, others, layers = defaultdict(int), defaultdict(list), defaultdict(list)
    for item in circuit.data:
        start = max(clocks[qubit] for qubit in item.qubits)
        (layers if item.name == "rxx" else others)[start].append(item)
        clocks.update(dict.fromkeys(item.qubits, start + (item.name == "rxx")))
    result = circuit.copy_empty_like()
    for layer in range(max(clocks.values(), default=0) + 1):
        for item in others[layer]:
            result.append(item)
        if items := layers[layer]:
            angles = {(2 * i, 2 * i + 1): item.params[0] for i, item in enumerate(items)}
            qubits = [qubit for item in items for qubit in item.qubits]
            result.append(GMSGate(len(qubits), angles), qubits)
    return result
