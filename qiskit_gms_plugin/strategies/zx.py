"""The ZX strategies of Villoria, Basold and Laarman: reduce with PyZX, then extract fan-outs.

PyZX rounds floats and cannot hold parameters, so each angle enters the diagram as an exact
token, a power of 1/4. The tokens that come out say which angles to add, and with what sign.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import X, Z, letter_at
from qiskit_gms_plugin.extras import import_extra
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.clifford_phase import phase_between
from qiskit_gms_plugin.program.rotations import Rotation
from qiskit_gms_plugin.strategies.contest import Contest
from qiskit_gms_plugin.strategies.restarts import with_qubits_in_place
from qiskit_gms_plugin.strategies.views import Views
from qiskit_gms_plugin.strategies.zx_frontier import Diagram, Extracted, extract


def zx_extraction(views: Views, contest: Contest, _level: int, *, greedy: bool) -> None:
    sequence = views.form.sequence
    size = sequence.num_qubits
    angles = [rotation.angle for rotation in views.form.rotations]
    gates, wires = extract(_reduced_diagram(sequence.rotations, size), greedy)

    # The phase does not depend on the angles, so the Cliffords alone give it.
    source = Builder(size)
    for x, z, angle, turns in sequence.rotations:
        if turns:
            source.rotate_pauli(x, z, angle)
    skeleton = _written(gates, wires, [0.0] * len(angles))
    skeleton.unpermute(wires)
    builder = _written(gates, wires, angles)
    builder.phase += phase_between(source.build(), skeleton.build())
    program = sequence.close(builder, wires)
    if not views.settings.permute and program.permutation is not None:
        program = with_qubits_in_place(program, views.settings)
    contest.offer(views.restore(program))


def _token(index: int) -> Fraction:
    return Fraction(1, 4 ** (index + 2))


def _decoded(phase: Fraction, angles: Sequence[Angle]) -> Angle:
    turns = round(2 * phase)
    total: Angle = turns * HALF_PI
    rest = phase - Fraction(turns, 2)
    while rest:
        index = (rest.denominator.bit_length() - 1) // 2 - 2
        sign = 1 if rest.numerator % 4 == 1 else -1
        total += angles[index] if sign > 0 else -angles[index]
        rest -= sign * _token(index)
    return total


def _reduced_diagram(rotations: Sequence[Rotation], size: int) -> Diagram:
    pyzx = import_extra("pyzx", "zx", "ZX extraction")
    circuit = pyzx.Circuit(size)
    for name, *arguments in _zx_gates(rotations, size):
        circuit.add_gate(name, *arguments)
    graph = circuit.to_graph()
    pyzx.full_reduce(graph)
    pyzx.simplify.to_gh(graph)
    boundaries = [*graph.inputs(), *graph.outputs()]
    spiders = sorted(set(graph.vertices()).difference(boundaries))
    number = {vertex: index for index, vertex in enumerate([*boundaries, *spiders])}
    diagram = Diagram(size, [graph.phase(vertex) for vertex in number])
    for edge in graph.edges():
        first, second = sorted(number[vertex] for vertex in graph.edge_st(edge))
        diagram.connect(first, second, plain=graph.edge_type(edge) != pyzx.EdgeType.HADAMARD)
    return diagram


def _zx_gates(rotations: Sequence[Rotation], size: int) -> Iterator[tuple[Any, ...]]:
    """The rotations in PyZX's gates, changing a qubit's basis only when its axis changes."""
    axes = [Z] * size
    quarter = Fraction(1, 2)

    def face(qubit: int, letter: int) -> Iterator[tuple[Any, ...]]:
        if axes[qubit] != letter:
            for axis, turn in ((axes[qubit], -quarter), (letter, quarter)):
                if axis != Z:
                    yield ("HAD", qubit) if axis == X else ("XPhase", qubit, turn)
            axes[qubit] = letter

    tokens = map(_token, range(len(rotations)))
    for x, z, _, turns in rotations:
        qubits = gf2.bits(x | z)
        for qubit in qubits:
            yield from face(qubit, letter_at(x, z, qubit))
        if turns is None:
            ladder = [("CNOT", *qubits)] if len(qubits) == 2 else []
            yield from [*ladder, ("ZPhase", qubits[-1], next(tokens)), *ladder]
        else:
            yield from [("CZ", *qubits)] if len(qubits) == 2 and turns & 1 else []
            yield from [("ZPhase", qubit, turns * quarter) for qubit in qubits]
    for qubit in range(size):
        yield from face(qubit, Z)


def _written(gates: Sequence[Extracted], wires: Sequence[int], angles: Sequence[Angle]) -> Builder:
    builder = Builder(len(wires))
    for name, qubit, argument in gates:
        if name == "h":
            builder.h(wires[qubit])
        elif name == "phase":
            builder.rotate(wires[qubit], Z, _decoded(argument, angles))
        elif name == "cz":
            builder.cz(wires[qubit], wires[argument])
        else:
            builder.cx(wires[qubit], wires[argument])
    return builder
