"""Each kernel against a plain reference, at widths on both sides of a word's end."""

import itertools
import pickle

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, Pauli

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.clifford_circuit import CliffordCircuit
from qiskit_gms_plugin.algebra.pauli_array import PauliArray, bits_to_words, words_to_bits
from qiskit_gms_plugin.clifford.moves import CZLayer
from qiskit_gms_plugin.kernels import conjugation, dependencies, greedy, masks, matrices
from qiskit_gms_plugin.kernels.tableau import InverseTableau

pytestmark = pytest.mark.parametrize("width", [3, 63, 64, 65, 127, 128, 129])


@pytest.fixture
def rng(width):
    return np.random.default_rng(width)


def random_letters(rng, count, width, density=1.0):
    """A row of letters for each Pauli, always with some on the first and last qubits."""
    letters = rng.integers(4, size=(count, width)) * (rng.random((count, width)) < density)
    letters[:, [0, -1]] = rng.integers(1, 4, size=(count, 2))
    return letters.astype(np.uint8)


def packed(letters):
    return PauliArray.from_letters(letters.T).words.data


def unpacked(words, width):
    return PauliArray(words, width).letters().T


def conflicts(first, second):
    return (first != 0) & (second != 0) & (first != second)


def anticommute(first, second):
    return conflicts(first, second).sum(axis=-1) % 2


def after_edges(letters, axes, matrix):
    return letters ^ (conflicts(letters, axes) @ matrix.astype(int) % 2 * axes).astype(np.uint8)


def after_transvection(letters, axis):
    return letters ^ np.outer(anticommute(letters, axis), axis).astype(np.uint8)


def test_after_cz_layer(rng, width):
    letters, axes = random_letters(rng, 9, width), rng.integers(1, 4, width)
    upper = np.triu(rng.integers(2, size=(width, width)))
    matrix = upper | upper.T
    rows = [sum(int(bit) << place for place, bit in enumerate(row)) for row in matrix]
    found = CZLayer.from_matrix(axes, rows).conjugate(PauliArray.from_letters(letters.T))
    assert np.array_equal(found.letters().T, after_edges(letters, axes, matrix))


def test_after_transvections(rng, width):
    letters, axes = random_letters(rng, 9, width), random_letters(rng, 4, width)
    found = conjugation.after_transvections(packed(letters), packed(axes))
    for axis in axes:
        letters = after_transvection(letters, axis)
    assert np.array_equal(unpacked(found, width), letters)


def test_after_tableau(rng, width):
    letters, images = random_letters(rng, 9, width), random_letters(rng, 2 * width, width)
    factors = np.stack([letters & 1, letters >> 1], axis=2).reshape(9, -1).astype(bool)
    expected = [np.bitwise_xor.reduce(images[chosen]) for chosen in factors]
    found = conjugation.after_tableau(packed(letters), packed(images))
    assert np.array_equal(unpacked(found, width), expected)


def random_clifford(rng, width):
    """The same gates for Qiskit and for the kernels, with its S and SX as rotations."""
    reference, recorded = QuantumCircuit(width), CliffordCircuit(width)
    for _ in range(4 * width):
        first, second = rng.choice(width, 2, replace=False).tolist()
        letter = int(rng.integers(1, 3))
        (reference.sx if letter == 1 else reference.s)(first)
        reference.cz(first, second)
        recorded.rotate_qubit(first, letter, 1)
        recorded.cz(first, [second])
    return reference, recorded


def test_pulled_back(rng, width):
    reference, recorded = random_clifford(rng, width)
    letters = random_letters(rng, 3, width)
    for pauli in PauliArray.from_letters(letters.T).paulis():
        recorded.observe(*pauli)
    for row, (x, z, sign) in zip(letters, recorded.pulled_back(), strict=True):
        bits = [[mask >> qubit & 1 for qubit in range(width)] for mask in (z, x)]
        expected = Pauli((row >> 1, row & 1)).evolve(Clifford(reference), frame="h")
        assert Pauli((*bits, 2 * sign)) == expected


@pytest.mark.parametrize("turns", range(8))
def test_zero_state_phase(rng, width, turns):
    _, scramble = random_clifford(rng, width)
    circuit = CliffordCircuit(width)
    circuit.then_undo(scramble)
    # Between a Clifford and its inverse, (SX S)^3 is minus the identity.
    for letter in (1, 2) * 3:
        circuit.rotate_qubit(width - 1, letter, 1)
    inverse = CliffordCircuit(width)
    inverse.then_undo(scramble)
    circuit.then_undo(inverse)
    circuit.rotate_qubit(width - 1, 2, turns)
    assert np.exp(1j * circuit.zero_state_phase()) == pytest.approx(-np.exp(-0.25j * np.pi * turns))


