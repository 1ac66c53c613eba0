"""Whatever is reported as an addition must be one, on every input."""

import math

from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_gms_plugin.algebra.additions import Addition, ControlledX, as_additions

WIDTH = 6


def run(gates, value):
    for controls, state, target in gates:
        if all((value >> bit ^ state >> i) & 1 == 0 for i, bit in enumerate(controls)):
            value ^= 1 << target
    return value


def added(found, value):
    result = value
    for register, weights in found.additions:
        total = sum((value >> bit & 1) << place for place, bit in enumerate(register))
        total += sum(w * math.prod(value >> bit & 1 for bit in bits) for bits, w in weights.items())
        for place, bit in enumerate(register):
            result = result & ~(1 << bit) | (total >> place & 1) << bit
    return result ^ sum(1 << bit for bit in found.flipped)


def increment(register, controls=(), down=False):
    gates = []
    for place in reversed(range(len(register))):
        state = (1 << len(controls) + (0 if down else place)) - 1
        gates.append(ControlledX((*controls, *register[:place]), state, register[place]))
    return gates


@st.composite
def any_gate(draw):
    target, *controls = draw(st.permutations(range(WIDTH)))[: draw(st.integers(1, 4))]
    return ControlledX(tuple(controls), draw(st.integers(0, 2 ** len(controls) - 1)), target)


@st.composite
def sums(draw):
    bits = draw(st.permutations(range(WIDTH)))
    terms = st.tuples(st.integers(0, 2), st.sets(st.sampled_from(bits[3:]), min_size=1, max_size=2))
    gates = []
    for place, controls in draw(st.lists(terms, min_size=1, max_size=4)):
        gates += increment(bits[place:3], sorted(controls))
    return gates


@settings(max_examples=300)
@given(st.lists(any_gate(), max_size=4) | sums(), st.lists(any_gate(), max_size=1))
def test_what_is_found_agrees_on_every_input(gates, more):
    if found := as_additions((*gates, *more), WIDTH):
        assert all(added(found, x) == run([*gates, *more], x) for x in range(2**WIDTH))


def test_a_step_up_or_down():
    gates = [*increment([2, 0, 3], [1]), *(g._replace(state=0) for g in increment([2, 0, 3], [1]))]
    assert as_additions(tuple(gates), 4) == ([Addition((2, 0, 3), {(): 7, (1,): 2})], [])


def test_two_registers_and_a_product():
    gates = [*increment([0, 1], [4, 5]), *increment([3, 2], [4], down=True), ControlledX((), 0, 5)]
    expected = [Addition((0, 1), {(4, 5): 1}), Addition((3, 2), {(4,): 3})]
    found = as_additions(tuple(gates), 6)
    assert (sorted(found.additions), found.flipped) == (expected, [5])


def test_a_missing_carry_or_a_cubic_addend_is_no_addition():
    assert as_additions(tuple(increment([0, 1, 2], [3])[::2]), 4) is None
    assert as_additions(tuple(increment([0, 1, 2], [3, 4, 5])), 6) is None
