"""Builds the circuit of an OpenQASM 3 program, statement by statement, within the size limits.

Qiskit's importer binds a definition's arguments in alphabetical order, and lacks functions,
variables and ``switch``, which Qiskit's exporter writes.
"""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, partial
from typing import Any, NamedTuple

from openqasm3 import ast
from qiskit.circuit import (
    Barrier,
    ClassicalRegister,
    Clbit,
    Duration,
    Gate,
    Measure,
    Operation,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
    Reset,
)
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.exceptions import QiskitError
from qiskit.qasm2 import CustomInstruction

from qiskit_gms_plugin.checks import MAX_CLBITS, MAX_GATES, MAX_NESTING, MAX_QUBITS
from qiskit_gms_plugin.files.own_gates import with_true_name
from qiskit_gms_plugin.files.qasm import version_3_plain as plain
from qiskit_gms_plugin.files.qasm import version_3_syntax as syntax
from qiskit_gms_plugin.files.qasm.known_gates import known_gates
from qiskit_gms_plugin.files.qasm.source import BUILT_IN, Source
from qiskit_gms_plugin.files.qasm.version_3_gates import braket_unitary, is_repetition, powered
from qiskit_gms_plugin.files.qasm.version_3_values import Evaluator, condition_of, is_run_time
from qiskit_gms_plugin.files.text import FileFormatError, line_of
from qiskit_gms_plugin.program.angles import HALF_PI, Angle

_FAULTS = (QiskitError, ValueError, TypeError, LookupError, ArithmeticError, RecursionError)

_PLAIN_INSTRUCTIONS = {("measure", True): Measure(), ("reset", False): Reset()}


class _Size(NamedTuple):
    """What one call of a gate expands to."""

    gates: int = 1
    depth: int = 0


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


def _require(value: int, limit: int, what: str) -> None:
    if value > limit:
        raise ValueError(f"{what}; the limit is {limit:,}")


