"""Reads a certificate into steps. Nothing that it says is trusted, not even its form."""

from __future__ import annotations

import base64
import cmath
import json
import math
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from qiskit_gms_plugin.verification.problem import Problem
from qiskit_gms_plugin.verification.proof.lemmas import Lemma, Stage
from qiskit_gms_plugin.verification.proof.steps import (
    HADAMARD,
    Controlled,
    Couplings,
    Fence,
    Step,
    Swap,
    Turn,
    UnreadableError,
)

_LONGEST = 1 << 29
# Sums of larger angles would lose the digits that the proof depends on.
_LARGEST_ANGLE = 1e4


def stages_of(text: object, problem: Problem, with_final_measurements: bool) -> list[Stage]:
    """The stages of a certificate, on the wires of a problem and with its parameters' values.

    Raises:
        UnreadableError: If it is damaged, or is not for such a circuit.
    """
    starts, ends = problem.starts, problem.ends
    try:
        data = json.loads(zlib.decompressobj().decompress(base64.b64decode(str(text)), _LONGEST))
        if data["version"] != 1 or sorted(data["starts"]) != list(range(len(starts))):
            raise ValueError
        wires = {own: starts[qubit] for own, qubit in enumerate(data["starts"])}
        swaps = list(
            _swaps(dict(zip(wires.values(), (ends[q] for q in data["ends"]), strict=True)))
        )
        reader = _Reader(wires, problem.values, with_final_measurements)
        return [[*reader.steps(stage), *swaps] for stage in data["stages"]]
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        TypeError,
        ValueError,
        zlib.error,
    ) as error:
        raise UnreadableError("its certificate is damaged, or is for another circuit") from error


def _swaps(goals: dict[int, int]) -> Iterator[Swap]:
    """Swaps that take what is on each wire to its goal."""
    if sorted(goals) != sorted(goals.values()):
        raise ValueError
    for wire in goals:
        while (goal := goals[wire]) != wire:
            yield Swap((wire, goal))
            goals[wire], goals[goal] = goals[goal], goal


class _Reader(NamedTuple):
    wires: Mapping[int, int]
    values: Mapping[str, float]
    with_final_measurements: bool

    def steps(self, entries: Any) -> Iterator[Step | Lemma]:
        for kind, *rest in entries:
            if kind == "u":
                qubit, *parts = rest
                ar, ai, br, bi = (part / math.hypot(*map(self._angle, parts)) for part in parts)
                matrix = [[ar + 1j * ai, -br + 1j * bi], [br + 1j * bi, ar - 1j * ai]]
                yield Turn(self.wires[qubit], np.array(matrix))
            elif kind == "z":
                factor = cmath.rect(1, self._angle(rest[1]) / 2)
                yield Turn(self.wires[rest[0]], np.diag([factor.conjugate(), factor]))
            elif kind == "zz":
                yield from self._couplings(*rest)
            elif kind == "fence":
                yield Fence(self._qubits(rest[1]), str(rest[0]))
            elif kind == "final":
                yield from [Fence(self._qubits(rest), "measure")] * self.with_final_measurements
            elif kind == "lemma":
                data, low, high, clean, ones, body = rest
                if len(data) < 2:
                    raise ValueError
                gate = Controlled(self._qubits(data), self._angle(low), self._angle(high))
                yield Lemma(gate, list(self.steps(body)), self._qubits(clean), self._qubits(ones))
            else:
                raise ValueError

    def _couplings(self, edges: Any) -> list[Step]:
        places: dict[int, int] = {}
        angles = {}
        for *pair, angle in edges:
            first, second = (places.setdefault(qubit, len(places)) for qubit in self._qubits(pair))
            angles[first, second] = self._angle(angle)
        basis = [Turn(qubit, HADAMARD) for qubit in places]
        return [*basis, Couplings(list(places), angles), *basis] if angles else []

    def _qubits(self, own: Any) -> list[int]:
        qubits = [self.wires[qubit] for qubit in own]
        if len(set(qubits)) < len(qubits):
            raise ValueError
        return qubits

    def _angle(self, angle: Any) -> float:
        if isinstance(angle, list):
            angle = angle[0] + sum(slope * self.values[name] for name, slope in angle[1].items())
        if not abs(angle) < _LARGEST_ANGLE:
            raise ValueError
        return float(angle)
