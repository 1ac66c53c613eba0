"""Measures OpenQASM 2 before a parser builds it: a few lines can mean billions of gates."""

from __future__ import annotations

import re

from qiskit_gms_plugin.checks import MAX_CLBITS, MAX_GATES, MAX_NESTING, MAX_QUBITS
from qiskit_gms_plugin.files.qasm.source import Source

_STATEMENT = re.compile(r"\s*([^;{}]*)([;{}]|$)")
_REGISTER = re.compile(r"([qc])reg\s+(\w+)\s*\[\s*(\d+)")
_BITS = {"q": ("qubits", MAX_QUBITS), "c": ("classical bits", MAX_CLBITS)}


def check_version_2_limits(source: Source) -> None:
    """Raise ``FileFormatError`` at the first statement that passes a size limit."""
    registers: dict[str, float] = {}
    gates: dict[str, tuple[int, int]] = {}
    bits = dict.fromkeys(_BITS, 0.0)
    defining: str | None = None
    size = depth = 0
    total = 0.0
    for match in _STATEMENT.finditer(source.code):
        statement, end = match.groups()

        def require(value: float, limit: int, what: str, start: int = match.start(1)) -> None:
            if value > limit:
                raise source.error_at(start, f"{what}; the limit is {limit:,}")

        if declared := _REGISTER.match(statement):
            kind, name, width = declared.groups()
            registers[name] = float(width)
            bits[kind] += registers[name]
            require(bits[kind], _BITS[kind][1], f"too many {_BITS[kind][0]}")
        elif end == "{":
            if found := re.match(r"gate\s+(\w+)", statement):
                defining, size, depth = found[1], 0, 0
        elif end == ";":
            words = re.findall(r"(\w+)\b(?!\s*\[)", re.sub(r"^if\s*\([^)]*\)", "", statement))
            cost, nesting = gates.get(words[0], (1, 0)) if words else (1, 0)
            if defining:
                size, depth = min(size + cost, MAX_GATES + 1), max(depth, nesting)
            else:
                whole = max((registers.get(word, 1) for word in words), default=1)
                total += cost * (1 if statement.startswith("barrier") else whole)
                require(total, MAX_GATES, "the circuit expands to too many gates")
        elif end == "}" and defining:
            require(depth + 1, MAX_NESTING, "gate definitions are nested too deeply")
            require(size, MAX_GATES, f"gate {defining!r} expands to too many gates")
            gates[defining], defining = (max(size, 1), depth + 1), None
