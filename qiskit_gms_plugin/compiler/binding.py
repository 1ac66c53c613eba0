"""Splits the couplings inside control flow that Qiskit could not bind twice.

Copies of a circuit share the Python gates in its bodies. Each binding writes one entry of such a
gate's ``params`` and reads back all of them, so with two unbound entries the second binding meets
the values of the first, and Qiskit panics. A gate of one angle, or one parameter, needs only one.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace

from qiskit.circuit import Parameter

from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import Cliques, Coupling, Op, Pair, Program, coupled_qubits


def with_bindable_couplings(body: Program, unbound: Collection[Parameter]) -> Program:
    """A legal body with each gate whose angles hold several parameters split into one for each.

    ``unbound`` are the parameters that a user will bind, unlike those of loops.
    """
    return replace(body, ops=[part for op in body.ops for part in _split(op, unbound)])


def _split(op: Op, unbound: Collection[Parameter]) -> Iterator[Op]:
    if not isinstance(op, Coupling) or isinstance(op.angles, Cliques):
        yield op
        return
    symbols = {key: getattr(angle, "parameters", ()) for key, angle in op.angles.items()}
    if sum(any(p in unbound for p in own) for own in symbols.values()) <= 1:
        yield op
        return
    groups: dict[object, dict[Pair, Angle]] = {}
    # Numbers can join angles of one parameter, but would tell apart the entries of any others.
    host = next((frozenset(own) for own in symbols.values() if len(own) == 1), None)
    for key, own in symbols.items():
        label = host if not own else frozenset(own) if len(own) == 1 else str(op.angles[key])
        groups.setdefault(label, {})[key] = op.angles[key]
    yield from (Coupling(angles, coupled_qubits(angles)) for angles in groups.values())
