"""Recognises the trap's gates by their definitions, after a file has made plain gates of them."""

from __future__ import annotations

import copy
import re

import numpy as np
from qiskit.circuit import CircuitInstruction, Gate, Operation, ParameterExpression
from qiskit.circuit.exceptions import CircuitError
from qiskit.circuit.library import RGate, RXXGate, RZGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.program.ops import pair

# Exporters number the gates that share a name.
_NAME = re.compile(r"(gms|collective|rxx|rz|r)(?:_\d+)*")
_STANDARD = {"r": (RGate, 1, 2), "rz": (RZGate, 1, 1), "rxx": (RXXGate, 2, 1)}
_OURS = (GMSGate, CollectiveGate, RGate, RZGate, RXXGate)


def operation_of(item: CircuitInstruction) -> Operation:
    """An instruction's operation through ``as_native``, with the values that its circuit bound.

    Copies of a circuit share the Python gates inside its control flow, and Qiskit binds those in
    place. Only ``item.params`` then tells what this copy holds.

    Raises:
        CircuitError: If binding another copy has overwritten a gate that is not ours.
    """
    operation = item.operation
    if item.is_standard_gate() or not isinstance(operation, Gate):
        return operation
    if all(map(_is_same, item.params, operation.params)):
        return as_native(operation)
    if not isinstance(operation, GMSGate | CollectiveGate):
        raise CircuitError(
            f"Binding a copy of this circuit has overwritten {item.name!r} inside its control "
            "flow. Build the circuit anew, compile it unbound, and bind the result."
        )
    operation = operation.copy()
    operation.params = item.params
    return operation


def _is_same(first: object, second: object) -> bool:
    if not isinstance(first, float | ParameterExpression):
        return True
    return bool(first == second or first != first)


def as_native(operation: Operation) -> Operation:
    """The gate of ours that a plain one is defined as, or else the operation itself."""
    if isinstance(operation, _OURS) or not isinstance(operation, Gate):
        return operation
    if not (match := _NAME.fullmatch(operation.name)) or operation.definition is None:
        return operation
    label = operation.label
    if match[1] in _STANDARD:
        kind, *shape = _STANDARD[match[1]]
        if [operation.num_qubits, len(operation.params)] != shape:
            return operation
        standard = kind(*operation.params, label=label)
        return standard if is_defined_as(operation, standard) else operation
    body = operation.definition
    if body.global_phase != 0:
        return operation
    parts = [
        (operation_of(item), [body.find_bit(qubit).index for qubit in item.qubits])
        for item in body.data
    ]
    if match[1] == "gms" and all(isinstance(gate, RXXGate) for gate, _ in parts):
        couplings = {pair(*qubits): gate.params[0] for gate, qubits in parts}
        if len(couplings) == len(parts) and operation.num_qubits > 1:
            return GMSGate(operation.num_qubits, couplings, label)
    covered = sorted(qubit for _, qubits in parts for qubit in qubits)
    if match[1] == "collective" and parts and covered == list(range(operation.num_qubits)):
        first = parts[0][0]
        if all(isinstance(gate, RGate) and gate.params == first.params for gate, _ in parts):
            return CollectiveGate(operation.num_qubits, first.params[0], first.params[1], label)
    return operation


def is_defined_as(gate: Gate, standard: Gate) -> bool:
    """Whether a gate's definition has a standard gate's matrix, global phase included.

    Unbound angles are compared at three random points, of both signs and beyond one period.
    """
    body, angles = gate.definition, standard.params
    symbols = {p for angle in angles for p in getattr(angle, "parameters", ())}
    if not symbols.issuperset(body.parameters):
        return False
    for scale in (1.0, -3.0, 20.0) if symbols else (1.0,):
        bound, wanted = body, standard
        try:
            if symbols:
                draws = scale * np.random.default_rng(len(symbols)).uniform(0.3, 1, len(symbols))
                values = dict(zip(sorted(symbols, key=str), draws.tolist(), strict=True))
                bound = body.assign_parameters(values, strict=False)
                wanted = copy.copy(standard)
                wanted.params = [
                    a.bind_all(values) if isinstance(a, ParameterExpression) else a for a in angles
                ]
            if not np.abs(Operator(bound).data - wanted.to_matrix()).max() < 1e-11:
                return False
        except (QiskitError, ArithmeticError, TypeError):
            # No matrix, or no real angle at this point: then it is not shown to be that gate.
            return False
    return True
