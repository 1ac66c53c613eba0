"""One Trotter step with its terms in any order, against published two-qubit depths.

python -m benchmarks.hamiltonians FILE

Each line of the file is JSON with a ``name``, ``paulis``, ``coefficients`` and ``symphony_depth``.
"""

from __future__ import annotations

import json
import sys
from pathlib import Path
from statistics import geometric_mean

from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp

from benchmarks.measure import print_table
from qiskit_gms_plugin.synthesis import synth_pauli_evolution

if __name__ == "__main__":
    rows = []
    for each in map(json.loads, Path(sys.argv[1]).read_text().splitlines()):
        evolution = PauliEvolutionGate(SparsePauliOp(each["paulis"], each["coefficients"]), 1.0)
        step = synth_pauli_evolution(evolution, preserve_order=False)
        rows.append([each["name"], step.count_ops()["gms"], each["symphony_depth"]])
    print_table(["Hamiltonian", "Gates", "Symphony's depth"], rows)
    ratios = [gates / depth for _, gates, depth in rows]
    print(f"{geometric_mean(ratios):.2f}x, and more on {sum(ratio > 1 for ratio in ratios)}.")
