"""Writes the branches, loops and boxes of an OpenQASM 3 program, or decides them at once."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from openqasm3 import ast
from qiskit.circuit import Parameter

from qiskit_gms_plugin.checks import MAX_GATES
from qiskit_gms_plugin.files.qasm import version_3_syntax as syntax
from qiskit_gms_plugin.files.qasm.version_3_context import Context, require
from qiskit_gms_plugin.files.qasm.version_3_values import condition_of, is_run_time


class ControlFlow:
    """Runs the statements that hold other statements."""

    def __init__(self, context: Context) -> None:
        self._context, self._main = context, context.circuit
        self._is_unrolling = False

    def run(self, node: Any) -> None:
        circuit, values = self._context.circuit, self._context.values
        match node:
            case ast.BranchingStatement():
                self._branch(node)
            case ast.SwitchStatement():
                self._switch(node)
            case ast.ForInLoop():
                self._for_loop(node)
            case ast.WhileLoop():
                condition = condition_of(values.value(node.while_condition))
                with self._loop(unrolled=False), circuit.while_loop(condition):
                    self._block(node.block)
            case ast.BreakStatement() | ast.ContinueStatement() if self._is_unrolling:
                raise ValueError("a loop whose variable is more than an angle cannot be left early")
            case ast.BreakStatement():
                circuit.break_loop()
            case ast.ContinueStatement():
                circuit.continue_loop()
            case ast.Box():
                duration, unit = (
                    self._context.duration(node.duration) if node.duration else (None, None)
                )
                with circuit.box(duration=duration, unit=unit):
                    self._block(node.body)
            case ast.CompoundStatement():
                self._block(node.statements)
            case _:
                raise ValueError(f"{type(node).__name__} has no equivalent in a Qiskit circuit")

    def _block(self, statements: Sequence[Any], names: Mapping[str, Any] | None = None) -> None:
        with self._context.scope(names):
            self._context.run(statements)

    def _branch(self, node: ast.BranchingStatement) -> None:
        if not is_run_time(value := self._context.values.value(node.condition)):
            self._block(node.if_block if value else node.else_block)
            return
        with self._context.circuit.if_test(condition_of(value)) as otherwise:
            self._block(node.if_block)
        if node.else_block:
            with otherwise:
                self._block(node.else_block)

    def _switch(self, node: ast.SwitchStatement) -> None:
        target = self._context.values.value(node.target)
        cases = [
            (list(map(self._context.values.integer, labels)), body) for labels, body in node.cases
        ]
        if not is_run_time(target):
            if chosen := next((body for labels, body in cases if target in labels), node.default):
                self._block(chosen.statements)
            return
        with self._context.circuit.switch(target) as case:
            for labels, body in [*cases, ([case.DEFAULT], node.default)]:
                if body is not None:
                    with case(*labels):
                        self._block(body.statements)

    @contextmanager
    def _loop(self, unrolled: bool) -> Iterator[None]:
        outer, self._is_unrolling = self._is_unrolling, unrolled
        yield
        self._is_unrolling = outer

    def _for_loop(self, node: ast.ForInLoop) -> None:
        """A Qiskit loop if its variable can be a parameter, and otherwise each round in turn."""
        name, rounds = node.identifier.name, self._context.values.value(node.set_declaration)
        whole = isinstance(rounds, range) or all(isinstance(value, int) for value in rounds)
        if (
            whole
            and self._context.circuit is self._main
            and syntax.only_turns_gates(name, node.block)
        ):
            is_used = any(part == node.identifier for part in syntax.walk(node.block))
            variable = Parameter(f"_loop_i_{self._context.depth}") if is_used else None
            with self._loop(unrolled=False), self._context.circuit.for_loop(rounds, variable):
                self._block(node.block, {name: variable})
            return
        for index, value in enumerate(rounds):
            before = self._context.spent
            with self._loop(unrolled=True):
                self._context.spend(1)
                self._block(node.block, {name: self._context.values.converted(value, node.type)})
            if not index:
                # Judge by the first round, or refusing would take as long as the limit allows.
                total = before + (self._context.spent - before) * len(rounds[: MAX_GATES + 1])
                require(total, MAX_GATES, "the loop unrolls to too many gates")
