"""Rewrites circuits instruction by instruction, and expands gates into their definitions.

Qiskit and Aer identify gates by name. Whatever hands them a user's circuit expands it here first.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence

from qiskit.circuit import (
    AnnotatedOperation,
    BoxOp,
    Clbit,
    ControlFlowOp,
    Gate,
    Operation,
    Parameter,
    QuantumCircuit,
    Qubit,
)
from qiskit.circuit.library import (
    MultiplierGate,
    PermutationGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Clifford
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

from qiskit_gms_plugin.device.instructions import (
    NON_GATES,
    SIMULATOR_INSTRUCTIONS,
    is_library_operation,
    is_non_gate,
    is_simulator_instruction,
)
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.program.angles import Angle

STANDARD_GATES = get_standard_gate_name_mapping()

Rewrite = Callable[[Operation], Operation | QuantumCircuit]
"""Gives an operation's replacement: an operation, or a circuit to rewrite in its place."""


def rewritten(
    circuit: QuantumCircuit, rewrite: Rewrite, into: QuantumCircuit | None = None
) -> QuantumCircuit:
    """A copy with every operation rewritten, those in control flow included.

    Each body of control flow comes to hold the very qubits that it acts on, which Qiskit's
    OpenQASM 2 exporter and its drawer take for granted.

    Args:
        circuit: It is left as it is.
        rewrite: Sees each operation through ``operation_of``, and control flow after its bodies.
        into: An empty circuit of the same size to fill, instead of one like ``circuit``.
    """
    result = circuit.copy_empty_like() if into is None else into
    result.global_phase = 0.0
    _append(result, circuit, result.qubits, result.clbits, rewrite)
    return result


def _append(
    result: QuantumCircuit,
    circuit: QuantumCircuit,
    qubits: Sequence[Qubit],
    clbits: Sequence[Clbit],
    rewrite: Rewrite,
) -> None:
    result.global_phase += circuit.global_phase
    outer = dict(zip([*circuit.qubits, *circuit.clbits], [*qubits, *clbits], strict=True))
    for item in circuit.data:
        operation = operation_of(item)
        own = [outer[bit] for bit in item.qubits], [outer[bit] for bit in item.clbits]
        if isinstance(operation, ControlFlowOp):
            operation = operation.replace_blocks(
                [rewritten(body, rewrite, empty_like(body, own[0])) for body in operation.blocks]
            )
        replacement = rewrite(operation)
        if not isinstance(replacement, QuantumCircuit):
            result.append(replacement, *own, copy=False)
        elif isinstance(operation, ControlFlowOp):
            result.compose(replacement, *own, inplace=True, inline_captures=True, copy=False)
        else:
            _append(result, replacement, *own, rewrite)


def empty_like(circuit: QuantumCircuit, qubits: Iterable[Qubit]) -> QuantumCircuit:
    """An empty circuit on some qubits, or a register, with the classical side of another."""
    empty = QuantumCircuit(
        qubits,
        circuit.clbits,
        *circuit.cregs,
        name=circuit.name,
        inputs=circuit.iter_input_vars(),
        captures=circuit.iter_captures(),
    )
    for variable in circuit.iter_declared_vars():
        empty.add_uninitialized_var(variable)
    for stretch in circuit.iter_declared_stretches():
        empty.add_stretch(stretch)
    return empty


def unused_name(name: str, taken: Container[str]) -> str:
    """The name, with as many underscores after it as make it free."""
    while name in taken:
        name += "_"
    return name


def expanded(
    circuit: QuantumCircuit, keep: Callable[[Operation], bool], open_boxes: bool = False
) -> QuantumCircuit:
    """A copy in which only the gates to ``keep``, and those without a definition, remain whole."""

    def rewrite(operation: Operation) -> Operation | QuantumCircuit:
        if isinstance(operation, ControlFlowOp):
            return operation.body if open_boxes and isinstance(operation, BoxOp) else operation
        if keep(operation) or is_non_gate(operation) or is_simulator_instruction(operation):
            return operation
        if (definition := definition_of(operation)) is not None:
            return definition
        has_matrix = isinstance(operation, Gate) and hasattr(operation, "__array__")
        return UnitaryGate(operation.to_matrix()) if has_matrix else operation

    return rewritten(circuit, rewrite)


def is_standard(operation: Operation) -> bool:
    """Whether an operation is the standard gate, or the matrix gate, that its name stands for."""
    if (standard := STANDARD_GATES.get(operation.name)) is None:
        return isinstance(operation, UnitaryGate) and operation.name == "unitary"
    return isinstance(operation, standard.base_class)


def definition_of(operation: Operation) -> QuantumCircuit | None:
    """The circuit that defines an operation, or None if it is opaque."""
    if isinstance(operation, Clifford):
        return operation.to_circuit()
    if isinstance(operation, AnnotatedOperation | PermutationGate):
        return unrolled_by_qiskit(circuit_of(operation), whole=["mcx"])
    return getattr(operation, "definition", None)


def circuit_of(operation: Operation) -> QuantumCircuit:
    """A circuit that holds just one operation."""
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits)
    return circuit


def unrolled_by_qiskit(
    circuit: QuantumCircuit, hls_config: HLSConfig | None = None, whole: Iterable[str] = ()
) -> QuantumCircuit:
    """Qiskit's own high-level synthesis, told that no qubit is known to be zero.

    Args:
        circuit: Its own definitions are expanded before Qiskit can mistake their names.
        hls_config: The methods to use for the gates that it names.
        whole: The names of library gates, beyond the standard ones, to leave as they are.
    """
    configured = hls_config.methods if hls_config else {}

    def rewrite(operation: Operation) -> Operation | QuantumCircuit:
        if isinstance(operation, AnnotatedOperation):
            base = rewrite(operation.base_op)
            if isinstance(base, QuantumCircuit):
                body, base = rewritten(base, rewrite), Gate("defined", base.num_qubits, [])
                base.definition = body
            return AnnotatedOperation(base, operation.modifiers)
        # Qiskit's synthesis of a multiplier is not the operator that the gate is defined as.
        is_for_qiskit = is_library_operation(operation) and not isinstance(
            operation, MultiplierGate
        )
        if is_for_qiskit or operation.name in configured:
            return operation
        definition = getattr(operation, "definition", None)
        return (
            operation if definition is None or is_simulator_instruction(operation) else definition
        )

    basis = [*STANDARD_GATES, *NON_GATES, *SIMULATOR_INSTRUCTIONS, "gms", "collective", "unitary"]
    basis += [name for name in whole if name not in configured]
    unroll = HighLevelSynthesis(hls_config, basis_gates=basis, qubits_initially_zero=False)
    return unroll(rewritten(circuit, rewrite))


def bound_copy(circuit: QuantumCircuit, values: Mapping[Parameter, Angle]) -> QuantumCircuit:
    """The circuit with values bound. Unlike ``assign_parameters``, this shares no gate with it."""

    def own(operation: Operation) -> Operation:
        # Not even a deep copy of the circuit would copy the gates inside its control flow.
        is_unbound = isinstance(operation, Gate) and operation.is_parameterized()
        return operation.copy() if is_unbound else operation

    return rewritten(circuit, own).assign_parameters(values)
