"""The command line's grammar and help."""

from __future__ import annotations

import argparse
from importlib.metadata import version

from qiskit_gms_plugin.checks import PRESERVE
from qiskit_gms_plugin.kernels import are_compiled

FORMATS = {"qasm2": ".qasm", "qasm3": ".qasm3", "qpy": ".qpy", "schedule": ".json"}

_EXIT_CODES = """exit codes:
  0  every file succeeded
  1  a file could not be read, compiled or written
  2  the command line or the device file is wrong
  3  --verify found a compiled circuit that differs from its source"""


def parser() -> argparse.ArgumentParser:
    """The parser of ``qiskit-gms`` and its commands."""
    root = argparse.ArgumentParser(
        prog="qiskit-gms",
        description="Compile quantum circuits to the global gates of an ion trap.",
        epilog=_EXIT_CODES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    root.add_argument("--version", action="version", version=_version())
    commands = root.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        own = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=_EXIT_CODES,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        _add_shared(own)
        return own

    compile_ = command("compile", "compile circuits and print their counts before and after")
    compile_.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a file, a folder for several, or - for standard output (default: write nothing)",
    )
    compile_.add_argument(
        "--format",
        choices=FORMATS,
        help="by default from OUT's ending: .qasm (version 2 if it suffices, else 3), .qasm3, "
        ".qpy, or .json for a pulse schedule",
    )
    compile_.add_argument(
        "--verify", action="store_true", help="check the result against the source"
    )

    run = command("run", "compile circuits unless they are legal already, and simulate them")
    run.add_argument("--shots", type=_positive, default=1024, help="default: 1024")
    run.add_argument("--noisy", action="store_true", help="simulate the device's errors")

    draw = command("draw", "compile circuits unless they are legal already, and draw them")
    draw.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="a .png, .svg or .pdf of the coupling matrices, or a folder for several "
        "(default: print the circuit as text)",
    )
    return root


def _version() -> str:
    kernels = "compiled kernels" if are_compiled() else "pure-Python kernels, which are slower"
    return f"{version('qiskit-gms-plugin')} ({kernels})"


def _add_shared(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="OpenQASM 2, OpenQASM 3 or QPY; - is standard input",
    )
    device = command.add_mutually_exclusive_group()
    device.add_argument(
        "--addressing",
        choices=("programmable", "targeted", "untargeted"),
        help="the kind of trap, as wide as each circuit (default: programmable)",
    )
    device.add_argument("--device", metavar="FILE", help="a trap described in TOML")
    command.add_argument(
        "--level", type=int, choices=range(4), default=2, help="the optimization level (default: 2)"
    )
    command.add_argument(
        "--objective",
        choices=("count", "error", "duration"),
        help="minimise the global gates, or the estimated error or duration "
        "(default: the device file's, or count)",
    )
    command.add_argument(
        "--preserve",
        choices=PRESERVE,
        default="unitary",
        help="keep the operator, the state made from all zeros, or only the measured results "
        "(default: unitary)",
    )
    command.add_argument(
        "--strategy",
        choices=("auto", "layering", "pauli", "zx_max_vertices", "zx_greedy"),
        default="auto",
        help="use one search alone (default: auto)",
    )
    command.add_argument(
        "--jobs",
        type=_positive,
        default=1,
        metavar="N",
        help="work on N files side by side, or at level 3 on N searches of one file (default: 1)",
    )
    command.add_argument("--seed", type=_natural, help="seeds the compiler and the simulator")
    command.add_argument(
        "--json", action="store_true", help="report one line of JSON for each file"
    )


def _natural(text: str) -> int:
    if not text.isdecimal() or int(text) >> 63:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 2^63 - 1")
    return int(text)


def _positive(text: str) -> int:
    if _natural(text) == 0:
        raise argparse.ArgumentTypeError("it must be at least 1")
    return int(text)
