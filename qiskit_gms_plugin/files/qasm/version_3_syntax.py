"""Parses OpenQASM 3 with the reference parser, and answers questions about its tree."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any

import openqasm3
from openqasm3 import ast

from qiskit_gms_plugin.files.qasm.source import Source
from qiskit_gms_plugin.files.qasm.version_3_values import FUNCTIONS

_ARITHMETIC = ("+", "-", "*", "/", "**")


def parse(source: Source, code: str, first_line: int = 1) -> list[Any]:
    """The statements of some code of a source. ``FileFormatError`` has the line of a fault."""
    # The parser prints its own copy of each error, and raises classes that it does not export.
    with contextlib.redirect_stderr(io.StringIO()):
        try:
            return openqasm3.parse("\n" * (first_line - 1) + code, ignore_version=True).statements
        except RecursionError as error:
            raise source.error(None, "it is nested beyond the parser's limit") from error
        except Exception as error:
            raise source.error(*_place_and_cause(error)) from error


def _place_and_cause(error: BaseException) -> tuple[int | None, str]:
    message = str(getattr(error, "message", error))
    if place := re.match(r"L?(\d+)[,:]C?\d+: (.*)", message, re.DOTALL):
        return int(place[1]), place[2]
    cause = error.__cause__
    for suspect in (cause, *getattr(cause, "args", ())):
        if token := getattr(suspect, "offendingToken", None):
            return token.line, f"syntax error at {token.text!r}"
    return None, message or "this is not valid OpenQASM 3"


def _children(node: Any) -> Iterable[Any]:
    if isinstance(node, list | tuple):
        return node
    return vars(node).values() if isinstance(node, ast.QASMNode) else ()


def walk(node: Any) -> Iterator[Any]:
    """A node, or a list of them, and everything inside."""
    stack = [node]
    while stack:
        yield (node := stack.pop())
        stack += _children(node)


def assigned_names(statements: list[Any]) -> set[str]:
    """The variables that change after their declaration."""
    targets = [
        node.lvalue if isinstance(node, ast.ClassicalAssignment) else node.target
        for node in walk(statements)
        if isinstance(node, ast.ClassicalAssignment | ast.QuantumMeasurementStatement)
    ]
    return {_name_of(target) for target in targets if target is not None}


def _name_of(target: ast.Identifier | ast.IndexedIdentifier) -> str:
    """The variable that a target is, or is part of."""
    return target.name if isinstance(target, ast.Identifier) else target.name.name


def only_turns_gates(name: str, node: Any, in_angle: bool = False) -> bool:
    """Whether a variable is used only as a parameter could be: in arithmetic on gates' angles."""
    match node:
        case ast.Identifier():
            return in_angle or node.name != name
        case ast.QuantumGate() | ast.QuantumPhase():
            angles = node.arguments if isinstance(node, ast.QuantumGate) else node.argument
            others = [node.modifiers, node.qubits]
            return only_turns_gates(name, angles, True) and only_turns_gates(name, others)
        case ast.BinaryExpression() | ast.UnaryExpression():
            in_angle &= node.op.name in _ARITHMETIC
        case ast.FunctionCall():
            in_angle &= FUNCTIONS.get(node.name.name, (None, None))[1] is not None
        case ast.QASMNode():
            in_angle = False
    return all(only_turns_gates(name, child, in_angle) for child in _children(node))


def inline_switch_targets(statements: list[Any]) -> None:
    """Turn ``int n; ... n = c; switch (n)`` into ``switch (c)`` where ``n`` has no other use.

    Qiskit writes every switch that way, and its circuits have no signed variables.
    """
    nodes = list(walk(statements))
    if not any(isinstance(node, ast.SwitchStatement) for node in nodes):
        return
    uses = [node.name for node in nodes if isinstance(node, ast.Identifier)]
    declared = {
        node.identifier.name: node
        for node in statements
        if isinstance(node, ast.ClassicalDeclaration) and isinstance(node.type, ast.IntType)
    }
    for block in (node for node in nodes if isinstance(node, list)):
        for first, second in list(itertools.pairwise(block)):
            match first, second:
                case (
                    ast.ClassicalAssignment(lvalue=ast.Identifier(name=name)),
                    ast.SwitchStatement(target=ast.Identifier(name=target)),
                ) if name == target in declared and first.op.name == "=" and uses.count(name) == 3:
                    second.target = first.rvalue
                    block[:] = [node for node in block if node is not first]
                    statements[:] = [node for node in statements if node is not declared[name]]
