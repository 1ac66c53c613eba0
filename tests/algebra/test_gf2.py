import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.commutator import commutator_factors
from qiskit_gms_plugin.algebra.symmetric import lempel_factors, symmetric_map, symmetriser

sizes, seeds = st.integers(1, 130), st.integers(0, 1000)


def dense(rows, size):
    return np.array([[row >> column & 1 for column in range(size)] for row in rows])


def random_matrix(size, seed, density=0.5):
    return gf2.pack(np.random.default_rng(seed).random((size, size)) < density)


@given(sizes, seeds)
def test_products_and_transposes_match_numpy(size, seed):
    left, right = random_matrix(size, seed, 0.9), random_matrix(size, seed + 1)
    expected = dense(left, size) @ dense(right, size) % 2
    assert np.array_equal(dense(gf2.multiply(left, right), size), expected)
    assert np.array_equal(dense(gf2.transpose(left, size), size), dense(left, size).T)


def test_a_singular_matrix_has_no_inverse():
    with pytest.raises(ValueError, match="singular"):
        gf2.inverse([0b011, 0b110, 0b101])


@given(st.integers(1, 40), seeds, st.sampled_from([0.0, 0.03, 0.5]))
def test_every_matrix_has_a_symmetriser(size, seed, density):
    matrix = gf2.add(gf2.identity(size), random_matrix(size, seed, density))
    q = symmetriser(matrix)
    product = dense(matrix, size) @ dense(q, size) % 2
    assert gf2.multiply(q, gf2.inverse(q)) == gf2.identity(size)
    assert np.array_equal(dense(q, size), dense(q, size).T)
    assert np.array_equal(product, product.T)


def test_a_symmetric_map_is_found_only_where_one_exists():
    assert symmetric_map([0b01, 0b10], [0b10, 0b11], 2) == [0b10, 0b11]
    assert symmetric_map([0b01, 0b10], [0b10, 0b10], 2) is None
    assert symmetric_map([0b01, 0b01], [0b10, 0b11], 2) is None


@given(st.integers(2, 30), seeds)
def test_lempel_factors_sum_to_the_graph(size, seed):
    upper = np.triu(dense(random_matrix(size, seed), size), 1)
    graph = gf2.pack(upper + upper.T)
    factors = dense(lempel_factors(graph), size).reshape(-1, size)
    assert np.array_equal(factors.T @ factors % 2, upper + upper.T)
    assert len(factors) <= gf2.rank(graph) + 1


def assert_commutator(matrix):
    size = len(matrix)
    d, b = (dense(factor, size) for factor in commutator_factors(matrix))
    assert round(np.linalg.det(d)) % 2 == round(np.linalg.det(b)) % 2 == 1
    assert np.array_equal(b @ d @ dense(matrix, size) % 2, d @ b % 2)


def test_every_invertible_matrix_of_size_three_is_a_commutator():
    for rows in itertools.permutations(range(1, 8), 3):
        if rows[0] ^ rows[1] != rows[2]:
            assert_commutator(list(rows))


@pytest.mark.parametrize("size", range(4, 13))
def test_matrices_with_many_small_blocks_are_commutators(size):
    for seed, density in itertools.product(range(8), (0.0, 0.05, 0.2, 0.5)):
        matrix = gf2.add(gf2.identity(size), random_matrix(size, seed, density))
        if gf2.rank(matrix) == size:
            assert_commutator(matrix)


@given(st.integers(1, 140), st.integers(0, 1000))
def test_products_and_echelon_forms_across_words(size, seed):
    rng = np.random.default_rng(seed)
    left, right = rng.integers(0, 2, (2, size, size))
    rows, tags = gf2.pack(left), gf2.pack(left @ right % 2)
    assert gf2.multiply(rows, gf2.pack(right)) == tags
    echelon, images = gf2.reduced(rows, tags, size)
    pivots = gf2.mask(place for place, row in enumerate(echelon) if row)
    assert all(row & pivots in (0, 1 << place) for place, row in enumerate(echelon))
    assert gf2.rank(echelon) == gf2.rank(rows) == gf2.rank(rows + echelon)
    assert gf2.multiply(echelon, gf2.pack(right)) == images
    assert gf2.reduced([*rows, rows[0]], [*tags, tags[0] ^ 1], size) is None
