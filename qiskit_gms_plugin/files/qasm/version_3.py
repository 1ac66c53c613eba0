"""Builds the circuit of an OpenQASM 3 program, statement by statement, within the size limits.

Qiskit's importer binds a definition's arguments in alphabetical order, and lacks functions,
variables and ``switch``, which Qiskit's exporter writes.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from openqasm3 import ast
from qiskit.circuit import (
    Barrier,
    ClassicalRegister,
    Clbit,
    Measure,
    Operation,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
    Reset,
)
from qiskit.circuit.classical import expr
from qiskit.exceptions import QiskitError

from qiskit_gms_plugin.checks import MAX_CLBITS, MAX_GATES
from qiskit_gms_plugin.files.qasm import version_3_plain as plain
from qiskit_gms_plugin.files.qasm import version_3_syntax as syntax
from qiskit_gms_plugin.files.qasm.source import BUILT_IN, Source
from qiskit_gms_plugin.files.qasm.version_3_context import Context, require
from qiskit_gms_plugin.files.qasm.version_3_control_flow import ControlFlow
from qiskit_gms_plugin.files.qasm.version_3_gate_table import GateTable
from qiskit_gms_plugin.files.qasm.version_3_values import Evaluator, fitted, is_run_time
from qiskit_gms_plugin.files.text import FileFormatError, line_of

_FAULTS = (QiskitError, ValueError, TypeError, LookupError, ArithmeticError, RecursionError)

_PLAIN_INSTRUCTIONS = {("measure", True): Measure(), ("reset", False): Reset()}


def read_version_3(source: Source, version: int, inputs: Mapping[str, Parameter]) -> QuantumCircuit:
    """The circuit of a text.

    Args:
        source: The text.
        version: 3, or 2 for a file that adds some of version 3's classical statements to that.
        inputs: The parameters that stand for the text's inputs, by their names there.

    Raises:
        FileFormatError: With the line, if the text is not valid or beyond the limits.
    """
    code, runs = plain.split(source.code)
    statements = syntax.parse(source, code)
    syntax.inline_switch_targets(statements)
    reader = _Reader(source, version, inputs, syntax.assigned_names(statements))
    for statement in statements:
        match statement:
            case ast.ExpressionStatement(expression=ast.Identifier(name=name)) if name in runs:
                reader.run_plain(runs[name])
            case _:
                reader.run([statement])
    return reader.finished()


class _Reader:
    def __init__(
        self, source: Source, version: int, inputs: Mapping[str, Parameter], assigned: set[str]
    ) -> None:
        self._inputs, self._assigned = inputs, assigned
        self._values = Evaluator(version == 3, self._call_subroutine)
        self._context = Context(source, version, self._values, self.run)
        self._gates, self._control_flow = GateTable(self._context), ControlFlow(self._context)
        self._subroutines: dict[str, ast.SubroutineDefinition] = {}
        self._parameters: list[Parameter] = []

    def finished(self) -> QuantumCircuit:
        # An input that no gate uses must still take its place among the values to bind.
        for parameter in set(self._parameters).difference(self._context.circuit.parameters):
            self._context.circuit.global_phase += parameter - parameter
        return self._context.circuit

    def run(self, statements: Sequence[Any]) -> None:
        for statement in statements:
            try:
                self._context.spend(1)
                self._statement(statement)
            except FileFormatError:
                raise
            except _FAULTS as error:
                cause = str(getattr(error, "message", error))
                raise self._context.source.error(statement.span.start_line, cause) from error

    def run_plain(self, statements: Sequence[plain.PlainStatement]) -> None:
        """The same, quickly. What is at all unusual is parsed in full, for the right error."""
        gate_for = cache(self._plain_gate)
        bits_for = cache(self._plain_bits)
        for text, target, name, angles, operands, start in statements:
            try:
                operation, size = gate_for(name, angles, operands.count(",") + 1, bool(target))
                require(self._context.spent + size, MAX_GATES, "")
                qubits = bits_for(operands, Qubit)
                self._context.circuit.append(operation, qubits, bits_for(target or "", Clbit))
                self._context.spent += size
            except _FAULTS:
                self.run(
                    syntax.parse(
                        self._context.source, text, line_of(self._context.source.code, start)
                    )
                )

    def _plain_gate(
        self, name: str, text: str | None, width: int, has_target: bool
    ) -> tuple[Operation, int]:
        if text is None and width == 1 and (name, has_target) in _PLAIN_INSTRUCTIONS:
            return _PLAIN_INSTRUCTIONS[name, has_target], 1
        if text is None and name == "barrier":
            return Barrier(width), 1
        angles = [a if type(a) is float else self._values.angle(a) for a in plain.angles_of(text)]
        gate = self._gates.gate(name, angles)
        if gate.num_qubits != width:
            raise ValueError("it is not plain")
        return gate, self._gates.size_of(name)

    def _plain_bits(self, text: str, kind: type) -> list[Any]:
        scope = self._values.scope
        bits = [scope[name] if at is None else scope[name][at] for name, at in plain.bits_of(text)]
        if not all(isinstance(bit, kind) for bit in bits):
            raise ValueError("it is not plain")
        return bits

    def _statement(self, node: Any) -> None:
        circuit, values = self._context.circuit, self._values
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._gates.apply(node)
            case ast.QuantumMeasurementStatement():
                self._assign(values.value(node.target) if node.target else None, node.measure)
            case ast.QuantumReset():
                circuit.reset(self._context.qubits([node.qubits]))
            case ast.QuantumBarrier():
                circuit.barrier(self._context.qubits(node.qubits))
            case ast.DelayInstruction():
                duration, unit = self._context.duration(node.duration)
                circuit.delay(duration, self._context.qubits(node.qubits), unit)
            case ast.QubitDeclaration():
                self._context.declare_bits(node.qubit.name, node.size, Qubit, QuantumRegister)
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration() | ast.IODeclaration():
                self._declare_classical(node)
            case ast.AliasStatement():
                self._context.alias(node.target.name, values.value(node.value))
            case ast.ClassicalAssignment():
                target = values.value(node.lvalue)
                if node.op.name == "=":
                    self._assign(target, node.rvalue)
                else:
                    self._store(
                        target, values.binary(node.op.name[:-1], target, values.value(node.rvalue))
                    )
            case ast.QuantumGateDefinition():
                self._gates.define(node)
            case ast.SubroutineDefinition():
                self._subroutines[node.name.name] = node
            case ast.ExpressionStatement():
                self._assign(None, node.expression)
            case ast.Pragma():
                self._gates.pragma(node.command.strip())
            case ast.Include() if node.filename in BUILT_IN:
                pass
            case _:
                self._control_flow.run(node)

    def _declare_classical(self, node: Any) -> None:
        name, kind, values = node.identifier.name, node.type, self._values
        initial = getattr(node, "init_expression", None)
        is_input = getattr(node, "io_identifier", None) is ast.IOKeyword.input
        if is_input and isinstance(kind, ast.FloatType | ast.AngleType):
            self._parameters.append(self._inputs[name] if name in self._inputs else Parameter(name))
            self._context.declare(name, self._parameters[-1])
        elif isinstance(kind, ast.StretchType) and initial is None:
            self._context.declare(name, self._context.circuit.add_stretch(name))
        elif (
            isinstance(kind, ast.BitType)
            and not is_input
            and type(node) is not ast.ConstantDeclaration
        ):
            self._context.declare_bits(name, kind.size, Clbit, ClassicalRegister)
            if initial is not None and getattr(initial, "value", None) != 0:
                self._assign(values.scope[name], initial)
        else:
            value = None if initial is None else values.value(initial)
            if value is not None and not is_run_time(value) and name not in self._assigned:
                self._context.declare(name, values.converted(value, kind))
                return
            self._context.declare(name, variable := expr.Var.new(name, values.run_time_type(kind)))
            if isinstance(kind, ast.IntType):
                values.signed.add(variable)
            if is_input:
                self._context.circuit.add_input(variable)
            elif value is not None:
                self._context.circuit.add_var(variable, fitted(value, variable.type))
            elif self._context.depth:
                # Inside a scope, Qiskit wants a first value.
                self._context.circuit.add_var(variable, fitted(0, variable.type))
            else:
                self._context.circuit.add_uninitialized_var(variable)

    def _assign(self, target: Any, node: Any) -> None:
        """Write an expression, a measurement or a subroutine's result to a target, if any."""
        if isinstance(node, ast.FunctionCall) and node.name.name in self._subroutines:
            self._call_subroutine(node, target)
        elif not isinstance(node, ast.QuantumMeasurement):
            value = self._values.value(node)
            if target is not None:
                self._store(target, value)
        elif target is None:
            qubits = self._context.qubits([node.qubit])
            require(
                self._context.circuit.num_clbits + len(qubits),
                MAX_CLBITS,
                "too many classical bits",
            )
            self._context.circuit.add_bits(unread := [Clbit() for _ in qubits])
            self._context.circuit.measure(qubits, unread)
        else:
            self._context.circuit.measure(self._context.qubits([node.qubit]), target)

    def _store(self, target: Any, value: Any) -> None:
        if not is_run_time(target):
            raise ValueError("only a variable, a bit or a whole register can be assigned to")
        self._context.circuit.store(target, fitted(value, expr.lift(target).type))

    def _call_subroutine(self, call: ast.FunctionCall, target: Any = None) -> Any:
        """Write its body in place. Returns its value, unless that goes to a target."""
        if (node := self._subroutines.get(call.name.name)) is None:
            raise ValueError(f"function {call.name.name!r} is not defined")
        if len(call.arguments) != len(node.arguments):
            raise ValueError(f"{call.name.name!r} takes {len(node.arguments)} arguments")
        names = {}
        for formal, actual in zip(node.arguments, call.arguments, strict=True):
            value = self._values.value(actual)
            if isinstance(formal, ast.ClassicalArgument):
                if is_run_time(value) and formal.name.name in syntax.assigned_names(node.body):
                    raise ValueError(f"{call.name.name!r} must not assign to its argument")
                value = value if is_run_time(value) else self._values.converted(value, formal.type)
            names[formal.name.name] = value
        body, result = list(node.body), None
        if body and isinstance(last := body[-1], ast.ReturnStatement):
            body, result = body[:-1], last.expression
        with self._context.scope(names, closed=True):
            self.run(body)
            if isinstance(result, ast.QuantumMeasurement) or (result and target is not None):
                return self._assign(target, result)
            return None if result is None else self._values.value(result)
