"""Time and memory on large inputs, beside Qiskit's level 3 in the same run.

python -m benchmarks.speed
"""

from __future__ import annotations

import io
import multiprocessing
import resource
import subprocess
import sys
import timeit
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import median

from qiskit import QuantumCircuit, qasm2, qasm3

from benchmarks import families
from benchmarks.measure import DEVICES, ours, print_table, qiskit_level_3, warm_up
from qiskit_gms_plugin import load_circuit

LARGE: dict[str, Callable[[], QuantumCircuit]] = {
    "3,000 Toffolis and CX, 30 qubits": partial(families.toffolis, 30, 3000),
    "1,500 Toffolis and CX, 300 qubits": partial(families.toffolis, 300, 1500),
    "multiplier, 350 qubits, 38,640 gates": partial(families.multiplier, 70),
    "dense unitary, 7 qubits": partial(families.unitary, 7),
    "QAOA, 1,000 qubits": partial(families.qaoa, 1000),
    "GHZ, 1,000 qubits": partial(families.ghz, 1000),
    "random Clifford, 200 qubits": partial(families.clifford, 200),
    "100,000 random gates, 50 qubits": partial(families.random_gates, 50, 100_000),
}
# A coupling matrix takes hundreds of pulses for each layer.
SHORTER_LENGTHS = {**dict.fromkeys(DEVICES, 4000), "chain": 1000}
# More runs take longer, but one run's ratio to Qiskit varies by half.
RUNS = 5


def _peak() -> int:
    """In megabytes."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> (
        20 if sys.platform == "darwin" else 10
    )


def _large_row(name: str) -> list[object]:
    warm_up()
    circuit = LARGE[name]()
    mine, peak, theirs = ours(circuit, "programmable"), _peak(), qiskit_level_3(circuit)
    times = [(mine.seconds, theirs.seconds)] + [
        (ours(circuit, "programmable").seconds, qiskit_level_3(circuit).seconds)
        for _ in range(RUNS - 1)
    ]
    seconds, their_seconds = map(median, zip(*times, strict=True))
    ratio = f"{seconds / their_seconds:.1f}x"
    return [name, mine.gates, theirs.depth, f"{seconds:.1f} s", ratio, f"{peak} MB"]


def _time_and_peak(device: str, length: int) -> tuple[float, int]:
    warm_up()
    return ours(families.random_gates(20, length), device).seconds, _peak()


def large_circuits() -> None:
    """Each circuit gets a fresh process, so that the peak memory is its own."""
    with ProcessPoolExecutor(
        1, multiprocessing.get_context("spawn"), max_tasks_per_child=1
    ) as pool:
        header = ["Circuit", "Gates", "Qiskit's depth", "Time", "Against Qiskit", "Peak memory"]
        print_table(header, pool.map(_large_row, LARGE))
        rows = []
        for device, length in SHORTER_LENGTHS.items():
            short, long = pool.map(partial(_time_and_peak, device), (length, 10 * length))
            rows.append([device, *(f"{b / a:.1f}x" for a, b in zip(short, long, strict=True))])
        print_table(["Ten times the gates", "Time", "Peak memory"], rows)


def loading() -> None:
    circuit = families.random_gates(50, 6000)
    seconds = [
        min(timeit.repeat(lambda text=text: load_circuit(io.BytesIO(text)), number=1, repeat=3))
        for text in (qasm2.dumps(circuit).encode(), qasm3.dumps(circuit).encode())
    ]
    print(f"6,000 lines load in {seconds[0]:.3f} s as OpenQASM 2, and {seconds[1]:.3f} s as 3.")
    script = (
        "import time, qiskit; start = time.perf_counter();"
        "from qiskit_gms_plugin.transpiler import stage_plugins, synthesis_plugins;"
        "print(time.perf_counter() - start)"
    )
    runs = [float(subprocess.check_output([sys.executable, "-c", script])) for _ in range(5)]
    print(f"Loading the plugin's entry points takes {1e3 * median(runs):.0f} ms.\n")


if __name__ == "__main__":
    large_circuits()
    loading()