def test_dependencies(rng, width):
    letters = random_letters(rng, width, width, 2 / width)
    letters[::5, 1:] = 0
    expected = np.tril(anticommute(letters[:, None], letters[None]))
    blockers = dependencies.blockers_of(packed(letters))
    assert np.array_equal(words_to_bits(blockers, width), expected)

    ending, starting, depths = (np.zeros(width, int) for _ in range(3))
    for index in range(width):
        before = expected[index] == 1
        ending[index] = ending[before].max(initial=0) + 1
        starting[-1 - index] = starting[expected[:, -1 - index] == 1].max(initial=0) + 1
        depths[index] = min(depths[before].max(initial=-1) + 1, 4)
        depths[index] -= depths[index] == 0 and np.count_nonzero(letters[index]) == 1
    assert np.array_equal(dependencies.longest_chains(blockers.data), [ending, starting])
    waiting = np.arange(width, dtype=np.intc).data
    ready, rest, chosen, own = dependencies.next_rotations(
        packed(letters), blockers.data, waiting, 3, 20, 40
    )
    assert ready.tolist() == np.flatnonzero(depths < 0).tolist()
    assert rest.tolist() == np.flatnonzero(depths >= 0).tolist()
    ranked = [place for place in np.argsort(depths, kind="stable") if 0 <= depths[place] <= 3]
    assert chosen.tolist() == ranked[: np.clip(np.count_nonzero(depths == 0), 20, 40)]
    assert np.array_equal(own, depths[chosen])


@pytest.mark.parametrize("density", [0.02, 0.5])
def test_orbit(rng, width, density):
    matrix = (rng.random((width, width)) < density).astype(np.uint8)
    expected = [rng.integers(2, size=width, dtype=np.uint8)]
    for _ in range(width):
        expected.append(expected[-1] @ matrix % 2)
    found = matrices.orbit(bits_to_words(expected[0][None]).data, bits_to_words(matrix).data)
    assert len(found) == gf2.rank(gf2.pack(np.array(expected)))
    assert np.array_equal(words_to_bits(found, width), np.array(expected)[: len(found)])


def test_transvection_gains(rng, width):
    letters, urgency = random_letters(rng, 8, width, 3 / width), rng.random(8)
    prices = np.sqrt(np.arange(width + 4.0))
    sources = np.array([0, 5], np.intc)
    gains = greedy.transvection_gains(
        packed(letters), urgency.data, prices.data, width, sources.data
    )

    def potential(rows):
        return urgency @ prices[np.count_nonzero(rows, axis=1)]

    for place, pivot, letter in itertools.product(range(2), range(width), (1, 2, 3)):
        axis = letters[sources[place]].copy()
        if axis[pivot] in (0, letter):
            assert gains[place, pivot, letter] < -1e100
            continue
        axis[pivot] = letter
        expected = potential(letters) - potential(after_transvection(letters, axis))
        assert gains[place, pivot, letter] == pytest.approx(expected)


@pytest.mark.parametrize("edge_price", [0.0, 0.3])
def test_a_chosen_layer_lets_a_rotation_run(rng, width, edge_price):
    letters, urgency = random_letters(rng, 12, width, 4 / width), rng.random(12)
    prices, never = np.sqrt(np.arange(width + 4.0)), np.full(3, np.inf)
    axes, rows, coupled, weights, _ = greedy.choose_cz_layer(
        packed(letters), urgency.data, prices.data, width, 12, never.data, edge_price, (4, 2, 24)
    )
    matrix = words_to_bits(rows, width)
    after = after_edges(letters, unpacked(axes[None], width)[0], matrix)
    assert np.array_equal(matrix, matrix.T)
    assert np.array_equal(weights, np.count_nonzero(after, axis=1))
    assert 1 in weights[:3]
    assert not coupled


def test_masks(rng, width):
    (row,) = random_letters(rng, 1, width, 0.3)
    ((x, z),) = PauliArray.from_letters(row[:, None]).paulis()
    qubits = np.flatnonzero(row).tolist()
    assert masks.ones(x | z) == qubits
    assert list(masks.letters(x, z).items()) == [(qubit, row[qubit]) for qubit in qubits]
    assert masks.factors(x, z) == [4 * qubit + int(row[qubit]) for qubit in qubits]
    upper = np.triu(rng.random((width, width)) < 0.3, 1)
    rows = dict(enumerate(gf2.pack((upper | upper.T).astype(np.uint8))))
    assert masks.edges(rows) == list(map(tuple, np.argwhere(upper).tolist()))


def test_an_inverse_tableau_survives_pickling(rng, width):
    reference, tableau = QuantumCircuit(width), InverseTableau(width)
    for step in range(2 * width):
        first, second = rng.choice(width, 2, replace=False).tolist()
        reference.rzx(np.pi / 2, first, second)
        reference.s(second)
        tableau.rotate(1 << second, 1 << first, 1)
        tableau.rotate(0, 1 << second, 1)
        if step == width:
            tableau = pickle.loads(pickle.dumps(tableau))
    (row,) = random_letters(rng, 1, width)
    x, z, sign = tableau.pull_back(*PauliArray.from_letters(row[:, None]).paulis()[0])
    bits = [[mask >> qubit & 1 for qubit in range(width)] for mask in (z, x)]
    assert Pauli((*bits, 2 * sign)) == Pauli((row >> 1, row & 1)).evolve(Clifford(reference))
