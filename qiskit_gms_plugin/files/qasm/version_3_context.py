"""What the statements of an OpenQASM 3 program share: the circuit, its names and its limits."""

from __future__ import annotations

import re
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from qiskit.circuit import (
    ClassicalRegister,
    Clbit,
    Duration,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
)
from qiskit.circuit.classical import expr

from qiskit_gms_plugin.checks import MAX_CLBITS, MAX_GATES, MAX_NESTING, MAX_QUBITS
from qiskit_gms_plugin.device.definitions import unused_name
from qiskit_gms_plugin.files.qasm.source import Source
from qiskit_gms_plugin.files.qasm.version_3_values import Evaluator


def require(value: int, limit: int, what: str) -> None:
    """Raise ``ValueError`` if a value is over its limit."""
    if value > limit:
        raise ValueError(f"{what}; the limit is {limit:,}")


class Context:
    """The circuit so far, and the names in scope. ``run`` writes statements to it."""

    def __init__(
        self, source: Source, version: int, values: Evaluator, run: Callable[[Sequence[Any]], None]
    ) -> None:
        self.source, self.version, self.values, self.run = source, version, values, run
        self.circuit = QuantumCircuit()
        self.spent = self.depth = 0
        self._declare_physical_qubits()

    @contextmanager
    def scope(self, names: Mapping[str, Any] | None = None, closed: bool = False) -> Iterator[None]:
        """A new scope. A ``closed`` one, for a gate or subroutine, sees only the global names."""
        outer = self.values.scope
        self.depth += 1
        require(self.depth, MAX_NESTING, "blocks are nested too deeply")
        self.values.scope = ChainMap(dict(names or {}), *outer.maps[-2 if closed else 0 :])
        yield
        self.values.scope = outer
        self.depth -= 1

    def spend(self, gates: int) -> None:
        """Count some gates against the limit."""
        self.spent += gates
        require(self.spent, MAX_GATES, "the circuit expands to too many gates")

    def declare(self, name: str, value: Any) -> None:
        if name in self.values.scope.maps[0]:
            raise ValueError(f"{name!r} is already defined")
        self.values.scope[name] = value

    def _declare_physical_qubits(self) -> None:
        last = max(
            re.finditer(r"\$(\d+)", self.source.code), key=lambda m: float(m[1]), default=None
        )
        if last is None:
            return
        if float(last[1]) >= MAX_QUBITS:
            raise self.source.error_at(
                last.start(), f"too many qubits; the limit is {MAX_QUBITS:,}"
            )
        self.circuit.add_bits(qubits := [Qubit() for _ in range(int(last[1]) + 1)])
        self.values.scope.update({f"${index}": qubit for index, qubit in enumerate(qubits)})

    def declare_bits(self, name: str, size: Any, bit: type, register: type) -> None:
        circuit, count = self.circuit, self.values.integer(size) if size else 1
        if bit is Qubit:
            require(circuit.num_qubits + count, MAX_QUBITS, "too many qubits")
            if "$0" in self.values.scope:
                raise ValueError("a file cannot both declare qubits and use physical ones")
        else:
            require(circuit.num_clbits + count, MAX_CLBITS, "too many classical bits")
        if size is None:
            circuit.add_bits([declared := bit()])
        else:
            circuit.add_register(declared := register(count, self._register_name(name)))
        self.declare(name, declared)

    def _register_name(self, name: str) -> str:
        """A name that OpenQASM 2 allows too, as Qiskit's importer makes it, and that is free."""
        name = re.sub(r"\W", "_", name)
        name = name if re.match("[a-z]", name) else f"esc_{name}"
        return unused_name(name, {each.name for each in [*self.circuit.qregs, *self.circuit.cregs]})

    def alias(self, name: str, bits: Any) -> None:
        if isinstance(bits, Sequence | ClassicalRegister) and isinstance(bits[0], Clbit):
            bits = ClassicalRegister(name=self._register_name(name), bits=list(bits))
            self.circuit.add_register(bits)
        self.declare(name, bits)

    def duration(self, node: Any) -> tuple[Any, str | None]:
        value = self.values.value(node)
        if isinstance(value, Duration):
            return value.value(), value.unit()
        if not isinstance(value, expr.Expr):
            raise ValueError("a duration needs a unit, such as ns")
        return value, None

    def operand(self, node: Any) -> Qubit | list[Qubit]:
        value = self.values.value(node)
        if isinstance(value, Qubit):
            return value
        if not isinstance(value, QuantumRegister | list) or not all(
            isinstance(q, Qubit) for q in value
        ):
            raise ValueError("a qubit is needed here")
        return list(value)

    def qubits(self, nodes: Sequence[Any]) -> list[Qubit]:
        """The qubits of some operands, or without any all qubits."""
        operands = list(map(self.operand, nodes)) or [self.circuit.qubits]
        qubits = [q for part in operands for q in ([part] if isinstance(part, Qubit) else part)]
        return list(dict.fromkeys(qubits))
