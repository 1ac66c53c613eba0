"""Step 1: reads a Qiskit circuit into a program, gate for gate. It optimises nothing."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from qiskit.circuit import (
    AnnotatedOperation,
    Clbit,
    ControlFlowOp,
    ControlledGate,
    Gate,
    Operation,
    ParameterExpression,
    QuantumCircuit,
    Store,
)
from qiskit.circuit.library import ModularAdderGate, PauliEvolutionGate, UnitaryGate
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import HLSConfig

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import X
from qiskit_gms_plugin.compiler.limits import check_nesting, check_size, gates_for_matrix
from qiskit_gms_plugin.compiler.standard_gates import RULES
from qiskit_gms_plugin.dense.shannon import write_unitary
from qiskit_gms_plugin.device.definitions import circuit_of, definition_of, unrolled_by_qiskit
from qiskit_gms_plugin.device.gates import GMSGate, angles_of
from qiskit_gms_plugin.device.instructions import (
    clbits_in,
    is_library_operation,
    is_non_gate,
    is_simulator_instruction,
)
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.device.time_units import in_seconds
from qiskit_gms_plugin.program.angles import Angle, Rounding, Tolerance, as_written
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Cliques, Fence, Program, WideGate, pair

VARIABLES = "variables"
"""The one classical wire that stands for all of a circuit's variables."""


WIDE_GATES = (AnnotatedOperation, ControlledGate, ModularAdderGate)
"""The library gates that may have a construction of their own."""


def read_plain(circuit: QuantumCircuit, width: int | None = None) -> Program:
    """A circuit with every gate expanded by its definition, on ``width`` qubits or its own."""
    return Reader(Tolerance(), keep_wide=False).read(circuit, width or circuit.num_qubits)


class Reader:
    """Reads one circuit, and later the definitions of its wide gates, within the size limit.

    Args:
        tolerance: What may be rounded in the angles of a gate that is given as a matrix.
        opaque: Names of instructions without a definition that the target runs as they are.
        hls_config: Qiskit synthesis methods for the gates that it names.
        keep_wide: Leave each gate that may have a construction of its own as a ``WideGate``.
    """

    def __init__(
        self,
        tolerance: Tolerance,
        opaque: Collection[str] = (),
        hls_config: HLSConfig | None = None,
        keep_wide: bool = True,
    ) -> None:
        self._rounding = Rounding(tolerance)
        self._opaque, self._hls_config, self._keep_wide = opaque, hls_config, keep_wide
        methods = hls_config.methods if hls_config else {}
        self._configured = {name for name, chosen in methods.items() if list(chosen) != ["gms"]}
        self._builder = Builder(0)
        self._size = 0

    def read(self, circuit: QuantumCircuit, width: int) -> Program:
        """The circuit on the first of ``width`` qubits. Bodies of control flow stay unread."""
        self._builder, before = Builder(width), self._rounding.error
        self._circuit(circuit, range(circuit.num_qubits), circuit.clbits, 0)
        self._builder.error = self._rounding.error - before
        return self._builder.build()

    def read_definition(self, operation: Operation) -> Program:
        """The definition of a ``WideGate``, on that gate's own qubits."""
        if (definition := definition_of(operation)) is None:
            definition = circuit_of(UnitaryGate(_nearest_unitary(_with_matrix(operation))))
        return self.read(definition, operation.num_qubits)

    def _circuit(
        self, circuit: QuantumCircuit, wires: Sequence[int], clbits: Sequence[Clbit], depth: int
    ) -> None:
        check_nesting(depth)
        self._size += len(circuit.data) - bool(depth)
        check_size(self._size)
        builder = self._builder
        builder.phase += _angle(circuit.global_phase, "global_phase")
        wire_of = dict(zip(circuit.qubits, wires, strict=True))
        clbit_of = dict(zip(circuit.clbits, clbits, strict=True))
        for item in circuit.data:
            qubits, name = list(map(wire_of.__getitem__, item.qubits)), item.name
            if name in RULES and item.is_standard_gate():
                angles = item.params
                RULES[name](builder, qubits, angles and [_angle(value, name) for value in angles])
            else:
                self._operation(
                    operation_of(item), qubits, [clbit_of[c] for c in item.clbits], depth
                )

    def _operation(
        self, operation: Operation, qubits: list[int], clbits: list[Clbit], depth: int
    ) -> None:
        builder, name = self._builder, operation.name
        if isinstance(operation, ControlFlowOp | Store):
            # A condition may read bits that are not among the instruction's own.
            wires = [*clbits, VARIABLES, *_read_bits(operation)]
            builder.append(Fence(name, qubits, wires, operation, clbits))
            return
        if is_non_gate(operation) or is_simulator_instruction(operation):
            wait = in_seconds(operation.params[0], operation.unit) if name == "delay" else 0.0
            builder.append(Fence(name, qubits, clbits, operation, clbits, wait))
            return
        for value in getattr(operation, "params", ()):
            _require_finite(value, name)
        if isinstance(operation, GMSGate):
            self._global_gate(operation, qubits)
        elif name in self._configured:
            unrolled = unrolled_by_qiskit(circuit_of(operation), self._hls_config, whole=["mcx"])
            self._circuit(unrolled, qubits, clbits, depth + 1)
        elif self._keep_wide and _is_wide(operation):
            builder.append(WideGate(qubits, operation))
        elif isinstance(operation, UnitaryGate):
            write_unitary(builder, _nearest_unitary(operation), qubits, self._rounding)
        elif isinstance(operation, PauliEvolutionGate) and (
            terms := pauli_terms(operation, qubits)
        ):
            for term in terms:
                builder.rotate_pauli(*term)
        elif (definition := definition_of(operation)) is not None:
            self._circuit(definition, qubits, clbits, depth + 1)
        elif not isinstance(operation, Gate) and name in self._opaque:
            builder.append(Fence(name, qubits, clbits, operation, clbits))
        else:
            write_unitary(
                builder, _nearest_unitary(_with_matrix(operation)), qubits, self._rounding
            )

    def _global_gate(self, gate: GMSGate, qubits: list[int]) -> None:
        angles = angles_of(gate)
        if isinstance(angles, Cliques):
            angles = Cliques([qubits], _angle(angles.angle, "gms"))
        else:
            angles = {pair(qubits[i], qubits[j]): _angle(a, "gms") for (i, j), a in angles.items()}
        self._builder.couple(angles, dict.fromkeys(qubits, X))


