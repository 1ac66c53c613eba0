"""OpenQASM 2 and 3 into circuits, with errors that give the line."""

from __future__ import annotations

import contextlib
import io
import re
from pathlib import Path

from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.exceptions import QiskitError

from qiskit_gms_plugin.files.qasm_limits import check_qasm_limits
from qiskit_gms_plugin.files.text import FileFormatError, line_of

_COMMENT_OR_STRING = re.compile(r'"[^"\n]*"|//[^\n]*|/\*.*?\*/', re.DOTALL)


def qasm_to_circuit(text: str, name: str, folder: Path) -> QuantumCircuit:
    """``folder`` is where included files are looked for."""
    code = _COMMENT_OR_STRING.sub(
        lambda m: m[0] if m[0][0] == '"' else "\n" * m[0].count("\n"), text
    )
    if not code.strip():
        raise FileFormatError(name, 1, "the file holds no circuit")
    check_qasm_limits(code, name)
    for opaque in set(re.findall(r"\bopaque\s+(\w+)", code)) - {"delay"}:
        if use := re.search(rf"[;{{)]\s*({opaque})\b", code):
            cause = f"gate {opaque!r} is opaque; give it a definition"
            raise FileFormatError(name, line_of(code, use.start(1)), cause)
    version = re.match(r"\s*OPENQASM\s+(\d+)", code)
    if version[1] == "3" if version else re.search(r"\bqubit\b|stdgates", code):
        return _version_3(code, name)
    # Older qelib1.inc files had more gates, but a file's own definition comes first.
    defined = set(re.findall(r"\bgate\s+(\w+)", code))
    legacy = [gate for gate in qasm2.LEGACY_CUSTOM_INSTRUCTIONS if gate.name not in defined]
    try:
        return qasm2.loads(
            code,
            include_path=(folder,),
            custom_instructions=legacy,
            custom_classical=qasm2.LEGACY_CUSTOM_CLASSICAL,
        )
    except (QiskitError, RecursionError) as error:
        message = getattr(error, "message", "an expression is nested too deeply")
        if place := re.match(r"(.*?):(\d+),\d+: (.*)", message, re.DOTALL):
            source = name if place[1] == "<input>" else f"{name}: {place[1]}"
            raise FileFormatError(source, int(place[2]), place[3]) from error
        raise FileFormatError(name, None, message) from error


def _version_3(code: str, name: str) -> QuantumCircuit:
    # The parser prints its own copy of each error, and raises classes that it does not export.
    with contextlib.redirect_stderr(io.StringIO()):
        try:
            return qasm3.loads(code)
        except Exception as error:
            raise FileFormatError(name, *_place_and_cause(error)) from error


def _place_and_cause(error: BaseException) -> tuple[int | None, str]:
    message = str(getattr(error, "message", error))
    if place := re.match(r"L?(\d+)[,:]C?\d+: (.*)", message, re.DOTALL):
        return int(place[1]), place[2]
    cause = error.__cause__
    for suspect in (cause, *getattr(cause, "args", ())):
        if token := getattr(suspect, "offendingToken", None):
            return token.line, f"syntax error at {token.text!r}"
    return None, message or "this is not valid OpenQASM 3"
