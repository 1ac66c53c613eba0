"""Spells a compiled circuit in the standard gates that Aer knows."""

from __future__ import annotations

from qiskit.circuit import BoxOp, ControlFlowOp, ForLoopOp, Operation, QuantumCircuit
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin.algebra.permutations import sorting_swaps
from qiskit_gms_plugin.device.definitions import rewritten
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.device.instructions import WHOLE_STATE_INSTRUCTIONS
from qiskit_gms_plugin.device.resources import count_resources
from qiskit_gms_plugin.device.time_units import in_seconds
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.measured.matrix import within
from qiskit_gms_plugin.simulation.noise import Noise, Step, events


def in_aer_control_flow(circuit: QuantumCircuit, model: ErrorModel) -> QuantumCircuit:
    """A copy without the control flow that Aer lacks.

    Each box becomes its body, and a delay for the rest of its duration. A loop loses a variable
    that it does not use.
    """
    _require_no_variables(circuit)

    def rewrite(operation: Operation) -> Operation | QuantumCircuit:
        for block in getattr(operation, "blocks", ()):
            _require_no_variables(block)
        if isinstance(operation, ForLoopOp):
            rounds, variable, body = operation.params
            return operation if variable in body.parameters else ForLoopOp(rounds, None, body)
        if not isinstance(operation, BoxOp):
            return operation
        body = operation.body.copy()
        rest = in_seconds(operation.duration, operation.unit)
        if rest and (rest := rest - count_resources(body, model).duration) > 0:
            body.barrier()
            body.delay(rest, unit="s")
        return body

    return rewritten(circuit, rewrite)


def _require_no_variables(circuit: QuantumCircuit) -> None:
    if circuit.num_vars:
        raise TranspilerError(
            "Aer cannot run classical variables. Store values in classical bits, and loop over a "
            "Parameter."
        )


def in_standard_gates(circuit: QuantumCircuit, model: ErrorModel | None) -> QuantumCircuit:
    """The circuit in ``rxx``, ``r`` and ``rz``, with the model's errors as channels."""
    result = circuit.copy_empty_like()
    for event in events(circuit, model):
        if isinstance(event, Noise):
            result.append(event.channel(), [event.qubit], copy=False)
            continue
        operation, qubits, clbits = event
        if isinstance(operation, ControlFlowOp):
            operation = operation.replace_blocks(
                in_standard_gates(b, model and within(model, qubits)) for b in operation.blocks
            )
        if isinstance(operation, GMSGate):
            for (first, second), angle in operation.couplings.items():
                result.rxx(angle, qubits[first], qubits[second])
        elif isinstance(operation, CollectiveGate):
            result.r(*operation.params[:2], qubits)
        else:
            append_for_aer(result, Step(operation, qubits, clbits))
    return result


def append_for_aer(circuit: QuantumCircuit, step: Step) -> None:
    """Append a step. Aer ignores the order of a whole state's qubits, so swaps supply it."""
    operation, qubits, clbits = step
    if operation.name not in WHOLE_STATE_INSTRUCTIONS or len(qubits) != circuit.num_qubits:
        circuit.append(operation, qubits, clbits, copy=False)
        return
    swaps = sorting_swaps(qubits)
    for swap in swaps:
        circuit.swap(*swap)
    circuit.append(operation, circuit.qubits, clbits, copy=False)
    for swap in reversed(swaps):
        circuit.swap(*swap)
