"""Where results go, and writing them so that no file is ever half written or an input lost."""

from __future__ import annotations

import os
import secrets
import sys
from collections.abc import Sequence
from pathlib import Path


def destinations(
    inputs: Sequence[str], output: str | None, suffix: str, protected: Sequence[str]
) -> list[str | None]:
    """One destination for each input. Raises ``ValueError`` if they would clash."""
    if output is None:
        return [None] * len(inputs)
    places = [output]
    if len(inputs) > 1 or output.endswith(("/", os.sep)) or Path(output).is_dir():
        if output == "-" or Path(output).is_file():
            raise ValueError(f"several files need a folder for -o, and {output} is not one")
        stems = ["stdin" if name == "-" else Path(name).stem for name in inputs]
        places = [str(Path(output, stem + suffix)) for stem in stems]
    existing = [name for name in [*inputs, *protected] if name != "-" and Path(name).exists()]
    taken = {_identity(os.stat(name)) for name in existing}
    if "-" in inputs:
        taken.add(_identity(os.fstat(0)))
    seen = set()
    for place in places:
        if place != "-" and Path(place).is_file() and _identity(os.stat(place)) in taken:
            raise ValueError(f"{place} is an input and will not be overwritten; choose another -o")
        if place.casefold() in seen:
            raise ValueError(f"two inputs would both be written to {place}; rename one")
        seen.add(place.casefold())
    return list(places)


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def write_atomically(place: str, data: bytes) -> None:
    """Write a file whole or not at all. ``-`` is standard output."""
    if place == "-":
        sys.stdout.buffer.write(data)
        sys.stdout.flush()
        return
    path = Path(place).resolve()
    if path.exists() and not path.is_file():
        # A device or a pipe cannot be replaced, only written to.
        path.write_bytes(data)
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
