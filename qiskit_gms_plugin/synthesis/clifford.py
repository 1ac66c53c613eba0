"""Cliffords, and the CX circuits and permutations among them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import LinearFunction, PermutationGate
from qiskit.quantum_info import Clifford
from qiskit.synthesis import synth_clifford_layers
from qiskit.transpiler import CircuitTooWideForTarget

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.checks import require_choice
from qiskit_gms_plugin.clifford import bmn
from qiskit_gms_plugin.clifford.phase import phase_between
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.synthesis.compiling import compiled, program_to_circuit


def synth_clifford(
    clifford: Clifford, target: GMSTarget | None = None, *, method: str = "auto"
) -> QuantumCircuit:
    """A Clifford in global gates, with the global phase of ``clifford.to_circuit()``.

    Args:
        clifford: The operator on n qubits.
        target: The device.
        method: ``"auto"`` takes at most 4 programmable, 2n + 1 targeted or 4n + 12 untargeted
            gates, and no ancilla. The others are Theorem 1 of Bravyi, Maslov and Nam, counted
            in programmable gates. ``"bmn_ancilla"`` takes 4, with n clean ancillas after the
            data. ``"bmn_no_ancilla"`` takes at most 26, or 25 when 3 divides n; it does not
            apply below 9 qubits, where ``"auto"`` is used instead.
    """
    require_choice("method", method, ("auto", "bmn_ancilla", "bmn_no_ancilla"))
    clifford = Clifford(clifford)
    size = clifford.num_qubits
    if method == "bmn_ancilla":
        program = _by_layers(clifford, 2 * size, bmn.linear_with_ancillas)
    elif method == "bmn_no_ancilla" and size >= bmn.FEWEST_QUBITS_WITHOUT_ANCILLAS:
        program = _by_layers(clifford, size, bmn.linear_without_ancillas)
    else:
        return compiled(clifford, target)
    trap = trap_of(target, program.num_qubits)
    if trap.num_qubits < program.num_qubits:
        raise CircuitTooWideForTarget(
            f"method={method!r} needs {program.num_qubits} qubits, but the device has "
            f"{trap.num_qubits}. Use a wider target or method='auto'."
        )
    return program_to_circuit(program, trap)


def _by_layers(
    clifford: Clifford, width: int, linear: Callable[[gf2.Matrix], list[bmn.CXLayer]]
) -> Program:
    """Two CZ layers and one CX circuit between local gates, the CX circuit by ``linear``."""
    builder = Builder(width)
    for item in synth_clifford_layers(clifford).data:
        layer = item.operation.definition
        if item.name.startswith("CX"):
            for gates in linear(gf2.pack(LinearFunction(layer).linear)):
                builder.cx_layer(gates)
        else:
            builder.extend(read_plain(layer, width))
    program = merge_into_layers(builder.build())
    wanted = read_plain(clifford.to_circuit(), width)
    return replace(program, phase=program.phase + phase_between(wanted, program))


def synth_linear_function(matrix: ArrayLike, target: GMSTarget | None = None) -> QuantumCircuit:
    """The map ``|x> -> |Ax>`` for an invertible binary matrix, within the bounds for a Clifford."""
    return compiled(LinearFunction(np.asarray(matrix, bool), validate_input=True), target)


def synth_permutation(pattern: Sequence[int], target: GMSTarget | None = None) -> QuantumCircuit:
    """Move qubit ``pattern[k]`` to position ``k``, within the bounds for a Clifford."""
    return compiled(PermutationGate(pattern), target)
