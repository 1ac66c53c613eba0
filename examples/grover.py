"""Grover search for one item among 1,024, with a 10-qubit oracle, on a simulated trap."""

import math

from qiskit import QuantumCircuit

from qiskit_gms_plugin import GMSBackend, GMSTarget, generate_gms_pass_manager

QUBITS, MARKED = 10, "1011001110"
ROUNDS = math.floor(math.pi / 4 * math.sqrt(2**QUBITS))


def flip_phase_of(circuit: QuantumCircuit, bits: str) -> None:
    zeros = [qubit for qubit, bit in enumerate(reversed(bits)) if bit == "0"]
    circuit.x(zeros)
    circuit.mcp(math.pi, list(range(QUBITS - 1)), QUBITS - 1)
    circuit.x(zeros)


circuit = QuantumCircuit(QUBITS)
circuit.h(range(QUBITS))
for _ in range(ROUNDS):
    flip_phase_of(circuit, MARKED)
    circuit.h(range(QUBITS))
    flip_phase_of(circuit, "0" * QUBITS)
    circuit.h(range(QUBITS))
circuit.measure_all()

# The five spare ions serve as ancillas, for five global gates in each reflection.
backend = GMSBackend(GMSTarget(QUBITS + 5))
compiled = generate_gms_pass_manager(backend.target, optimization_level=1).run(circuit)
counts = backend.run(compiled, shots=200, seed_simulator=1).result().get_counts()

print(f"{ROUNDS} rounds in {compiled.count_ops()['gms']} global gates")
print(f"found {counts.most_frequent()} in {max(counts.values())} of 200 shots")
