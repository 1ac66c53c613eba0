"""Lowers a program to legal gates, each layer in the form that the cost model finds cheapest."""

from __future__ import annotations

import math
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.layer_forms import OneGate
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Coupling, Program


class Lowered(NamedTuple):
    """A legal program and its price."""

    program: Program
    price: float


def lower(
    program: Program, cost: CostModel, cutoff: float = math.inf, merge: bool = False
) -> Lowered | None:
    """The program in legal gates, or None as soon as it is sure to cost more than ``cutoff``.

    With ``merge``, gates that lowering brings in join their neighbours where the trap allows.
    """
    # Where ions differ, a trap may have split a layer on purpose.
    merge &= cost.trap.merges_freely and not cost.trap.ions_differ
    cutoff *= tuning.MERGING_GAIN if merge else 1
    total, forms = 0.0, []
    for op in program.couplings:
        price, form = cost.cheapest_form(op.angles)
        if (total := total + price) > cutoff:
            return None
        forms.append(form)
    if all(len(form) == 1 and type(form[0]) is OneGate for form in forms):
        return Lowered(program, total)
    builder, upcoming = Builder.replacing(program), iter(forms)
    for any_op in program.ops:
        if type(any_op) is Coupling:
            for part in next(upcoming):
                part.write(builder)
        else:
            builder.append(any_op)
    legal = builder.build(program.permutation)
    if not merge:
        return Lowered(legal, total)
    return Lowered(merged := merge_into_layers(legal), cost.price(merged))
