"""Writes the programs between a source and its result as a certificate, for ``verify`` to test.

``docs/verification.md`` gives the format.
"""

from __future__ import annotations

import base64
import json
import zlib
from collections.abc import Sequence
from typing import Any

from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import (
    Coupling,
    Fence,
    Lemma,
    Local,
    Op,
    Program,
    UnboundZ,
    as_dict,
)


class _NotLinearError(Exception):
    """An angle that the format cannot hold."""


def certificate(
    stages: Sequence[Program], starts: Sequence[int], ends: Sequence[int]
) -> str | None:
    """The text for programs whose qubit ``q`` starts on ``starts[q]`` and ends on ``ends[q]``.

    None if an angle is not linear in its parameters.
    """
    try:
        written = [_entries(each.ops) for each in stages]
    except _NotLinearError:
        return None
    data = {"version": 1, "starts": list(starts), "ends": list(ends), "stages": written}
    return base64.b64encode(zlib.compress(json.dumps(data, default=int).encode(), 1)).decode()


def _entries(ops: Sequence[Op]) -> list[list[Any]]:
    """Final measurements are told from others, and what leaves the state alone is left out."""
    entries, busy, is_read = [], set[Any](), False
    for op in reversed(ops):
        if isinstance(op, Fence):
            if op.name in ("barrier", "delay") or op.name.startswith("save_"):
                continue
            if op.name == "measure" and not is_read and busy.isdisjoint([*op.qubits, *op.clbits]):
                entries.append(["final", op.qubits[0]])
                continue
            busy.update(op.clbits)
            is_read |= hasattr(op.payload, "blocks")
        busy.update(op.qubits)
        entries.append(_entry(op))
    return entries[::-1]


def _entry(op: Op) -> list[Any]:
    if isinstance(op, Local):
        a, b = op.gate
        return ["u", op.qubit, a.real, a.imag, b.real, b.imag]
    if isinstance(op, UnboundZ):
        return ["z", op.qubit, _angle(op.angle)]
    if isinstance(op, Coupling):
        return ["zz", [[*key, _angle(angle)] for key, angle in as_dict(op.angles).items()]]
    if isinstance(op, Lemma):
        claim = [list(op.data), _angle(op.low), _angle(op.high), list(op.clean), list(op.ones)]
        return ["lemma", *claim, list(map(_entry, op.body.ops))]
    if isinstance(op, Fence):
        return ["fence", op.name, list(op.qubits)]
    raise ValueError("Only an expanded program has a certificate.")


def _angle(angle: Angle) -> float | list[Any]:
    if isinstance(angle, float):
        return angle
    try:
        slopes = {parameter.name: angle.gradient(parameter) for parameter in angle.parameters}
    except RuntimeError as error:  # Qiskit has no derivative for sign.
        raise _NotLinearError from error
    if any(getattr(slope, "parameters", ()) for slope in slopes.values()):
        raise _NotLinearError
    offset = float(angle.bind(dict.fromkeys(angle.parameters, 0.0)))
    return [offset, {name: complex(slopes[name]).real for name in sorted(slopes)}]
