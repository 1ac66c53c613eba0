"""The estimated error under ``objective="error"``, on the generated families.

python -m benchmarks.objectives

Each cell is a geometric mean against the circuit as written, and against ``objective="count"``.
"""

from __future__ import annotations

import math
import time
from statistics import geometric_mean

from qiskit import QuantumCircuit

from benchmarks import families
from benchmarks.measure import DEVICES, print_table, resources
from qiskit_gms_plugin import ErrorModel, GMSTarget, generate_gms_pass_manager

MODELS = {
    "default": ErrorModel(),
    "drive": ErrorModel(pair_error=0, drive_error=4e-3),
    "T2 of 50 ms": ErrorModel(t2=0.05),
}
# The comparator alone would take most of the time.
SKIPPED = ("comparator",)


def error_and_time(
    circuit: QuantumCircuit, target: GMSTarget, level: int, objective: str
) -> tuple[float, float]:
    start = time.perf_counter()
    compiled = generate_gms_pass_manager(target, level, objective=objective).run(circuit)
    seconds = time.perf_counter() - start
    return -math.log(resources(compiled, target).success), seconds


def cell(circuits: list[QuantumCircuit], device: str, errors: ErrorModel) -> str:
    targets = [GMSTarget(c.num_qubits, errors=errors, **DEVICES[device]) for c in circuits]
    written, count, error = (
        [error_and_time(*each, level, objective) for each in zip(circuits, targets, strict=True)]
        for level, objective in ((0, "count"), (2, "count"), (2, "error"))
    )
    gains = (
        geometric_mean(ours[0] / theirs[0] for ours, theirs in zip(error, rival, strict=True))
        for rival in (written, count)
    )
    slower = sum(seconds for _, seconds in error) / sum(seconds for _, seconds in count)
    return " / ".join(f"{gain:.2f}x" for gain in gains) + f", in {slower:.1f}x the time"


def main() -> None:
    circuits = [make() for name, make in families.FAMILIES.items() if name not in SKIPPED]
    rows = (
        [device, *(cell(circuits, device, errors) for errors in MODELS.values())]
        for device in DEVICES
    )
    print_table(["Device", *MODELS], rows)


if __name__ == "__main__":
    main()
