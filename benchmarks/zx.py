"""The ZX strategies beside the default, on fixed-angle hardware.

python -m benchmarks.zx FOLDER ...
"""

from __future__ import annotations

import sys
from pathlib import Path
from statistics import geometric_mean

from benchmarks.measure import ours, print_table, read_folders

STRATEGIES = ("zx_max_vertices", "zx_greedy", "auto")

if __name__ == "__main__":
    rows = [
        [name, *(ours(circuit, "fixed", strategy=strategy).gates for strategy in STRATEGIES)]
        for name, circuit in read_folders(map(Path, sys.argv[1:])).items()
    ]
    print_table(["Circuit", *STRATEGIES], rows)
    ratios = [min(first, second) / auto for _, first, second, auto in rows if auto and first]
    print(
        f"The better ZX strategy takes {geometric_mean(ratios):.2f}x the default's gates,", end=" "
    )
    print(f"and fewer on {sum(ratio < 1 for ratio in ratios)} of {len(rows)} circuits.")
