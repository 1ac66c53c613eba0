"""Every comparison that the manual states, one script after another.

python -m benchmarks FOLDER ... [--hamiltonians FILE]
"""

from __future__ import annotations

import argparse
import subprocess
import sys

VERIFIED = (
    "",
    "--objective error",
    "--preserve state",
    "--device fixed",
    "--device targeted",
    "--device untargeted --widest 40",
    "--device chain --widest 28",
)

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("folders", nargs="+", help="folders of OpenQASM files")
parser.add_argument("--hamiltonians", metavar="FILE", help="as benchmarks.hamiltonians takes it")
args = parser.parse_args()
commands = [[name, *args.folders] for name in ("best_peer", "compare", "zx")]
commands += [
    [name] for name in ("speed", "objectives", "noisy_success", "coupling_matrix", "papers")
]
commands += [["verify_wide", *args.folders, *options.split()] for options in VERIFIED]
commands += [["hamiltonians", args.hamiltonians]] if args.hamiltonians else []
for name, *arguments in commands:
    print("#", name, *arguments, flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}", *arguments], check=True)
