"""One half-dense layer on a trap with J = 1 / distance: its time, against a lower bound.

python -m benchmarks.coupling_matrix

The bound is -lambda_min(theta / J), with each qubit on its own ion. Changing angles by pi, and
choosing the ions, can both go below it.
"""

from __future__ import annotations

import math
import time

import numpy as np
from qiskit import QuantumCircuit

from benchmarks.measure import print_table
from qiskit_gms_plugin import (
    GMSGate,
    GMSTarget,
    circuit_to_schedule,
    generate_gms_pass_manager,
    power_law_couplings,
)


def row(size: int, largest: float) -> list[object]:
    rng, rates = np.random.default_rng(size), power_law_couplings(size)
    angles = rng.uniform(-largest, largest, (size, size)) * (rng.random((size, size)) < 0.5)
    angles = np.triu(angles, 1) + np.triu(angles, 1).T
    bound = -np.linalg.eigvalsh(angles / (rates + np.eye(size)))[0]
    circuit = QuantumCircuit(size)
    circuit.append(GMSGate(size, angles), range(size))
    trap = GMSTarget(size, addressing="untargeted", coupling_matrix=rates)
    cells: list[object] = [size, f"{largest / math.pi:g}π"]
    for routing in ("none", None):
        start = time.perf_counter()
        compiled = generate_gms_pass_manager(trap, routing_method=routing).run(circuit)
        seconds = time.perf_counter() - start
        times = [each["t"] for each in circuit_to_schedule(compiled, trap)["pulses"] if "t" in each]
        cells.append(f"{sum(times) / bound:.2f}x, {len(times)} pulses, {seconds:.1f} s")
    return cells


def main() -> None:
    cases = [(12, math.pi / 2), (30, math.pi / 2), (30, math.pi / 4)]
    print_table(["Ions", "Angles up to", "Own ions", "Chosen ions"], (row(*each) for each in cases))


if __name__ == "__main__":
    main()
