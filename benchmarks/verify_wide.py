"""Verifies the compiled form of each circuit that is too wide to simulate.

python -m benchmarks.verify_wide FOLDER ...
    [--device NAME] [--objective NAME] [--preserve WHAT] [--widest QUBITS] [--time-limit SECONDS]
"""

from __future__ import annotations

import argparse
import time
from collections import Counter
from pathlib import Path

from benchmarks.measure import DEVICES, compiled, read_folders
from qiskit_gms_plugin import verify

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--device", choices=[*DEVICES, "chain"], default="programmable")
    parser.add_argument("--objective", default=None)
    parser.add_argument("--preserve", default="unitary")
    parser.add_argument("--widest", type=int, default=5000)
    parser.add_argument("--time-limit", type=float, default=60.0)
    args = parser.parse_args()
    tally: Counter[str] = Counter()
    slowest = 0.0
    for name, circuit in read_folders(args.folders).items():
        if 20 < circuit.num_qubits <= args.widest:
            result = compiled(
                circuit, args.device, objective=args.objective, preserve=args.preserve
            )
            start = time.perf_counter()
            verdict = verify(circuit, result, preserve=args.preserve, time_limit=args.time_limit)
            slowest = max(slowest, seconds := time.perf_counter() - start)
            tally[f"{verdict.outcome} by {verdict.method}"] += 1
            print(f"{name}: {verdict} in {seconds:.1f} s", flush=True)
    print(dict(tally), f"the slowest in {slowest:.1f} s")
    raise SystemExit(any(key.startswith("different") for key in tally))
