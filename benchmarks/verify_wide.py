"""Verifies the compiled form of each circuit that is too wide to simulate.

python -m benchmarks.verify_wide FOLDER ... [--time-limit SECONDS]
"""

from __future__ import annotations

import argparse
from collections import Counter
from pathlib import Path

from benchmarks.measure import DEVICES, compiled, read_folders
from qiskit_gms_plugin import verify

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--device", choices=DEVICES, default="programmable")
    parser.add_argument("--time-limit", type=float, default=60.0)
    args = parser.parse_args()
    tally: Counter[str] = Counter()
    for name, circuit in read_folders(args.folders).items():
        if circuit.num_qubits > 20:
            verdict = verify(circuit, compiled(circuit, args.device), time_limit=args.time_limit)
            tally[f"{verdict.outcome} by {verdict.method}"] += 1
            print(f"{name}: {verdict}", flush=True)
    print(dict(tally))
    raise SystemExit(any(key.startswith("different") for key in tally))
