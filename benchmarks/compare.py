"""Gate counts and time beside Qiskit's level 3 to ``r, rz, rxx``, in the same run.

python -m benchmarks.compare [FOLDER ...] [--only SECTION ...] [--plot FILE]
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from statistics import geometric_mean

from benchmarks import families
from benchmarks.measure import (
    DEVICES,
    Result,
    ours,
    print_table,
    qiskit_level_3,
    read_folders,
    warm_up,
)

SECTIONS = ("families", "folders")

Pairs = list[tuple[Result, Result]]


def compare_families() -> dict[str, Pairs]:
    rows, pairs = [], {device: [] for device in DEVICES}
    for name, make in families.FAMILIES.items():
        circuit = make()
        forms = circuit, families.spelled_in_cx(circuit)
        theirs = [qiskit_level_3(form) for form in forms]
        row = [name, circuit.num_qubits, f"{theirs[0].gates} ({theirs[0].depth})"]
        for device in DEVICES:
            results = [ours(form, device) for form in forms]
            pairs[device] += zip(results, theirs, strict=True)
            row.append(" / ".join(str(result.gates) for result in results))
        rows.append(row)
    print_table(["Library gates / spelled in CX", "Qubits", "Qiskit (depth)", *DEVICES], rows)
    summarise(pairs)
    return pairs


def compare_folders(folders: list[Path]) -> dict[str, Pairs]:
    circuits = read_folders(folders).values()
    pairs = {}
    for label, device, level in [("level 1", "programmable", 1), *((d, d, 2) for d in DEVICES)]:
        # No untargeted chain is longer than this.
        fitting = [c for c in circuits if device != "untargeted" or c.num_qubits <= 40]
        pairs[label] = [(ours(c, device, level), qiskit_level_3(c)) for c in fitting]
    summarise(pairs)
    return {device: pairs[device] for device in DEVICES}


def summarise(pairs: dict[str, Pairs]) -> None:
    """Geometric means of ours over Qiskit's, and the ratio of the total times."""
    columns = {
        "Gates / Qiskit's gates": ("gates", "gates"),
        "Gates / Qiskit's depth": ("gates", "depth"),
        "Total coupling": ("coupling", "coupling"),
        "Local pulses": ("pulses", "pulses"),
    }
    rows = []
    for label, results in pairs.items():
        results = [(a, b) for a, b in results if a.gates and b.gates]
        ratios = [
            geometric_mean(max(getattr(a, own), 1) / max(getattr(b, other), 1) for a, b in results)
            for own, other in columns.values()
        ]
        seconds = sum(a.seconds for a, _ in results) / sum(b.seconds for _, b in results)
        rows.append([label, *(f"{ratio:.2f}x" for ratio in ratios), f"{seconds:.1f}x"])
    print_table(["Device", *columns, "Time"], rows)


def plot(pairs: dict[str, Pairs], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure((11, 3.1), layout="constrained")
    for panel, (device, results) in zip(figure.subplots(1, len(pairs)), pairs.items(), strict=True):
        peer = "depth" if device in ("programmable", "fixed") else "gates"
        points = [(getattr(b, peer), a.gates) for a, b in results if a.gates and b.gates]
        limits = (0.7, 2 * max(map(max, points)))
        panel.loglog(limits, limits, color="grey", linewidth=1)
        panel.scatter(*zip(*points, strict=True), s=14, alpha=0.6)
        panel.set(title=device, xlabel=f"Qiskit's two-qubit {peer}", xlim=limits, ylim=limits)
    figure.supylabel("global gates", fontsize=10)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, help="folders of OpenQASM files")
    parser.add_argument("--only", nargs="+", choices=SECTIONS, default=SECTIONS)
    parser.add_argument("--plot", type=Path, default=Path("comparison.png"))
    args = parser.parse_args()
    start = time.perf_counter()
    warm_up()
    tables = []
    if "families" in args.only:
        tables.append(compare_families())
    if "folders" in args.only and args.folders:
        tables.append(compare_folders(args.folders))
    if tables:
        plot({d: [pair for table in tables for pair in table[d]] for d in DEVICES}, args.plot)
    print(f"Done in {time.perf_counter() - start:.0f} s.")


if __name__ == "__main__":
    main()
