"""OpenQASM 2 through Qiskit's parser."""

from __future__ import annotations

import math
import re
from dataclasses import replace

from qiskit import QuantumCircuit, qasm2
from qiskit.exceptions import QiskitError

from qiskit_gms_plugin.files.qasm.known_gates import known_gates
from qiskit_gms_plugin.files.qasm.source import Source
from qiskit_gms_plugin.files.qasm.version_2_limits import check_version_2_limits

_FUNCTIONS = {"asin": math.asin, "acos": math.acos, "atan": math.atan}
_VENDOR_HEADER = re.compile(r"""\binclude\s*["'](?:hqslib1|braket)\w*\.inc["']\s*;""")
_PHASE_OPERANDS = re.compile(r"(\bgphase\s*\([^;{}]*\))([^;{}()]*);")


def read_version_2(source: Source) -> QuantumCircuit:
    """The circuit of a text. Raises ``FileFormatError`` with the line if it is not valid."""
    check_version_2_limits(source)
    code = _VENDOR_HEADER.sub(lambda m: "\n" * m[0].count("\n"), source.code)
    for opaque in set(re.findall(r"\bopaque\s+(\w+)", code)) - {"delay"}:
        if use := re.search(rf"[;{{)]\s*({opaque})\b", source.code):
            raise source.error_at(use.start(1), f"gate {opaque!r} is opaque; give it a definition")
    # What the file declares itself is its own, whatever some header would make of the name.
    own = set(re.findall(r"\b(?:gate|qreg|creg)\s+(\w+)", code))
    own |= set(re.findall(r"\bopaque\s+(\w+)", code)) - {"delay"}
    words = set(re.findall(r"[A-Za-z]\w*", code))
    gates = []
    for name, gate in known_gates(2, source.headers).items():
        if name in own or name not in words or name in ("U", "CX"):
            continue
        if name == "gphase":
            # PennyLane lists any number of qubits, on which a global phase does nothing.
            code = _PHASE_OPERANDS.sub(lambda m: m[1] + "\n" * m[2].count("\n") + ";", code)
        elif name[0].isupper():
            # The language has no capital initials, which Quantinuum uses.
            gate = replace(gate, name=f"quantinuum_{name}")
            code = re.sub(rf"\b{name}\b", gate.name, code)
        gates.append(gate)
    called = set(re.findall(r"\b(asin|acos|atan)\s*\(", code)) - own
    functions = [qasm2.CustomClassical(name, 1, _FUNCTIONS[name]) for name in called]
    try:
        return qasm2.loads(
            code, include_path=(), custom_instructions=gates, custom_classical=functions
        )
    except (QiskitError, RecursionError) as error:
        message = getattr(error, "message", "an expression is nested too deeply")
        message = message.replace("quantinuum_", "")
        if place := re.match(r"<input>:(\d+),\d+: (.*)", message, re.DOTALL):
            raise source.error(int(place[1]), place[2]) from error
        raise source.error(None, message) from error
