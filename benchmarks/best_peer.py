"""Gates, error and interaction time against the better of Qiskit and pytket on each circuit.

python -m benchmarks.best_peer FOLDER ...
"""

from __future__ import annotations

import math
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

from qiskit import QuantumCircuit

from benchmarks.measure import compiled, ours, print_table, read_folders, resources, target_for
from benchmarks.objectives import MODELS
from benchmarks.peers import by_exact_qiskit, by_pytket, in_parallel_layers, two_qubit_depth
from qiskit_gms_plugin import (
    GMSTarget,
    TranslateToGMS,
    circuit_to_schedule,
    generate_gms_pass_manager,
)

# The widest untargeted chain, and the widest layers whose least time is found exactly.
WIDEST_UNTARGETED, WIDEST_CHAIN = 40, 11

Figures = Iterator[tuple[str, float, float]]
"""What is measured, our figure, and the best peer's."""


def gates(circuit: QuantumCircuit, peers: list[QuantumCircuit]) -> Figures:
    size, depth = circuit.num_qubits, min(map(two_qubit_depth, peers))
    yield "programmable: gates", ours(circuit, "programmable").gates, depth
    yield "fixed: gates", ours(circuit, "fixed").gates, two_qubit_depth(circuit)
    yield (
        "targeted: gates",
        ours(circuit, "targeted").gates,
        min(p.num_nonlocal_gates() for p in peers),
    )
    if size <= WIDEST_UNTARGETED:
        echoes = two_qubit_depth(circuit) << (size - 2).bit_length()
        yield "untargeted: gates", ours(circuit, "untargeted").gates, echoes


def errors(circuit: QuantumCircuit, peers: list[QuantumCircuit]) -> Figures:
    translated = [TranslateToGMS()(form) for p in peers for form in (p, in_parallel_layers(p))]
    for name in ("default", "drive"):
        target = GMSTarget(circuit.num_qubits, errors=MODELS[name], objective="error")
        own = generate_gms_pass_manager(target, seed_transpiler=1).run(circuit)
        mine, *theirs = (
            -math.log(resources(c, target).success or 1e-308) for c in (own, *translated)
        )
        yield f"programmable: error by the {name} model", mine, min(theirs)


def times(circuit: QuantumCircuit, peers: list[QuantumCircuit]) -> Figures:
    if 3 <= circuit.num_qubits <= WIDEST_CHAIN:
        target = target_for("chain", circuit.num_qubits)
        results = [compiled(circuit, "chain")]
        results += [TranslateToGMS(target)(in_parallel_layers(peer)) for peer in peers]
        schedules = (circuit_to_schedule(result, target)["pulses"] for result in results)
        mine, *theirs = (sum(pulse.get("t", 0) for pulse in each) for each in schedules)
        yield "J = 1 / distance: interaction time", mine, min(theirs)


def main() -> None:
    ratios = defaultdict(list)
    for circuit in read_folders(map(Path, sys.argv[1:])).values():
        peers = [by_exact_qiskit(circuit), *by_pytket(circuit)]
        if all(peer.num_nonlocal_gates() for peer in peers):
            for figures in (gates, errors, times):
                for name, mine, theirs in figures(circuit, peers):
                    ratios[name].append((mine or 1) / theirs)
    rows = (
        [
            name,
            len(own),
            f"{geometric_mean(own):.2f}x",
            sum(r > 1.02 for r in own),
            f"{max(own):.2f}x",
        ]
        for name, own in ratios.items()
    )
    print_table(["Figure", "Circuits", "Ours", "Over 2% behind", "The worst"], rows)


if __name__ == "__main__":
    main()
