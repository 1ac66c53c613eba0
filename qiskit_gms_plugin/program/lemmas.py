"""Marks what a stretch of a program is meant to do, so that a checker can test it on its own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Lemma, Program


@contextmanager
def lemma(
    builder: Builder,
    data: Sequence[int],
    low: Angle,
    high: Angle,
    clean: Sequence[int] = (),
    ones: Sequence[int] = (),
) -> Iterator[Builder]:
    """Gives a builder, and appends what that holds in the end to ``builder`` as one ``Lemma``."""
    yield (own := Builder(builder.num_qubits))
    body = own.build()
    qubits = {*data, *(qubit for op in body.ops for qubit in op.qubits)}
    used = [qubit for qubit in clean if qubit in qubits]
    builder.append(Lemma(sorted(qubits), data, low, high, body, used, ones))


def without_lemmas(program: Program) -> Program:
    """The program with the body of each lemma in its place."""
    if Lemma not in map(type, program.ops):
        return program
    _write(builder := Builder(program.num_qubits), program)
    return builder.build(program.permutation)


def _write(builder: Builder, program: Program) -> None:
    builder.phase += program.phase
    builder.error += program.error
    for op in program.ops:
        if type(op) is Lemma:
            _write(builder, op.body)
        else:
            builder.append(op)