def pauli_terms(
    gate: PauliEvolutionGate, qubits: Sequence[int]
) -> list[tuple[int, int, Angle]] | None:
    """The rotations of a gate's product formula, if it has one: X bits, Z bits and an angle."""
    if not isinstance(gate.synthesis, SuzukiTrotter) or gate.synthesis.atomic_evolution:
        return None
    terms = []
    for letters, indices, angle in gate.synthesis.expand(gate):
        if set(letters) - set("XYZ"):
            return None
        placed = [(letter, qubits[i]) for letter, i in zip(letters, indices, strict=True)]
        x = gf2.mask(qubit for letter, qubit in placed if letter != "Z")
        z = gf2.mask(qubit for letter, qubit in placed if letter != "X")
        terms.append((x, z, _angle(angle, gate.name)))
    return terms


def _is_wide(operation: Operation) -> bool:
    if isinstance(operation, WIDE_GATES):
        return operation.num_qubits > 2
    # What a user's gate does is known only once its definition has been read.
    is_candidate = operation.num_qubits > 3 and not operation.num_clbits
    return is_candidate and not is_library_operation(operation) and bool(definition_of(operation))


def _read_bits(operation: Operation) -> list[Clbit]:
    """The classical bits that a condition or a store mentions."""
    values = (getattr(operation, n, None) for n in ("condition", "target", "lvalue", "rvalue"))
    return [bit for value in values for bit in clbits_in(value)]


def _angle(value: Any, name: str) -> Angle:
    if type(value) is not float:
        if isinstance(value, ParameterExpression) and value.parameters:
            return value
        value = float(value)
    _require_finite(value, name)
    return as_written(value)


def _require_finite(value: Any, name: str) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise TranspilerError(
            f"Cannot compile {name!r}: its angle is {value}. Give it a finite one."
        )


def _with_matrix(operation: Operation) -> Gate:
    if not isinstance(operation, Gate) or not hasattr(operation, "__array__"):
        raise TranspilerError(
            f"Cannot compile {operation.name!r}: it is opaque, with no definition or matrix. "
            "Give it a definition, or remove it."
        )
    return operation


def _nearest_unitary(gate: Gate) -> np.ndarray:
    matrix = np.asarray(gate.to_matrix(), complex)
    gates_for_matrix(matrix)
    error = np.abs(matrix @ matrix.conj().T - np.eye(len(matrix))).max()
    if not error < 1e-5:
        raise TranspilerError(f"Cannot compile {gate.name!r}: its matrix is not unitary.")
    if error < su2.NOISE / 100:
        return matrix
    left, _, right = np.linalg.svd(matrix)
    return np.asarray(left @ right)
