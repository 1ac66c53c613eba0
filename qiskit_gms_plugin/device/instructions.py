"""Tells instructions apart by what they are. A name alone proves nothing: users choose them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qiskit.circuit import (
    Barrier,
    BreakLoopOp,
    ClassicalRegister,
    Clbit,
    ContinueLoopOp,
    Delay,
    Gate,
    Measure,
    Operation,
    Reset,
    Store,
)
from qiskit.circuit.classical import expr

WHOLE_STATE_INSTRUCTIONS = (
    "save_amplitudes",
    "save_amplitudes_sq",
    "save_clifford",
    "save_matrix_product_state",
    "save_stabilizer",
    "save_state",
    "save_statevector",
    "save_statevector_dict",
    "save_superop",
    "save_unitary",
    "set_density_matrix",
    "set_matrix_product_state",
    "set_stabilizer",
    "set_statevector",
    "set_superop",
    "set_unitary",
)
"""Aer's instructions that must act on every qubit of their circuit."""

SIMULATOR_INSTRUCTIONS = (
    *WHOLE_STATE_INSTRUCTIONS,
    "save_density_matrix",
    "save_expval",
    "save_expval_var",
    "save_probabilities",
    "save_probabilities_dict",
    "kraus",
    "qerror_loc",
    "quantum_channel",
    "roerror",
    "superop",
)

NON_GATES = frozenset(
    {"barrier", "break_loop", "continue_loop", "delay", "measure", "reset", "store"}
)
_NON_GATE_CLASSES = (Barrier, BreakLoopOp, ContinueLoopOp, Delay, Measure, Reset, Store)
_LIBRARIES = ("qiskit.circuit.library.", "qiskit.quantum_info.", "qiskit_gms_plugin.device.")


def is_non_gate(operation: Operation) -> bool:
    """Whether this is one of Qiskit's own instructions that ``NON_GATES`` names."""
    return isinstance(operation, _NON_GATE_CLASSES)


def is_simulator_instruction(operation: Operation) -> bool:
    """Whether this saves or sets Aer's state, or is a noise channel."""
    if operation.name not in SIMULATOR_INSTRUCTIONS or isinstance(operation, Gate):
        return False
    return type(operation).__module__.startswith("qiskit_aer.") or operation.definition is None


def is_library_operation(operation: Operation) -> bool:
    """Whether Qiskit or this package fixes the operation's meaning, and that of its base gate."""
    kind = getattr(operation, "base_class", type(operation))
    base = getattr(operation, "base_gate", None)
    return kind.__module__.startswith(_LIBRARIES) and (base is None or is_library_operation(base))


def clbits_in(value: Any) -> Iterator[Clbit]:
    """The classical bits that a condition, a switch's target or a side of a store mentions."""
    value = value[0] if isinstance(value, tuple) else value
    for each in [v.var for v in expr.iter_vars(value)] if isinstance(value, expr.Expr) else [value]:
        if isinstance(each, Clbit | ClassicalRegister):
            yield from [each] if isinstance(each, Clbit) else each
