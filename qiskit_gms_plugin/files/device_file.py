"""A trap described in TOML."""

from __future__ import annotations

import difflib
import os
import re
import tomllib
from collections.abc import Collection, Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from qiskit_gms_plugin.device.couplings import power_law_couplings
from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.files.matrix_file import load_matrix
from qiskit_gms_plugin.files.text import FileFormatError, decode, line_of, read_bytes
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.kinds import TrapOptions

FORMAT_VERSION = 1


def load_target(path: str | os.PathLike[str]) -> GMSTarget:
    """Read a device file: ``version = 1``, the arguments of ``GMSTarget``, and ``[errors]``.

    A ``coupling_matrix`` may also be a power law, or the name of a file beside this one.

    Raises:
        FileFormatError: For an unknown key, a wrong value or another version.
    """
    name = os.fspath(path)
    with open(path, "rb") as stream:
        text = decode(read_bytes(stream, name), name)

    def fault(key: str, cause: str) -> FileFormatError:
        found = re.search(rf"^[ \t\[\"']*{re.escape(key)}\b", text, re.MULTILINE)
        return FileFormatError(name, line_of(text, found.start()) if found else None, cause)

    def check_keys(table: Mapping[str, Any], known: Collection[str]) -> None:
        for key in table:
            if key not in known:
                close = difflib.get_close_matches(key.lower(), known, 1)
                hint = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(known)}"
                raise fault(key, f"unknown key {key!r}; {hint}")

    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at line (\d+).*", str(error))
        cause = str(error).replace(place[0], "") if place else str(error)
        raise FileFormatError(name, int(place[1]) if place else None, cause) from error
    version = table.pop("version", None)
    if version is not None and (type(version) is not int or version != FORMAT_VERSION):
        raise fault("version", f"this release reads version {FORMAT_VERSION}, not {version!r}")
    check_keys(table, ["version", *(field.name for field in fields(TrapOptions))])
    if version is None or "num_qubits" not in table:
        raise fault("", f"a device file needs 'version = {FORMAT_VERSION}' and 'num_qubits'")
    if not isinstance(errors := table.pop("errors", {}), dict):
        raise fault("errors", "errors must be a table")
    check_keys(errors, [field.name for field in fields(ErrorModel)])
    try:
        if isinstance(law := table.get("coupling_matrix"), dict):
            check_keys(law, ["strength", "exponent"])
        if "coupling_matrix" in table:
            size = TrapOptions(table["num_qubits"]).num_qubits
            table["coupling_matrix"] = _couplings(table["coupling_matrix"], size, Path(name).parent)
        return GMSTarget(**table, errors=ErrorModel(**errors))
    except FileFormatError:
        raise
    except OSError as error:
        raise fault("coupling_matrix", f"cannot read {error.filename}: {error.strerror}") from error
    except (TypeError, ValueError) as error:
        raise fault(re.split(r"\W", str(error))[0], str(error)) from error


def _couplings(value: Any, size: int, folder: Path) -> Any:
    """The matrix that a file's name or a power law stands for, or else the value itself."""
    if isinstance(value, str):
        return load_matrix(folder / value, size)
    if not isinstance(value, dict):
        return value
    if len(value) < 2:
        raise ValueError("coupling_matrix as a power law needs a strength and an exponent")
    return power_law_couplings(size, **value)
