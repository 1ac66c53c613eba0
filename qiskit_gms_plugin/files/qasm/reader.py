"""Chooses the parser for an OpenQASM text."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

from qiskit.circuit import Parameter, QuantumCircuit

from qiskit_gms_plugin.files.qasm.source import Source
from qiskit_gms_plugin.files.qasm.version_2 import read_version_2

# pytket and PennyLane write version 2 with conditions on bits, comparisons and assignments.
_BEYOND_VERSION_2 = re.compile(r"\bif\s*\(\s*\w+\s*[\[<>!]|(?<![=!<>])=(?!=)")


def qasm_to_circuit(
    text: str, name: str, folder: Path, inputs: Mapping[str, Parameter]
) -> QuantumCircuit:
    """The circuit of a text.

    Args:
        text: OpenQASM 2 or 3.
        name: The file's name, for errors.
        folder: Where included files are looked for.
        inputs: The parameters that stand for the text's inputs, by their names there.

    Raises:
        FileFormatError: If the text is not valid, or beyond the limits.
    """
    source = Source(text, name, folder)
    if not source.code.strip():
        raise source.error(1, "the file holds no circuit")
    stated = re.match(r"\s*OPENQASM\s+(\d+)", source.code)
    is_3 = stated[1] == "3" if stated else re.search(r"\bqubit\b|stdgates|\$\d", source.code)
    if not is_3 and not _BEYOND_VERSION_2.search(source.code):
        return read_version_2(source)
    # Its parser takes a while to load.
    from qiskit_gms_plugin.files.qasm.version_3 import read_version_3

    return read_version_3(source, 3 if is_3 else 2, inputs)
