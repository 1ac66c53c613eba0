"""Lowers a program to legal gates, each layer in the form that the cost model finds cheapest."""

from __future__ import annotations

import math

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.layer_forms import OneGate
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Coupling, Program


def lower(
    program: Program, cost: CostModel, cutoff: float = math.inf, merge: bool = False
) -> Program | None:
    """The program in legal gates, or None as soon as it is sure to cost more than ``cutoff``.

    With ``merge``, gates that lowering brings in join their neighbours where the trap allows.
    """
    merge &= cost.trap.merges_freely
    left = cutoff * (tuning.MERGING_GAIN if merge else 1)
    forms = []
    for op in program.couplings:
        price, form = cost.cheapest_form(op.angles)
        if (left := left - price) < 0:
            return None
        forms.append(form)
    if all(len(form) == 1 and type(form[0]) is OneGate for form in forms):
        return program
    builder, upcoming = Builder.replacing(program), iter(forms)
    for any_op in program.ops:
        if type(any_op) is Coupling:
            for part in next(upcoming):
                part.write(builder)
        else:
            builder.append(any_op)
    legal = builder.build(program.permutation)
    return merge_into_layers(legal) if merge else legal