class _Reader:
    def __init__(
        self, source: Source, version: int, inputs: Mapping[str, Parameter], assigned: set[str]
    ) -> None:
        self._source, self._version, self._inputs, self._assigned = (
            source,
            version,
            inputs,
            assigned,
        )
        self._circuit = self._main = QuantumCircuit()
        self._values = Evaluator(version == 3, self._call_subroutine)
        self._gates = known_gates(version, source.headers)
        self._sizes: dict[str, _Size] = {}
        self._built: dict[object, Gate] = {}
        self._subroutines: dict[str, ast.SubroutineDefinition] = {}
        self._parameters: list[Parameter] = []
        self._spent = self._depth = 0
        self._is_unrolling = False
        self._declare_physical_qubits()

    def finished(self) -> QuantumCircuit:
        # An input that no gate uses must still take its place among the values to bind.
        for parameter in set(self._parameters).difference(self._circuit.parameters):
            self._circuit.global_phase += parameter - parameter
        return self._circuit

    def run(self, statements: Sequence[Any]) -> None:
        for statement in statements:
            try:
                self._spend(1)
                self._statement(statement)
            except FileFormatError:
                raise
            except _FAULTS as error:
                cause = str(getattr(error, "message", error))
                raise self._source.error(statement.span.start_line, cause) from error

    def run_plain(self, statements: Sequence[plain.PlainStatement]) -> None:
        """The same, quickly. What is at all unusual is parsed in full, for the right error."""
        gate_for = cache(self._plain_gate)
        bits_for = cache(self._plain_bits)
        for text, target, name, angles, operands, start in statements:
            try:
                operation, size = gate_for(name, angles, operands.count(",") + 1, bool(target))
                _require(self._spent + size, MAX_GATES, "")
                qubits = bits_for(operands, Qubit)
                self._circuit.append(operation, qubits, bits_for(target or "", Clbit))
                self._spent += size
            except _FAULTS:
                self.run(syntax.parse(self._source, text, line_of(self._source.code, start)))

    def _plain_gate(
        self, name: str, text: str | None, width: int, has_target: bool
    ) -> tuple[Operation, int]:
        if text is None and width == 1 and (name, has_target) in _PLAIN_INSTRUCTIONS:
            return _PLAIN_INSTRUCTIONS[name, has_target], 1
        if text is None and name == "barrier":
            return Barrier(width), 1
        angles = [a if type(a) is float else self._values.angle(a) for a in plain.angles_of(text)]
        gate = self._gate(name, angles)
        if gate.num_qubits != width:
            raise ValueError("it is not plain")
        return gate, self._sizes.get(name, _Size()).gates

    def _plain_bits(self, text: str, kind: type) -> list[Any]:
        scope = self._values.scope
        bits = [scope[name] if at is None else scope[name][at] for name, at in plain.bits_of(text)]
        if not all(isinstance(bit, kind) for bit in bits):
            raise ValueError("it is not plain")
        return bits

    def _statement(self, node: Any) -> None:
        circuit, values = self._circuit, self._values
        match node:
            case ast.QuantumGate() | ast.QuantumPhase():
                self._apply(node)
            case ast.QuantumMeasurementStatement():
                self._assign(values.value(node.target) if node.target else None, node.measure)
            case ast.QuantumReset():
                circuit.reset(self._qubits([node.qubits]))
            case ast.QuantumBarrier():
                circuit.barrier(self._qubits(node.qubits))
            case ast.DelayInstruction():
                duration, unit = self._duration(node.duration)
                circuit.delay(duration, self._qubits(node.qubits), unit)
            case ast.QubitDeclaration():
                self._declare_bits(node.qubit.name, node.size, Qubit, QuantumRegister)
            case ast.ClassicalDeclaration() | ast.ConstantDeclaration() | ast.IODeclaration():
                self._declare_classical(node)
            case ast.AliasStatement():
                self._alias(node.target.name, values.value(node.value))
            case ast.ClassicalAssignment():
                target = values.value(node.lvalue)
                if node.op.name == "=":
                    self._assign(target, node.rvalue)
                else:
                    self._store(
                        target, values.binary(node.op.name[:-1], target, values.value(node.rvalue))
                    )
            case ast.QuantumGateDefinition():
                self._define_gate(node)
            case ast.SubroutineDefinition():
                self._subroutines[node.name.name] = node
            case ast.ExpressionStatement():
                self._assign(None, node.expression)
            case ast.Pragma():
                self._pragma(node.command.strip())
            case ast.Include() if node.filename in BUILT_IN:
                pass
            case _:
                self._control_flow(node)

    # Names

    def _declare(self, name: str, value: Any) -> None:
        if name in self._values.scope.maps[0]:
            raise ValueError(f"{name!r} is already defined")
        self._values.scope[name] = value

    def _declare_physical_qubits(self) -> None:
        last = max(
            re.finditer(r"\$(\d+)", self._source.code), key=lambda m: float(m[1]), default=None
        )
        if last is None:
            return
        if float(last[1]) >= MAX_QUBITS:
            raise self._source.error_at(
                last.start(), f"too many qubits; the limit is {MAX_QUBITS:,}"
            )
        self._circuit.add_bits(qubits := [Qubit() for _ in range(int(last[1]) + 1)])
        self._values.scope.update({f"${index}": qubit for index, qubit in enumerate(qubits)})

    def _declare_bits(self, name: str, size: Any, bit: type, register: type) -> None:
        circuit, count = self._circuit, self._values.integer(size) if size else 1
        if bit is Qubit:
            _require(circuit.num_qubits + count, MAX_QUBITS, "too many qubits")
            if "$0" in self._values.scope:
                raise ValueError("a file cannot both declare qubits and use physical ones")
        else:
            _require(circuit.num_clbits + count, MAX_CLBITS, "too many classical bits")
        if size is None:
            circuit.add_bits([declared := bit()])
        else:
            circuit.add_register(declared := register(count, self._register_name(name)))
        self._declare(name, declared)

    def _register_name(self, name: str) -> str:
        """A name that OpenQASM 2 allows too, as Qiskit's importer makes it, and that is free."""
        name = re.sub(r"\W", "_", name)
        name = name if re.match("[a-z]", name) else f"esc_{name}"
        while any(name == taken.name for taken in [*self._circuit.qregs, *self._circuit.cregs]):
            name += "_"
        return name

    def _alias(self, name: str, bits: Any) -> None:
        if isinstance(bits, Sequence | ClassicalRegister) and isinstance(bits[0], Clbit):
            bits = ClassicalRegister(name=self._register_name(name), bits=list(bits))
            self._circuit.add_register(bits)
        self._declare(name, bits)

    def _declare_classical(self, node: Any) -> None:
        name, kind, values = node.identifier.name, node.type, self._values
        initial = getattr(node, "init_expression", None)
        is_input = getattr(node, "io_identifier", None) is ast.IOKeyword.input
        if is_input and isinstance(kind, ast.FloatType | ast.AngleType):
            self._parameters.append(self._inputs[name] if name in self._inputs else Parameter(name))
            self._declare(name, self._parameters[-1])
        elif isinstance(kind, ast.StretchType) and initial is None:
            self._declare(name, self._circuit.add_stretch(name))
        elif (
            isinstance(kind, ast.BitType)
            and not is_input
            and type(node) is not ast.ConstantDeclaration
        ):
            self._declare_bits(name, kind.size, Clbit, ClassicalRegister)
            if initial is not None and getattr(initial, "value", None) != 0:
                self._assign(values.scope[name], initial)
        else:
            value = None if initial is None else values.value(initial)
            if value is not None and not is_run_time(value) and name not in self._assigned:
                self._declare(name, values.converted(value, kind))
                return
            self._declare(name, variable := expr.Var.new(name, values.run_time_type(kind)))
            if isinstance(kind, ast.IntType):
                values.signed.add(variable)
            if is_input:
                self._circuit.add_input(variable)
            elif value is not None:
                self._circuit.add_var(variable, _fitted(value, variable.type))
            elif self._depth:
                # Inside a scope, Qiskit wants a first value.
                self._circuit.add_var(variable, _fitted(0, variable.type))
            else:
                self._circuit.add_uninitialized_var(variable)

    @contextmanager
    def _scope(
        self, names: Mapping[str, Any] | None = None, closed: bool = False
    ) -> Iterator[None]:
        """A new scope. A ``closed`` one, for a gate or subroutine, sees only the global names."""
        outer = self._values.scope
        self._depth += 1
        _require(self._depth, MAX_NESTING, "blocks are nested too deeply")
        self._values.scope = ChainMap(dict(names or {}), *outer.maps[-2 if closed else 0 :])
        yield
        self._values.scope = outer
        self._depth -= 1

    def _spend(self, gates: int) -> None:
        self._spent += gates
        _require(self._spent, MAX_GATES, "the circuit expands to too many gates")

    # Classical values

    def _assign(self, target: Any, node: Any) -> None:
        """Write an expression, a measurement or a subroutine's result to a target, if any."""
        if isinstance(node, ast.FunctionCall) and node.name.name in self._subroutines:
            self._call_subroutine(node, target)
        elif not isinstance(node, ast.QuantumMeasurement):
            value = self._values.value(node)
            if target is not None:
                self._store(target, value)
        elif target is None:
            qubits = self._qubits([node.qubit])
            _require(self._circuit.num_clbits + len(qubits), MAX_CLBITS, "too many classical bits")
            self._circuit.add_bits(unread := [Clbit() for _ in qubits])
            self._circuit.measure(qubits, unread)
        else:
            self._circuit.measure(self._qubits([node.qubit]), target)

    def _store(self, target: Any, value: Any) -> None:
        if not is_run_time(target):
            raise ValueError("only a variable, a bit or a whole register can be assigned to")
        self._circuit.store(target, _fitted(value, expr.lift(target).type))

    def _duration(self, node: Any) -> tuple[Any, str | None]:
        value = self._values.value(node)
        if isinstance(value, Duration):
            return value.value(), value.unit()
        if not isinstance(value, expr.Expr):
            raise ValueError("a duration needs a unit, such as ns")
        return value, None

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
        with self._scope(names, closed=True):
            self.run(body)
            if isinstance(result, ast.QuantumMeasurement) or (result and target is not None):
                return self._assign(target, result)
            return None if result is None else self._values.value(result)

    # Gates

    def _operand(self, node: Any) -> Qubit | list[Qubit]:
        value = self._values.value(node)
        if isinstance(value, Qubit):
            return value
        if not isinstance(value, QuantumRegister | list) or not all(
            isinstance(q, Qubit) for q in value
        ):
            raise ValueError("a qubit is needed here")
        return list(value)

    def _qubits(self, nodes: Sequence[Any]) -> list[Qubit]:
        """The qubits of some operands, or without any all qubits."""
        operands = list(map(self._operand, nodes)) or [self._circuit.qubits]
        qubits = [q for part in operands for q in ([part] if isinstance(part, Qubit) else part)]
        return list(dict.fromkeys(qubits))

    def _apply(self, node: ast.QuantumGate | ast.QuantumPhase) -> None:
        operands = list(map(self._operand, node.qubits))
        lengths = {len(part) for part in operands if isinstance(part, list)} or {1}
        if len(lengths) > 1:
            raise ValueError("the registers of one gate must have the same size")
        if isinstance(node, ast.QuantumPhase):
            angle = self._values.angle(node.argument)
            # In version 2 this is PennyLane's gate, which has the other sign.
            gate, size = GlobalPhaseGate(angle if self._version == 3 else -angle), 1
        else:
            size = self._sizes.get(node.name.name, _Size()).gates
            self._spend(size * max(lengths) - 1)
            gate = self._gate(node.name.name, list(map(self._values.angle, node.arguments)))
        for modifier in reversed(node.modifiers):
            gate, size = self._modified(gate, size, modifier, len(operands))
        if isinstance(node, ast.QuantumPhase):
            if not node.modifiers:
                self._circuit.global_phase += gate.params[0]
                return
            operands = operands[: gate.num_qubits]
        if len(operands) != gate.num_qubits:
            raise ValueError(f"{gate.name!r} acts on {gate.num_qubits} qubits, not {len(operands)}")
        for index in range(max(lengths)):
            self._circuit.append(gate, [q if isinstance(q, Qubit) else q[index] for q in operands])

    def _modified(
        self, gate: Gate, size: int, modifier: ast.QuantumGateModifier, width: int
    ) -> tuple[Gate, int]:
        """A gate of some size under one modifier, and its size then."""
        if (name := modifier.modifier.name) == "inv":
            return gate.inverse(), size
        if name == "pow":
            exponent = float(self._values.angle(modifier.argument))
            repeats = abs(int(exponent)) if is_repetition(gate, exponent) else 1
            self._spend(size * max(repeats - 1, 0))
            return powered(gate, exponent), size * repeats
        count = self._values.integer(modifier.argument) if modifier.argument else 1
        if not 0 < count <= width - gate.num_qubits:
            raise ValueError(f"{count} controls do not fit a gate on {width} qubits")
        return gate.control(count, ctrl_state=None if name == "ctrl" else 0, annotated=False), size

    def _gate(self, name: str, angles: list[Angle]) -> Gate:
        if (known := self._gates.get(name)) is None:
            raise ValueError(f"gate {name!r} is not defined")
        if name == "ms" and name not in self._sizes and len(angles) == 2:
            angles.append(HALF_PI)
        if len(angles) != known.num_params:
            raise ValueError(f"gate {name!r} takes {known.num_params} angles, not {len(angles)}")
        return known.constructor(*angles)

    def _define_gate(self, node: ast.QuantumGateDefinition) -> None:
        if (name := node.name.name) in self._sizes:
            raise ValueError(f"gate {name!r} is already defined")
        sizes = []
        for inner in syntax.walk(node.body):
            if isinstance(inner, ast.QuantumGate):
                if inner.name.name not in self._gates:
                    raise ValueError(f"gate {inner.name.name!r} is not defined")
                sizes.append(self._sizes.get(inner.name.name, _Size()))
        size = _Size(sum(s.gates for s in sizes) or 1, 1 + max((s.depth for s in sizes), default=0))
        _require(size.depth, MAX_NESTING, "gate definitions are nested too deeply")
        _require(size.gates, MAX_GATES, f"gate {name!r} expands to too many gates")
        build = partial(self._defined_gate, node, self._gates)
        defined = CustomInstruction(name, len(node.arguments), len(node.qubits), build)
        # A new table, so that earlier definitions keep the gates that their names meant then.
        self._gates = {**self._gates, name: defined} if name in self._gates else self._gates
        self._gates[name], self._sizes[name] = defined, size

    def _defined_gate(
        self, node: ast.QuantumGateDefinition, gates: dict[str, CustomInstruction], *angles: Angle
    ) -> Gate:
        name = node.name.name
        key = (name, *angles) if all(type(angle) is float for angle in angles) else object()
        if key not in self._built:
            body = QuantumCircuit([Qubit() for _ in node.qubits])
            formal = [part.name for part in [*node.arguments, *node.qubits]]
            outer = self._circuit, self._gates
            # The call has paid for the body already.
            self._spent -= self._sizes[name].gates + 1
            self._circuit, self._gates = body, gates
            with self._scope(dict(zip(formal, [*angles, *body.qubits], strict=True)), closed=True):
                self.run(node.body)
            self._circuit, self._gates = outer
            gate = Gate(name, body.num_qubits, list(angles))
            gate.definition = body
            self._built[key] = with_true_name(gate)
        return self._built[key]

    def _pragma(self, command: str) -> None:
        """Most pragmas are advice to some other compiler. Two of Braket's change the circuit."""
        if found := re.fullmatch(r"braket\s+unitary\s*\((.*)\)(.*)", command):
            qubits = []
            for name, index in re.findall(r"(\$?\w+)\s*(?:\[\s*(\d+)\s*\])?", found[2]):
                qubit = self._operand(ast.Identifier(name))
                qubits.append(qubit[int(index)] if index else qubit)
            self._circuit.append(braket_unitary(found[1]), qubits[::-1])
        elif re.match(r"braket\s+noise\b", command):
            raise ValueError("a trap cannot run noise; remove it, and simulate with noisy=True")

    # Control flow

    def _block(self, statements: Sequence[Any], names: Mapping[str, Any] | None = None) -> None:
        with self._scope(names):
            self.run(statements)

    def _control_flow(self, node: Any) -> None:
        circuit, values = self._circuit, self._values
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
                duration, unit = self._duration(node.duration) if node.duration else (None, None)
                with circuit.box(duration=duration, unit=unit):
                    self._block(node.body)
            case ast.CompoundStatement():
                self._block(node.statements)
            case _:
                raise ValueError(f"{type(node).__name__} has no equivalent in a Qiskit circuit")

    def _branch(self, node: ast.BranchingStatement) -> None:
        if not is_run_time(value := self._values.value(node.condition)):
            self._block(node.if_block if value else node.else_block)
            return
        with self._circuit.if_test(condition_of(value)) as otherwise:
            self._block(node.if_block)
        if node.else_block:
            with otherwise:
                self._block(node.else_block)

    def _switch(self, node: ast.SwitchStatement) -> None:
        target = self._values.value(node.target)
        cases = [(list(map(self._values.integer, labels)), body) for labels, body in node.cases]
        if not is_run_time(target):
            if chosen := next((body for labels, body in cases if target in labels), node.default):
                self._block(chosen.statements)
            return
        with self._circuit.switch(target) as case:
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
        name, rounds = node.identifier.name, self._values.value(node.set_declaration)
        whole = isinstance(rounds, range) or all(isinstance(value, int) for value in rounds)
        if whole and self._circuit is self._main and syntax.only_turns_gates(name, node.block):
            is_used = any(part == node.identifier for part in syntax.walk(node.block))
            variable = Parameter(f"_loop_i_{self._depth}") if is_used else None
            with self._loop(unrolled=False), self._circuit.for_loop(rounds, variable):
                self._block(node.block, {name: variable})
            return
        for index, value in enumerate(rounds):
            before = self._spent
            with self._loop(unrolled=True):
                self._spend(1)
                self._block(node.block, {name: self._values.converted(value, node.type)})
            if not index:
                # Judge by the first round, or refusing would take as long as the limit allows.
                total = before + (self._spent - before) * len(rounds[: MAX_GATES + 1])
                _require(total, MAX_GATES, "the loop unrolls to too many gates")


def _fitted(value: Any, kind: types.Type) -> expr.Expr:
    """A value as an expression of a variable's type."""
    if is_run_time(value) or isinstance(value, Duration):
        node = expr.lift(value)
        return node if node.type == kind else expr.cast(node, kind)
    plain = {types.Bool: bool, types.Uint: int, types.Float: float}[kind.kind]
    return expr.lift(plain(value), kind)
