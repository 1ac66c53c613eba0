"""The comment that keeps what OpenQASM cannot: the layout, the phase and the parameters' names."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from qiskit.circuit import Parameter, ParameterVector, ParameterVectorElement, QuantumCircuit

from qiskit_gms_plugin.checks import MAX_GATES
from qiskit_gms_plugin.files.placement import describe_placement

NOTE = re.compile(r"^// qiskit-gms (\{.*)$", re.MULTILINE)
_VERSION = 1
_VECTOR_INPUT = re.compile(
    r"\binput\s+(?:float|angle)\s*(?:\[\d+\])?\s*(_(\w+)_(0|[1-9]\d{0,5})_)\s*;"
)


def write_note(circuit: QuantumCircuit, names: Sequence[str]) -> str:
    """The comment for a circuit whose parameters are written under these names."""
    note: dict[str, Any] = {"version": _VERSION, **describe_placement(circuit)}
    inputs = {
        name: [p.vector.name, p.index] if isinstance(p, ParameterVectorElement) else p.name
        for name, p in zip(names, circuit.parameters, strict=True)
        if name != p.name
    }
    return f"// qiskit-gms {json.dumps(note | {'inputs': inputs} if inputs else note)}"


def read_note(text: str) -> dict[str, Any] | None:
    """The fields of a text's comment, if it has one. Raises ``ValueError`` for another version."""
    if (found := NOTE.search(text)) is None:
        return None
    note: dict[str, Any] = json.loads(found[1])
    if note["version"] != _VERSION:
        raise ValueError(f"this release reads version {_VERSION}")
    return note


def inputs_of(text: str, note: Mapping[str, Any] | None) -> dict[str, Parameter]:
    """The parameters that a text's inputs stand for, by their names there, where those differ."""
    originals = dict(note["inputs"]) if note and "inputs" in note else _long_vectors(text)
    lengths: dict[str, int] = defaultdict(int)
    for vector, index in (each for each in originals.values() if not isinstance(each, str)):
        lengths[vector] = max(lengths[vector], index + 1)
    if sum(lengths.values()) > MAX_GATES // 10:
        raise ValueError(f"its vectors are beyond the limit of {MAX_GATES // 10:,} parameters")
    vectors = {name: ParameterVector(name, length) for name, length in lengths.items()}
    return {
        name: Parameter(each) if isinstance(each, str) else vectors[each[0]][each[1]]
        for name, each in originals.items()
    }


def _long_vectors(text: str) -> dict[str, Any]:
    """Qiskit writes ``t[10]`` as ``_t_10_``, which would sort before ``_t_2_``."""
    found = {name: (vector, int(index)) for name, vector, index in _VECTOR_INPUT.findall(text)}
    return found if any(index > 9 for _, index in found.values()) else {}
