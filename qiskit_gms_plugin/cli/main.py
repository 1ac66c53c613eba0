"""Runs a command over its files, so that one bad file costs one line and nothing else."""

from __future__ import annotations

import json
import logging
import os
import sys
from argparse import Namespace
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from functools import partial
from typing import TYPE_CHECKING, Any

from qiskit_gms_plugin.cli.arguments import FORMATS, parser
from qiskit_gms_plugin.cli.outputs import destinations, write_atomically
from qiskit_gms_plugin.files.text import FileFormatError

if TYPE_CHECKING:
    from qiskit_gms_plugin.cli.commands import Report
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

    from qiskit_gms_plugin.cli.status import status_line
    from qiskit_gms_plugin.cli.workers import workers

    reports = sys.stderr if "-" in places else sys.stdout
    code, is_alone = 0, len(places) == 1
    count = min(args.jobs, len(places)) if args.level < 3 or not is_alone else args.jobs
    with workers(count) as pool, status_line(len(places)) as count_file:
        jobs: list[Callable[[], Report]] = []
        for name, place in zip(args.files, places, strict=True):
            job = partial(_report, name, place, device, args, pool if is_alone else None)
            # A worker has no standard input.
            jobs.append(pool.submit(job).result if pool and not is_alone and name != "-" else job)
        for name in args.files:
            data, lines = _delivered(name, jobs.pop(0))
            if "error" in data:
                tqdm.write(data["error"], sys.stderr)
                code = max(code, BAD_FILE)
            if data.get("verification", {}).get("outcome") == "different":
                code = DIFFERENT
            for line in [json.dumps(data)] if args.json else lines:
                tqdm.write(line, reports)
            count_file()
    return code


def _report(name: str, *arguments: Any) -> Report:
    """What a file gives, or else its error in words, which unlike the error always pickle."""
    from qiskit_gms_plugin.cli.commands import Report, process

    # Aer logs a failed run as well as returning it.
    logging.getLogger("qiskit_aer").setLevel(logging.ERROR)
    try:
        return process(name, *arguments)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in Qiskit's Rust code is no Exception.
        return Report({"file": name, "error": _one_line(name, error)}, [], {})


def _delivered(name: str, job: Callable[[], Report]) -> tuple[dict[str, Any], list[str]]:
    """A job's data and lines, once its outputs are written."""
    try:
        data, lines, outputs = job()
        for place, content in outputs.items():
            write_atomically(place, content)
    except BrokenPipeError:
        raise
    except (OSError, BrokenExecutor) as error:
        return {"file": name, "error": _one_line(name, error)}, []
    return data, lines


def _one_line(name: str, error: BaseException) -> str:
    from qiskit.exceptions import QiskitError

    if isinstance(error, FileFormatError):
        return str(error)
    if isinstance(error, OSError):
        return f"{error.filename or name}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"{name}: out of memory"
    if isinstance(error, BrokenExecutor):
        return f"{name}: a worker was killed, perhaps for lack of memory; try fewer --jobs"
    cause = " ".join(str(getattr(error, "message", error)).split())
    if not isinstance(error, ValueError | QiskitError):
        cause = f"unexpected {type(error).__name__}: {cause}"
    return f"{name}: {cause}"
