"""Makes the global gates inside control flow safe to bind again and again.

Copies of a circuit share the Python gates in its bodies. Each binding writes one entry of such a
gate's ``params`` and reads back all of them, so with two unbound entries the second binding meets
the values of the first, and Qiskit panics. A gate with one unbound entry is safe.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from qiskit.circuit import Operation, Parameter, QuantumCircuit, Qubit

from qiskit_gms_plugin.device.definitions import empty_like, rewritten
from qiskit_gms_plugin.device.gates import GMSGate, OneParameterGMSGate
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import Pair, coupled_qubits


def with_bindable_gates(
    body: QuantumCircuit, qubits: Sequence[Qubit], unbound: Collection[Parameter]
) -> QuantumCircuit:
    """A body of control flow moved onto ``qubits``, each gate with at most one unbound entry.

    ``unbound`` are the parameters that a user will bind, unlike those of loops. A gate whose
    angles differ and hold several of them is split into one gate for each.
    """

    def rewrite(operation: Operation) -> Operation | QuantumCircuit:
        operation = bindable(operation, unbound)
        return _split(operation) if _is_unsafe(operation, unbound) else operation

    return rewritten(body, rewrite, empty_like(body, qubits))


def bindable(operation: Operation, unbound: Collection[Parameter]) -> Operation:
    """The operation with one unbound entry, if it is a global gate of just one parameter."""
    if not _is_unsafe(operation, unbound):
        return operation
    parameter, *others = {p for angle in operation.params for p in _parameters_of(angle)}
    return operation if others else OneParameterGMSGate(operation, parameter)


def _parameters_of(angle: Angle) -> Collection[Parameter]:
    return getattr(angle, "parameters", ())


def _is_unsafe(operation: Operation, unbound: Collection[Parameter]) -> bool:
    if not isinstance(operation, GMSGate):
        return False
    return sum(any(p in unbound for p in _parameters_of(a)) for a in operation.params) > 1


def _split(gate: GMSGate) -> QuantumCircuit:
    groups: dict[object, dict[Pair, Angle]] = {}
    numbers = {}
    for key, angle in gate.couplings.items():
        if not (symbols := _parameters_of(angle)):
            numbers[key] = angle
        else:
            groups.setdefault(frozenset(symbols) if len(symbols) == 1 else str(angle), {})[key] = (
                angle
            )
    circuit = QuantumCircuit(gate.num_qubits)
    parts = list(groups.values())
    # Numbers can join angles of one parameter, but would tell apart the entries of any others.
    host = next((part for label, part in groups.items() if isinstance(label, frozenset)), None)
    if host is not None:
        host.update(numbers)
    elif numbers:
        parts.append(numbers)
    for part in parts:
        qubits = list(coupled_qubits(part))
        angles = {(qubits.index(i), qubits.index(j)): angle for (i, j), angle in part.items()}
        circuit.append(GMSGate(len(qubits), angles), qubits)
    return circuit
