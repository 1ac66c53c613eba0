"""Each search weight against its neighbours, one at a time, on the generated families.

python -m benchmarks.search_weights [FOLDER ...] [--devices DEVICE ...]

A cell is the geometric mean of the gates of one greedy run, over that with the weights in use.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from qiskit import QuantumCircuit

from benchmarks import families
from benchmarks.measure import DEVICES, print_table, read_folders
from qiskit_gms_plugin import GMSTarget
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.pauli_frame.greedy import GreedySearch
from qiskit_gms_plugin.search.settings import Settings
from qiskit_gms_plugin.tuning import SearchWeights

TUNED = ("depth_discount", "slack_discount", "pair_price", "growth", "tableau_weight")
FACTORS = (0.5, 0.8, 1.1, 2.0)
SEEDS = 3


def greedy_search(circuit: QuantumCircuit, device: str) -> GreedySearch:
    trap = trap_of(GMSTarget(circuit.num_qubits, **DEVICES[device]), circuit.num_qubits)
    settings = Settings(CostModel(trap), permute=True)
    return GreedySearch(Forms(read_plain(circuit), settings).pauli_form, settings)


def mean_price(searches: list[GreedySearch], weights: SearchWeights) -> float:
    plans = (
        search.plan(weights, np.random.default_rng(seed), math.inf)
        for search in searches
        for seed in range(SEEDS)
    )
    return geometric_mean(max(plan.price, 1) for plan in plans)


def rows(circuits: list[QuantumCircuit], device: str) -> Iterator[list[object]]:
    searches = [greedy_search(circuit, device) for circuit in circuits]
    usual = trap_of(GMSTarget(2, **DEVICES[device]), 2).search_weights
    base = mean_price(searches, usual)
    for name in TUNED:
        # No weight has a meaning above 1, and a pair at 1 would cost as much as a triple.
        values = [min(factor * getattr(usual, name), 0.97) for factor in FACTORS]
        prices = [mean_price(searches, usual._replace(**{name: value})) for value in values]
        yield [name, getattr(usual, name), *(f"{price / base:.3f}" for price in prices)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, help="more circuits, as OpenQASM files")
    parser.add_argument("--devices", nargs="+", choices=DEVICES, default=list(DEVICES))
    args = parser.parse_args()
    circuits = [families.spelled_in_cx(make()) for make in families.FAMILIES.values()]
    circuits += read_folders(args.folders).values() if args.folders else []
    # One run takes one unitary stretch.
    circuits = [c for c in circuits if not {"measure", "reset", "barrier"} & set(c.count_ops())]
    for device in args.devices:
        print_table([device, "In use", *(f"x {f}" for f in FACTORS)], rows(circuits, device))


if __name__ == "__main__":
    main()
