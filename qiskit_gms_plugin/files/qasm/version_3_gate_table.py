"""Defines and applies the gates of an OpenQASM 3 program."""

from __future__ import annotations

import re
from functools import partial
from typing import NamedTuple

from openqasm3 import ast
from qiskit.circuit import Gate, QuantumCircuit, Qubit
from qiskit.circuit.library import GlobalPhaseGate
from qiskit.qasm2 import CustomInstruction

from qiskit_gms_plugin.checks import MAX_GATES, MAX_NESTING
from qiskit_gms_plugin.files.own_gates import with_true_name
from qiskit_gms_plugin.files.qasm import version_3_syntax as syntax
from qiskit_gms_plugin.files.qasm.known_gates import known_gates
from qiskit_gms_plugin.files.qasm.version_3_context import Context, require
from qiskit_gms_plugin.files.qasm.version_3_gates import braket_unitary, is_repetition, powered
from qiskit_gms_plugin.program.angles import HALF_PI, Angle


class _Size(NamedTuple):
    """What one call of a gate expands to."""

    gates: int = 1
    depth: int = 0


class GateTable:
    """The gates that a program knows so far, and the statements that define or apply them."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._gates = known_gates(context.version, context.source.headers)
        self._sizes: dict[str, _Size] = {}
        self._built: dict[object, Gate] = {}

    def size_of(self, name: str) -> int:
        """How many gates one call expands to."""
        return self._sizes.get(name, _Size()).gates

    def apply(self, node: ast.QuantumGate | ast.QuantumPhase) -> None:
        operands = list(map(self._context.operand, node.qubits))
        lengths = {len(part) for part in operands if isinstance(part, list)} or {1}
        if len(lengths) > 1:
            raise ValueError("the registers of one gate must have the same size")
        if isinstance(node, ast.QuantumPhase):
            angle = self._context.values.angle(node.argument)
            # In version 2 this is PennyLane's gate, which has the other sign.
            gate, size = GlobalPhaseGate(angle if self._context.version == 3 else -angle), 1
        else:
            size = self.size_of(node.name.name)
            self._context.spend(size * max(lengths) - 1)
            gate = self.gate(node.name.name, list(map(self._context.values.angle, node.arguments)))
        for modifier in reversed(node.modifiers):
            gate, size = self._modified(gate, size, modifier, len(operands))
        if isinstance(node, ast.QuantumPhase):
            if not node.modifiers:
                self._context.circuit.global_phase += gate.params[0]
                return
            operands = operands[: gate.num_qubits]
        if len(operands) != gate.num_qubits:
            raise ValueError(f"{gate.name!r} acts on {gate.num_qubits} qubits, not {len(operands)}")
        for index in range(max(lengths)):
            self._context.circuit.append(
                gate, [q if isinstance(q, Qubit) else q[index] for q in operands]
            )

    def _modified(
        self, gate: Gate, size: int, modifier: ast.QuantumGateModifier, width: int
    ) -> tuple[Gate, int]:
        """A gate of some size under one modifier, and its size then."""
        if (name := modifier.modifier.name) == "inv":
            return gate.inverse(), size
        if name == "pow":
            exponent = float(self._context.values.angle(modifier.argument))
            repeats = abs(int(exponent)) if is_repetition(gate, exponent) else 1
            self._context.spend(size * max(repeats - 1, 0))
            return powered(gate, exponent), size * repeats
        count = self._context.values.integer(modifier.argument) if modifier.argument else 1
        if not 0 < count <= width - gate.num_qubits:
            raise ValueError(f"{count} controls do not fit a gate on {width} qubits")
        return gate.control(count, ctrl_state=None if name == "ctrl" else 0, annotated=False), size

    def gate(self, name: str, angles: list[Angle]) -> Gate:
        if (known := self._gates.get(name)) is None:
            raise ValueError(f"gate {name!r} is not defined")
        if name == "ms" and name not in self._sizes and len(angles) == 2:
            angles.append(HALF_PI)
        if len(angles) != known.num_params:
            raise ValueError(f"gate {name!r} takes {known.num_params} angles, not {len(angles)}")
        return known.constructor(*angles)

    def define(self, node: ast.QuantumGateDefinition) -> None:
        if (name := node.name.name) in self._sizes:
            raise ValueError(f"gate {name!r} is already defined")
        sizes = []
        for inner in syntax.walk(node.body):
            if isinstance(inner, ast.QuantumGate):
                if inner.name.name not in self._gates:
                    raise ValueError(f"gate {inner.name.name!r} is not defined")
                sizes.append(self._sizes.get(inner.name.name, _Size()))
        size = _Size(sum(s.gates for s in sizes) or 1, 1 + max((s.depth for s in sizes), default=0))
        require(size.depth, MAX_NESTING, "gate definitions are nested too deeply")
        require(size.gates, MAX_GATES, f"gate {name!r} expands to too many gates")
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
            outer = self._context.circuit, self._gates
            # The call has paid for the body already.
            self._context.spent -= self._sizes[name].gates + 1
            self._context.circuit, self._gates = body, gates
            with self._context.scope(
                dict(zip(formal, [*angles, *body.qubits], strict=True)), closed=True
            ):
                self._context.run(node.body)
            self._context.circuit, self._gates = outer
            gate = Gate(name, body.num_qubits, list(angles))
            gate.definition = body
            self._built[key] = with_true_name(gate)
        return self._built[key]

    def pragma(self, command: str) -> None:
        """Most pragmas are advice to some other compiler. Two of Braket's change the circuit."""
        if found := re.fullmatch(r"braket\s+unitary\s*\((.*)\)(.*)", command):
            qubits = []
            for name, index in re.findall(r"(\$?\w+)\s*(?:\[\s*(\d+)\s*\])?", found[2]):
                qubit = self._context.operand(ast.Identifier(name))
                qubits.append(qubit[int(index)] if index else qubit)
            self._context.circuit.append(braket_unitary(found[1]), qubits[::-1])
        elif re.match(r"braket\s+noise\b", command):
            raise ValueError("a trap cannot run noise; remove it, and simulate with noisy=True")
