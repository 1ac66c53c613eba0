"""Runs a command over its files, so that one bad file costs one line and nothing else."""

from __future__ import annotations

import json
import logging
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING

from qiskit_gms_plugin.cli.arguments import FORMATS, parser
from qiskit_gms_plugin.cli.outputs import destinations
from qiskit_gms_plugin.files.text import FileFormatError

if TYPE_CHECKING:
    from qiskit_gms_plugin.device.target import GMSTarget

BAD_FILE, BAD_USAGE, DIFFERENT, INTERRUPTED = 1, 2, 3, 130


def main(argv: Sequence[str] | None = None) -> int:
    args = parser().parse_args(argv)
    # Qiskit takes a second to load, which --help should not wait for.
    from qiskit_gms_plugin.files.device_file import load_target

    output = getattr(args, "output", None)
    suffix = ".png" if args.command == "draw" else FORMATS[getattr(args, "format", None) or "qasm2"]
    try:
        device = None if args.device is None else load_target(args.device)
        places = destinations(args.files, output, suffix, [args.device or "-"])
    except (OSError, ValueError) as error:
        print(_one_line("qiskit-gms", error), file=sys.stderr)
        return BAD_USAGE
    # Aer logs a failed run as well as returning it.
    logging.getLogger("qiskit_aer").setLevel(logging.ERROR)
    try:
        return _each_file(args, places, device)
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:
        # The reader has what it wanted. Python would complain again when it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def _each_file(args: Namespace, places: Sequence[str | None], device: GMSTarget | None) -> int:
    from tqdm import tqdm

    from qiskit_gms_plugin.cli.commands import process

    reports = sys.stderr if "-" in places else sys.stdout
    code = 0
    jobs = list(zip(args.files, places, strict=True))
    for name, place in tqdm(
        jobs, unit="file", leave=False, disable=None if len(jobs) > 1 else True
    ):
        try:
            data, lines = process(name, place, device, args)
        except (BrokenPipeError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A panic in Qiskit's Rust code is no Exception.
            data, lines = {"file": name, "error": _one_line(name, error)}, []
            tqdm.write(data["error"], sys.stderr)
            code = max(code, BAD_FILE)
        if data.get("verification", {}).get("outcome") == "different":
            code = DIFFERENT
        for line in [json.dumps(data)] if args.json else lines:
            tqdm.write(line, reports)
    return code


def _one_line(name: str, error: BaseException) -> str:
    from qiskit.exceptions import QiskitError

    if isinstance(error, FileFormatError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or name}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"{name}: out of memory"
    cause = " ".join(str(getattr(error, "message", error)).split())
    if not isinstance(error, ValueError | QiskitError):
        cause = f"unexpected {type(error).__name__}: {cause}"
    return f"{name}: {cause}"
