"""Step 2: finds the multiply-controlled gates and adders among wide gates, and opens the others."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
import scipy.linalg
from qiskit.circuit import AnnotatedOperation, ControlledGate, ControlModifier, Gate, Operation
from qiskit.circuit.library import (
    CCXGate,
    ModularAdderGate,
    PhaseGate,
    RXGate,
    RYGate,
    RZGate,
    U1Gate,
)
from qiskit.quantum_info import Operator

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.compiler.recover import recover_gate
from qiskit_gms_plugin.dense.controlled import controlled_form
from qiskit_gms_plugin.dense.evolution import is_bound
from qiskit_gms_plugin.device.definitions import STANDARD_GATES, circuit_of, is_standard
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Adder, MultiControlled, Program, WideGate

ReadDefinition = Callable[[Operation], Program]
"""Reads the definition of a wide gate, as a program on that gate's own qubits."""

_TOFFOLI = CCXGate()
_ROTATION_AXES = {RXGate: X, RYGate: Y, RZGate: Z}


def recognise(program: Program, read_definition: ReadDefinition) -> Program:
    """The program with each ``WideGate`` as a ``MultiControlled``, an ``Adder`` or its parts."""
    if WideGate not in map(type, program.ops):
        return program
    builder = Builder.replacing(program)
    for op in program.ops:
        if not isinstance(op, WideGate):
            builder.append(op)
        elif isinstance(op.source, ModularAdderGate):
            builder.append(Adder(op.qubits))
        elif (parts := _controlled_parts(op.source)) and (eigen := _eigenphases(parts[0])):
            builder.append(MultiControlled(op.qubits, parts[1], *eigen, op.source))
        else:
            body = recognise(read_definition(op.source), read_definition)
            builder.extend(_by_action(body, op.source) or body, op.qubits)
    return builder.build(program.permutation)


def with_toffolis_open(program: Program) -> Program:
    """A recognised program with its gates on three qubits written by their definitions."""
    if MultiControlled not in map(type, program.ops):
        return program
    builder = Builder.replacing(program)
    for op in program.ops:
        if type(op) is MultiControlled and len(op.qubits) == 3:
            is_plain = op.source is _TOFFOLI
            builder.extend(_toffoli() if is_plain else read_plain(circuit_of(op.source)), op.qubits)
        else:
            builder.append(op)
    return builder.build(program.permutation)


@cache
def _toffoli() -> Program:
    return read_plain(circuit_of(_TOFFOLI))


def _by_action(body: Program, source: Operation) -> Program | None:
    """A definition as the one wide gate that it is proved to be."""
    if body.num_qubits < 4 or not is_bound(body := with_toffolis_open(body)):
        return None
    if (recovered := recover_gate(body)) or not (form := controlled_form(body)):
        return recovered
    builder = Builder(body.num_qubits, form.phase, body.error + form.error)
    eigen = _diagonalised(form.matrix.tobytes())
    builder.append(MultiControlled([*form.controls, form.target], form.state, *eigen, source))
    return builder.build()


def _controlled_parts(operation: Operation) -> tuple[Gate, int] | None:
    """The one-qubit gate under the controls, and their state."""
    if isinstance(operation, AnnotatedOperation):
        if len(operation.modifiers) != 1 or not isinstance(operation.modifiers[0], ControlModifier):
            return None
        base, controls = operation.base_op, operation.modifiers[0]
    elif isinstance(operation, ControlledGate):
        base, controls = operation.base_gate, operation
        # CUGate carries a fourth angle that its base gate lacks.
        if len(operation.params) != len(base.params) or len(base.params) > 3:
            return None
        # Qiskit defines a controlled gate by its base's name, whatever the base does.
        if base.name in STANDARD_GATES and not is_standard(base):
            return None
    else:
        return None
    simple = isinstance(base, Gate) and operation.num_qubits == controls.num_ctrl_qubits + 1
    return (base, controls.ctrl_state) if simple else None


def _eigenphases(gate: Gate) -> tuple[su2.Gate, Angle, Angle] | None:
    """``V, a, b`` with ``gate = V diag(exp(ia), exp(ib)) V^dagger``, ``a`` zero if it can be."""
    if gate.is_parameterized():
        if gate.base_class in (PhaseGate, U1Gate):
            return su2.IDENTITY, 0.0, gate.params[0]
        if (axis := _ROTATION_AXES.get(gate.base_class)) is not None:
            return su2.FROM_Z[axis], -gate.params[0] / 2, gate.params[0] / 2
        return None
    if not hasattr(gate, "__array__"):
        if gate.definition is None:
            return None
        matrix = Operator(gate).data
    else:
        matrix = gate.to_matrix()
    return _diagonalised(np.asarray(matrix, complex).tobytes())


@lru_cache(maxsize=256)
def _diagonalised(data: bytes) -> tuple[su2.Gate, float, float]:
    triangle, vectors = scipy.linalg.schur(np.frombuffer(data, complex).reshape(2, 2), "complex")
    phases = np.angle(np.diagonal(triangle))
    order = np.argsort(np.abs(phases), kind="stable")
    # Each eigenvector's phase is free; a real first entry keeps a Clifford basis Clifford.
    a, b = vectors[:, order[0]]
    scale = abs(a) / a if abs(a) > su2.NOISE else abs(b) / b
    low, high = phases[order].tolist()
    return (complex(a * scale), complex(b * scale)), low, high
