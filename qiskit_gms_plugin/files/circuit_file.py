"""Reads a circuit from a file, whatever its format."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from qiskit import QuantumCircuit
from qiskit.exceptions import QiskitError

from qiskit_gms_plugin.compiler.limits import check_limits
from qiskit_gms_plugin.files.own_gates import with_true_gates
from qiskit_gms_plugin.files.placement import with_placement
from qiskit_gms_plugin.files.qasm.note import NOTE, inputs_of, read_note
from qiskit_gms_plugin.files.qasm.reader import qasm_to_circuit
from qiskit_gms_plugin.files.qpy_reader import qpy_to_circuit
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
        return _checked(qpy_to_circuit(data, name), name)
    text = decode(data, name)
    with _blaming_the_note(text, name):
        note = read_note(text)
        inputs = inputs_of(text, note)
    circuit = _checked(qasm_to_circuit(text, name, Path(name).parent, inputs), name)
    with _blaming_the_note(text, name):
        return circuit if note is None else with_placement(circuit, note)


def _checked(circuit: QuantumCircuit, name: str) -> QuantumCircuit:
    try:
        check_limits(circuit)
        return with_true_gates(circuit)
    except QiskitError as error:
        raise FileFormatError(name, None, error.message) from error
    except (ArithmeticError, ValueError) as error:
        cause = f"a gate's definition cannot be evaluated: {error}"
        raise FileFormatError(name, None, cause) from error


@contextmanager
def _blaming_the_note(text: str, name: str) -> Iterator[None]:
    try:
        yield
    except (LookupError, TypeError, ValueError) as error:
        if (note := NOTE.search(text)) is None:
            raise FileFormatError(name, None, str(error)) from error
        cause = f"the qiskit-gms comment is unusable ({error}); correct or remove it"
        raise FileFormatError(name, line_of(text, note.start()), cause) from error
