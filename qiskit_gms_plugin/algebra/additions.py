"""Proves, on truth tables, that a network of controlled X gates adds to some registers."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import lru_cache, reduce
from operator import and_
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2


class ControlledX(NamedTuple):
    """Flips ``target`` if each control ``controls[i]`` equals bit ``i`` of ``state``."""

    controls: tuple[int, ...]
    state: int
    target: int

    def on(self, wires: Sequence[int] | dict[int, int]) -> ControlledX:
        """The same gate with each bit ``b`` as ``wires[b]``."""
        return ControlledX(tuple(wires[b] for b in self.controls), self.state, wires[self.target])


class Addition(NamedTuple):
    """``register += sum(weight * product of bits)`` modulo its size, with its lowest bit first."""

    register: tuple[int, ...]
    weights: dict[tuple[int, ...], int]


class Additions(NamedTuple):
    """Additions that read none of each other's registers, and then X on the bits ``flipped``."""

    additions: list[Addition]
    flipped: list[int]

    def on(self, wires: Sequence[int]) -> Additions:
        """The same with each bit ``b`` as ``wires[b]``."""

        def moved(bits: Sequence[int]) -> tuple[int, ...]:
            return tuple(wires[bit] for bit in bits)

        additions = [
            Addition(moved(register), {moved(bits): weight for bits, weight in weights.items()})
            for register, weights in self.additions
        ]
        return Additions(additions, list(moved(self.flipped)))


@lru_cache(maxsize=64)
def as_additions(gates: tuple[ControlledX, ...], width: int) -> Additions | None:
    """What gates on ``width`` bits do, if they add polynomials of degree two in unchanged bits.

    Each truth table takes ``2^width`` bits.
    """
    inputs, always = _input_tables(width), (1 << (1 << width)) - 1
    outputs, flipped = list(inputs), 0
    for controls, state, target in gates:
        if not controls:
            flipped ^= 1 << target
            continue
        tested = (
            outputs[bit] if (state >> i ^ flipped >> bit) & 1 else outputs[bit] ^ always
            for i, bit in enumerate(controls)
        )
        outputs[target] ^= reduce(and_, tested)
    changes = {bit: change for bit in range(width) if (change := inputs[bit] ^ outputs[bit])}
    if (registers := _registers(changes, inputs)) is None:
        return None
    others = [bit for bit in range(width) if bit not in changes]
    additions = [Addition(each, _weights([outputs[b] for b in each], others)) for each in registers]
    if any(_sum_tables(a, inputs, always) != [outputs[b] for b in a.register] for a in additions):
        return None
    return Additions(additions, list(gf2.bits(flipped)))


def _input_tables(width: int) -> list[int]:
    """Bit ``x`` of table ``b`` is bit ``b`` of ``x``."""
    tables: list[int] = []
    for bit in range(width):
        half = 1 << bit
        tables = [*(table | table << half for table in tables), ((1 << half) - 1) << half]
    return tables


def _registers(changes: dict[int, int], inputs: Sequence[int]) -> list[tuple[int, ...]] | None:
    """The changed bits in chains, where the change of each depends on just those before it."""
    below = {}
    for bit, change in changes.items():
        below[bit] = {b for b in changes if (change ^ change << (1 << b)) & inputs[b]}
        if bit in below[bit]:
            return None
    chains: dict[frozenset[int], tuple[int, ...]] = {}
    for bit in sorted(changes, key=lambda bit: len(below[bit])):
        if below[bit] and frozenset(below[bit]) not in chains:
            return None
        chain = (*chains.pop(frozenset(below[bit]), ()), bit)
        chains[frozenset(chain)] = chain
    return list(chains.values())


def _weights(outputs: Sequence[int], others: Sequence[int]) -> dict[tuple[int, ...], int]:
    """The polynomial that gives the register's output from zero, where up to two bits are one."""
    weights: dict[tuple[int, ...], int] = {}
    for size in range(3):
        for bits in itertools.combinations(others, size):
            row = 1 << gf2.mask(bits)
            value = gf2.mask(place for place, table in enumerate(outputs) if table & row)
            known = sum(weight for term, weight in weights.items() if set(term) < set(bits))
            if weight := (value - known) % (1 << len(outputs)):
                weights[bits] = weight
    return weights


def _sum_tables(addition: Addition, inputs: Sequence[int], always: int) -> list[int]:
    total = [inputs[bit] for bit in addition.register]
    for bits, weight in addition.weights.items():
        product, carry = reduce(and_, (inputs[bit] for bit in bits), always), 0
        for place, old in enumerate(total):
            added = product if weight >> place & 1 else 0
            total[place], carry = old ^ added ^ carry, old & added | carry & (old ^ added)
    return total
