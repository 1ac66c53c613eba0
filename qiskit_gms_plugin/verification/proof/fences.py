"""What must agree between the fences whose marks have cancelled: their bits, order and bodies."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from qiskit.circuit import (
    CircuitInstruction,
    Clbit,
    ForLoopOp,
    Gate,
    QuantumCircuit,
    SwitchCaseOp,
)

from qiskit_gms_plugin.device.definitions import bound_copy
from qiskit_gms_plugin.device.instructions import clbits_in
from qiskit_gms_plugin.verification.proof.steps import Fence, Step, UnreadableError

_JUMPS = ("break_loop", "continue_loop")
_KNOWN = ("measure", "reset", "if_else", "while_loop", "for_loop", "switch_case", *_JUMPS)


def signature(item: CircuitInstruction) -> list[Any]:
    """All that defines a fence but its qubits and its bodies' gates."""
    operation = item.operation
    if (
        item.name not in _KNOWN
        or isinstance(operation, Gate)
        or getattr(operation, "definition", None)
    ):
        raise UnreadableError(f"it cannot follow {item.name!r}")
    choice = getattr(operation, "condition", None)
    if isinstance(operation, SwitchCaseOp):
        choice = operation.target, [values for values, _ in operation.cases_specifier()]
    elif isinstance(operation, ForLoopOp):
        choice = None, operation.params[0]
    blocks = [list(block.clbits) for block in getattr(operation, "blocks", ())]
    return [item.name, list(item.clbits), choice, blocks]


def spanning(source: Sequence[Step], compiled: Sequence[Step], width: int) -> Iterator[list[Step]]:
    """Both lists of steps, with each fence on the qubits that need marks.

    A compiler may widen a body to spectators, on which it must then be the identity. A jump ends
    the gates on all qubits.
    """
    waiting = [step for step in source if isinstance(step, Fence) and step.item.is_control_flow()]

    def narrowed(step: Step) -> Step:
        if isinstance(step, Fence) and step.item.is_control_flow():
            own = signature(step.item)
            for place, other in enumerate(waiting):
                if signature(other.item) == own:
                    return step._replace(qubits=step.qubits[: len(waiting.pop(place).qubits)])
        return step

    for steps in (source, list(map(narrowed, compiled))):
        yield [
            step._replace(qubits=list(dict.fromkeys([*step.qubits, *range(width)])))
            if isinstance(step, Fence) and _may_jump(step.item)
            else step
            for step in steps
        ]


def _may_jump(item: CircuitInstruction) -> bool:
    blocks = item.operation.blocks if item.name in ("if_else", "switch_case") else ()
    return item.name in _JUMPS or any(_may_jump(inner) for b in blocks for inner in b.data)


def require_same_order(
    source: Sequence[Fence], partners: Sequence[Fence], compiled: Sequence[Step]
) -> None:
    """Raise ``UnreadableError`` unless the partners use each bit in the order of the source."""
    places = {id(partner): place for place, partner in enumerate(partners)}
    later = [(places[id(step)], step) for step in compiled if isinstance(step, Fence)]
    if _orders_by_bit(list(enumerate(source))) != _orders_by_bit(later):
        raise UnreadableError("its classical bits are used in another order")


def _orders_by_bit(fences: Sequence[tuple[int, Fence]]) -> dict[Clbit | None, list[int]]:
    """For each classical bit, the numbers of the fences that use it. A jump comes under all."""
    orders: dict[Clbit | None, list[int]] = defaultdict(list)
    used = {number: {*f.item.clbits, *clbits_in(signature(f.item)[2])} for number, f in fences}
    everything = set().union(*used.values())
    for number, fence in fences:
        for bit in everything if _may_jump(fence.item) else used[number]:
            orders[bit].append(number)
    return orders


def bodies(item: CircuitInstruction, value: float) -> list[QuantumCircuit]:
    """A fence's bodies, with a loop's variable set to a value."""
    blocks = list(getattr(item.operation, "blocks", ()))
    if isinstance(item.operation, ForLoopOp) and item.operation.params[1] in blocks[0].parameters:
        return [bound_copy(blocks[0], {item.operation.params[1]: value})]
    return blocks


def rounds(item: CircuitInstruction) -> int:
    """How often a fence may run a body. No bound holds for ``while``, which counts as 100."""
    if isinstance(item.operation, ForLoopOp):
        return len(item.operation.params[0])
    return 100 if item.name == "while_loop" else 1
