"""Reads a circuit from a file, whatever its format."""

from __future__ import annotations

import io
import json
import os
from pathlib import Path
from typing import BinaryIO

from qiskit import QuantumCircuit, qpy
from qiskit import __version__ as qiskit_version
from qiskit.exceptions import QiskitError

from qiskit_gms_plugin.compiler.limits import check_limits
from qiskit_gms_plugin.device.native import with_native_gates
from qiskit_gms_plugin.files.placement import with_placement
from qiskit_gms_plugin.files.qasm_reader import qasm_to_circuit
from qiskit_gms_plugin.files.qasm_writer import NOTE, NOTE_VERSION
from qiskit_gms_plugin.files.text import FileFormatError, decode, line_of, read_bytes


def load_circuit(source: str | os.PathLike[str] | BinaryIO) -> QuantumCircuit:
    """Read OpenQASM 2, OpenQASM 3 or QPY from a path or a binary stream. The content tells which.

    Global gates come back as ``GMSGate``, and a compiled circuit with its layout and phase.

    Raises:
        FileFormatError: If the file is malformed or beyond the limits.
    """
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return load_circuit(stream)
    name = str(getattr(source, "name", "<stream>"))
    data = read_bytes(source, name)
    if data.startswith(b"QISKIT"):
        text, circuit = "", _from_qpy(data, name)
    else:
        text = decode(data, name)
        circuit = qasm_to_circuit(text, name, Path(name).parent)
    try:
        check_limits(circuit)
        circuit = with_native_gates(circuit)
    except QiskitError as error:
        raise FileFormatError(name, None, error.message) from error
    except (ArithmeticError, ValueError) as error:
        raise FileFormatError(
            name, None, f"a gate's definition cannot be evaluated: {error}"
        ) from error
    if (note := NOTE.search(text)) is None:
        return circuit
    try:
        placement = json.loads(note[1])
        if placement["version"] != NOTE_VERSION:
            raise ValueError(f"this release reads version {NOTE_VERSION}")
        return with_placement(circuit, placement)
    except (KeyError, TypeError, ValueError) as error:
        cause = f"the qiskit-gms comment is unusable ({error}); correct or remove it"
        raise FileFormatError(name, line_of(text, note.start()), cause) from error


def _from_qpy(data: bytes, name: str) -> QuantumCircuit:
    try:
        circuits = qpy.load(io.BytesIO(data))
    except Exception as error:  # A damaged file can fail in any of the decoders.
        cause = f"the QPY data is damaged, or from a Qiskit newer than {qiskit_version}"
        raise FileFormatError(name, None, cause) from error
    if len(circuits) != 1:
        raise FileFormatError(
            name, None, f"it holds {len(circuits)} circuits; save one in each file"
        )
    return circuits[0]
