"""A Néel state melts on a Heisenberg ring: compiled once, simulated at several times."""

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp, Statevector
from qiskit.synthesis import SuzukiTrotter
from scipy.linalg import expm

from qiskit_gms_plugin import GMSBackend, GMSTarget
from qiskit_gms_plugin.synthesis import synth_pauli_evolution

SPINS, STEPS, SHOTS = 8, 4, 4000

bonds = [(2 * axis, [i, (i + 1) % SPINS], 1.0) for i in range(SPINS) for axis in "XYZ"]
hamiltonian = SparsePauliOp.from_sparse_list(bonds, SPINS)
time, target = Parameter("t"), GMSTarget(SPINS)
evolution = PauliEvolutionGate(hamiltonian, time, synthesis=SuzukiTrotter(order=2, reps=STEPS))

circuit = QuantumCircuit(SPINS)
circuit.r(np.pi, 0, range(0, SPINS, 2))
neel = Statevector(circuit)
circuit.compose(synth_pauli_evolution(evolution, target, preserve_order=False), inplace=True)
circuit.measure_all()
print(f"{STEPS} second-order steps in {circuit.count_ops()['gms']} global gates")

for value in (0.1, 0.2, 0.3, 0.4):
    job = GMSBackend(target).run(circuit.assign_parameters([value]), shots=SHOTS, seed_simulator=1)
    flipped = sum(count for bits, count in job.result().get_counts().items() if bits[-1] == "1")
    exact = neel.evolve(expm(-1j * value * hamiltonian.to_matrix())).probabilities([0])[1]
    print(
        f"t = {value}: the first spin is down in {flipped / SHOTS:.3f} of shots; exact {exact:.3f}"
    )
    assert abs(flipped / SHOTS - exact) < 0.04
