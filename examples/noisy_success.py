"""Success under one noise model, for global gates and for Qiskit's two-qubit gates.

Writes noisy_success.png. Needs the extra [plot].
"""

import numpy as np
from matplotlib.figure import Figure
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Statevector, random_clifford
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

from qiskit_gms_plugin import GMSBackend, GMSTarget, TranslateToGMS, generate_gms_pass_manager

SHOTS, WIDTH = 2000, 8


def fourier() -> QuantumCircuit:
    circuit = QuantumCircuit(WIDTH)
    circuit.h(range(WIDTH))
    for qubit in range(WIDTH):
        circuit.p(2 * np.pi * 77 * 2**qubit / 2**WIDTH, qubit)
    return circuit.compose(synth_qft_full(WIDTH, inverse=True))


def adder() -> QuantumCircuit:
    circuit = QuantumCircuit(WIDTH)
    circuit.x([1, 3, 5, 6])
    return circuit.compose(adder_ripple_c04(3))


def there_and_back(circuit: QuantumCircuit) -> QuantumCircuit:
    """The barrier keeps both compilers from cancelling the two halves."""
    whole = circuit.copy()
    whole.barrier()
    return whole.compose(circuit.inverse())


def chain() -> QuantumCircuit:
    circuit = QuantumCircuit(WIDTH)
    circuit.h(0)
    circuit.cx(range(WIDTH - 1), range(1, WIDTH))
    return circuit


CIRCUITS = {
    "inverse QFT": fourier(),
    "ripple adder": adder(),
    "Clifford and back": there_and_back(random_clifford(WIDTH, seed=1).to_circuit()),
    "GHZ and back": there_and_back(chain()),
}

backend = GMSBackend(GMSTarget(WIDTH), noisy=True)
COMPILERS = {
    "Qiskit, two-qubit gates": lambda circuit: TranslateToGMS(backend.target)(
        transpile(circuit, basis_gates=["r", "rz", "rxx"], optimization_level=3, seed_transpiler=1)
    ),
    'objective="count"': generate_gms_pass_manager(backend.target).run,
    'objective="error"': generate_gms_pass_manager(backend.target, objective="error").run,
}

figure = Figure((7.5, 3.4), layout="constrained")
axes = figure.subplots()
for index, (label, compile_) in enumerate(COMPILERS.items()):
    shares = []
    for name, circuit in CIRCUITS.items():
        answer = format(Statevector(circuit).probabilities().argmax(), f"0{WIDTH}b")
        compiled = compile_(circuit.measure_all(inplace=False))
        counts = backend.run(compiled, shots=SHOTS, seed_simulator=1).result().get_counts()
        shares.append(counts.get(answer, 0) / SHOTS)
        print(
            f"{label:24} {name:18} {compiled.count_ops()['gms']:3} gates, success {shares[-1]:.2f}"
        )
    bars = axes.bar(np.arange(len(shares)) + 0.27 * (index - 1), shares, 0.27, label=label)
    axes.bar_label(bars, fmt="%.2f", fontsize=8)
axes.set(xticks=range(len(CIRCUITS)), xticklabels=CIRCUITS, ylabel="success", ylim=(0, 1.05))
figure.legend(loc="outside upper center", ncols=3, frameon=False)
figure.savefig("noisy_success.png", dpi=110)
