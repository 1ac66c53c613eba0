"""Splits off the plain statements of OpenQASM 3, on which the reference parser is far too slow.

They are gates, resets and measurements on indexed qubits, outside any block.
"""

from __future__ import annotations

import ast as python
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from openqasm3 import ast

_BIT = r"(?:[A-Za-z_]\w*\[\d{1,9}\]|\$\d{1,9})"
_PLAIN = re.compile(
    rf"""\s*((?:({_BIT})\s*=\s*(?=measure\s))?(?![qc]reg|else|return|pragma)([A-Za-z_]\w*)
    (?:\s*\(([\w\s.,+*/π-]+)\)\s*|\s+)({_BIT}(?:\s*,\s*{_BIT})*)\s*;)""",
    re.ASCII | re.VERBOSE,
)
_STRUCTURE = re.compile(r"""[;{}]|"[^"\n]*"|'[^'\n]*'|(?:\bpragma\b|@(?=\w))[^\n]*""")
_NUMBER = re.compile(r"\s*-?(?:\d+\.\d*(?:[eE][-+]?\d+)?|\d{1,9})\s*", re.ASCII)
_SYMBOLS = {python.Add: "+", python.Sub: "-", python.Mult: "*", python.Div: "/"}


class PlainStatement(NamedTuple):
    """``target = name(angles) operands;`` as texts, and the ``text`` of it all from ``start``."""

    text: str
    target: str | None
    name: str
    angles: str | None
    operands: str
    start: int


def split(code: str) -> tuple[str, dict[str, list[PlainStatement]]]:
    """The code with one name in place of each run of plain statements, and those runs by name.

    All that is left stays on its line.
    """
    parts, runs, kept = [], dict[str, list[PlainStatement]](), 0
    place, depth, prefix = 0, 0, "_" * (1 + max(map(len, re.findall("_+", code)), default=0))
    while token := _STRUCTURE.search(code, place):
        place, depth = token.end(), depth + (token[0] == "{") - (token[0] == "}")
        if token[0] != ";" or depth:
            continue
        run, start = [], place
        while found := _PLAIN.match(code, place):
            run.append(PlainStatement._make((*found.groups(), found.start(1))))
            place = found.end()
        if run:
            runs[name := f"{prefix}{len(runs)}"] = run
            parts += [code[kept:start], f"{name};", "\n" * code.count("\n", start, place)]
            kept = place
    return "".join(parts) + code[kept:], runs


def bits_of(text: str) -> Iterator[tuple[str, int | None]]:
    """The name and the index of each operand."""
    for name, index in re.findall(r"(\$?\w+)(?:\[(\d+)\])?", text):
        yield name, int(index) if index else None


def angles_of(text: str | None) -> Iterator[float | ast.Expression]:
    """Each angle as a number or an expression. ``ValueError`` if it is more than arithmetic."""
    for part in text.split(",") if text else ():
        try:
            is_number = _NUMBER.fullmatch(part)
            yield (
                float(part)
                if is_number
                else _converted(python.parse(part.strip(), mode="eval").body)
            )
        except (SyntaxError, MemoryError) as error:
            raise ValueError(part) from error


def _converted(node: Any) -> ast.Expression:
    """The two languages agree on this much."""
    match node:
        case python.Name(id=name):
            return ast.Identifier(name)
        case python.Constant(value=float(value)):
            return ast.FloatLiteral(value)
        case python.Constant(value=int(value)) if type(value) is int:
            return ast.IntegerLiteral(value)
        case python.UnaryOp(op=python.USub()):
            return ast.UnaryExpression(ast.UnaryOperator["-"], _converted(node.operand))
        case python.BinOp() if type(node.op) in _SYMBOLS:
            symbol = ast.BinaryOperator[_SYMBOLS[type(node.op)]]
            return ast.BinaryExpression(symbol, _converted(node.left), _converted(node.right))
    raise ValueError("not plain arithmetic")
