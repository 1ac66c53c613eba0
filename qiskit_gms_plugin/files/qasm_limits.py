"""Measures OpenQASM text before a parser builds it: a few lines can mean billions of gates."""

from __future__ import annotations

import ast
import operator
import re

from qiskit_gms_plugin.compiler.limits import MAX_GATES, MAX_NESTING
from qiskit_gms_plugin.files.text import FileFormatError, line_of
from qiskit_gms_plugin.program.hardware import MAX_QUBITS

MAX_CLBITS = 1_000_000

_STATEMENT = re.compile(r"\s*([^;{}]*)([;{}]|$)")
_REGISTER = re.compile(
    r"(?P<old>qreg|creg)\s+(?P<name>\w+)\s*\[(?P<size>.*)\]"
    r"|(?:input\s+|output\s+)?(?P<new>qubit|bit)\s*\[(?P<width>[^\]]*)\]\s*(?P<label>\w+)",
    re.DOTALL,
)
_ARITHMETIC = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


def check_qasm_limits(code: str, name: str) -> None:
    """``code`` has no comments."""
    registers: dict[str, int] = {}
    gates: dict[str, tuple[int, int]] = {}
    bits = {"qubits": 0, "classical bits": 0}
    defining: str | None = None
    size = depth = total = blocks = 0
    for match in _STATEMENT.finditer(code):
        statement, end = match.groups()

        def require(value: float, limit: int, what: str, start: int = match.start(1)) -> None:
            if value > limit:
                raise FileFormatError(name, line_of(code, start), f"{what}; the limit is {limit:,}")

        for index in re.findall(r"\$(\d+)", statement):
            require(float(index) + 1, MAX_QUBITS, "too many qubits")
        if declared := _REGISTER.match(statement):
            kind = "qubits" if (declared["old"] or declared["new"])[0] == "q" else "classical bits"
            width = _size(declared["size"] or declared["width"] or "0")
            bits[kind] += width
            require(bits[kind], MAX_QUBITS if kind == "qubits" else MAX_CLBITS, f"too many {kind}")
            registers[declared["name"] or declared["label"]] = width
        elif end == "{":
            blocks += 1
            require(blocks, MAX_NESTING, "blocks are nested too deeply")
            if found := re.match(r"gate\s+(\w+)", statement):
                defining, size, depth = found[1], 0, 0
        elif end == ";":
            words = re.findall(r"(\w+)\b(?!\s*\[)", statement)
            cost, nesting = max((gates[word] for word in words if word in gates), default=(1, 0))
            if defining:
                size, depth = min(size + cost, MAX_GATES + 1), max(depth, nesting)
            else:
                whole = max((registers.get(word, 1) for word in words), default=1)
                total += cost * (1 if statement.startswith("barrier") else whole)
                require(total, MAX_GATES, "the circuit expands to too many gates")
        elif end == "}":
            blocks -= 1
            if defining:
                require(depth + 1, MAX_NESTING, "gate definitions are nested too deeply")
                require(size, MAX_GATES, f"gate {defining!r} expands to too many gates")
                gates[defining], defining = (max(size, 1), depth + 1), None


def _size(expression: str) -> int:
    """A register's size. What is not arithmetic on numbers is left for the parser to refuse."""

    def value(node: ast.AST) -> float:
        if isinstance(node, ast.BinOp) and type(node.op) in _ARITHMETIC:
            return float(_ARITHMETIC[type(node.op)](value(node.left), value(node.right)))
        return float(ast.literal_eval(node))

    try:
        return int(value(ast.parse(expression.strip().lstrip("0") or "0", mode="eval").body))
    except OverflowError:
        return MAX_CLBITS + 1
    except (SyntaxError, ValueError, TypeError, ZeroDivisionError):
        return 0
