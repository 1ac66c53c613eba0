"""Success on Aer under the default error model, beside Qiskit's two-qubit circuits.

python -m benchmarks.noisy_success [--shots N] [--plot FILE]

Success is the share of shots that give an outcome which the noiseless circuit gives.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit.library import phase_estimation
from qiskit.quantum_info import Statevector
from qiskit.synthesis import adder_qft_d00, adder_ripple_c04, multiplier_qft_r17, synth_qft_full

from benchmarks import families
from benchmarks.measure import print_table
from benchmarks.peers import by_qiskit, in_parallel_layers
from qiskit_gms_plugin import (
    GMSBackend,
    GMSTarget,
    TranslateToGMS,
    generate_gms_pass_manager,
)


def on_input(circuit: QuantumCircuit, ones: list[int]) -> QuantumCircuit:
    start = QuantumCircuit(circuit.num_qubits)
    start.x(ones)
    return start.compose(circuit)


def there_and_back(circuit: QuantumCircuit) -> QuantumCircuit:
    """The barrier keeps both compilers from cancelling the two halves."""
    whole = circuit.copy()
    whole.barrier()
    return whole.compose(circuit.inverse())


def bernstein_vazirani(width: int) -> QuantumCircuit:
    circuit = on_input(QuantumCircuit(width), [width - 1])
    circuit.h(range(width))
    circuit.cx([qubit for qubit in range(width - 1) if qubit % 4], width - 1)
    circuit.h(range(width))
    return circuit


def inverse_fourier(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for qubit in range(width):
        circuit.p(math.tau * 77 * 2**qubit / 2**width, qubit)
    return circuit.compose(synth_qft_full(width, inverse=True))


def estimated_phase(bits: int) -> QuantumCircuit:
    unitary = QuantumCircuit(1)
    unitary.p(math.tau * 77 / 2**bits, 0)
    return on_input(phase_estimation(bits, unitary), [bits])


def swap_test(size: int) -> QuantumCircuit:
    """Of two equal states, which are then unprepared."""
    circuit = QuantumCircuit(2 * size + 1)
    circuit.ry(0.7, range(1, 2 * size + 1))
    circuit.h(0)
    circuit.cswap([0] * size, range(1, size + 1), range(size + 1, 2 * size + 1))
    circuit.h(0)
    circuit.ry(-0.7, range(1, 2 * size + 1))
    return circuit


def w_state(width: int) -> QuantumCircuit:
    circuit = on_input(QuantumCircuit(width), [0])
    for qubit in range(width - 1):
        circuit.cry(2 * math.acos((width - qubit) ** -0.5), qubit, qubit + 1)
        circuit.cx(qubit + 1, qubit)
    return circuit


ALGORITHMS: dict[str, Callable[[], QuantumCircuit]] = {
    "Bernstein-Vazirani": lambda: bernstein_vazirani(12),
    "GHZ state": lambda: families.ghz(12),
    "W state": lambda: w_state(10),
    "swap test": lambda: swap_test(4),
    "inverse QFT": lambda: inverse_fourier(10),
    "phase estimation": lambda: estimated_phase(8),
    "ripple adder": lambda: on_input(adder_ripple_c04(4), [1, 3, 5, 6]),
    "QFT adder": lambda: on_input(adder_qft_d00(5, "fixed"), [0, 2, 5, 6]),
    "multiplier": lambda: on_input(multiplier_qft_r17(2), [0, 1, 3]),
    "QAOA and back": lambda: there_and_back(families.qaoa(10, 2)),
    "Heisenberg and back": lambda: there_and_back(families.heisenberg(1, 8, 2)),
    "ansatz and back": lambda: there_and_back(families.ansatz(8, "linear")),
    "Clifford and back": lambda: there_and_back(families.clifford(8)),
}


# Qiskit's circuits get our single-qubit pulses too, so that only the entangling gates differ.
COMPILERS: dict[str, Callable[[QuantumCircuit], QuantumCircuit]] = {
    "Qiskit, one gate at a time": lambda c: TranslateToGMS()(by_qiskit(c)),
    "Qiskit, parallel layers": lambda c: TranslateToGMS()(in_parallel_layers(by_qiskit(c))),
    'objective="count"': lambda c: generate_gms_pass_manager().run(c),
    'objective="error"': lambda c: generate_gms_pass_manager(objective="error").run(c),
}


def successes(circuit: QuantumCircuit, shots: int) -> list[float]:
    """The success with each compiler."""
    ideal = Statevector(families.spelled_in_cx(circuit)).probabilities()
    backend = GMSBackend(GMSTarget(circuit.num_qubits), noisy=True)
    shares = []
    for compile_ in COMPILERS.values():
        compiled = compile_(circuit.measure_all(inplace=False))
        job = backend.run(compiled, shots=shots, seed_simulator=1, method="statevector")
        counts = job.result().get_counts()
        shares.append(sum(n for key, n in counts.items() if ideal[int(key, 2)] > 1e-3) / shots)
    return shares


def plot(results: dict[str, list[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((11, 4.2), layout="constrained")
    axes = figure.subplots()
    colours = ("#c4c4c4", "#7f7f7f", "#f2a65a", "#1f6fb2")
    for index, (label, colour) in enumerate(zip(COMPILERS, colours, strict=True)):
        places = np.arange(len(results)) + 0.21 * (index - 1.5)
        axes.bar(places, [row[index] for row in results.values()], 0.21, label=label, color=colour)
    axes.set_xticks(range(len(results)), results, rotation=25, ha="right")
    axes.set(ylabel="success", ylim=(0, 1))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--shots", type=int, default=2000)
    parser.add_argument("--plot", type=Path, default=Path("noisy_success.png"))
    args = parser.parse_args()
    circuits = {name: make() for name, make in ALGORITHMS.items()}
    results = {f"{name} ({c.num_qubits})": successes(c, args.shots) for name, c in circuits.items()}
    rows = [[name, *(f"{share:.2f}" for share in row)] for name, row in results.items()]
    print_table(["Algorithm (qubits)", *COMPILERS], rows)
    plot(results, args.plot)


if __name__ == "__main__":
    main()
