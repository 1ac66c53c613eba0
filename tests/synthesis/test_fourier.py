import numpy as np
import pytest
from circuits import holding
from oracle import assert_same_operator, compile_for, gates, unfolded
from qiskit.circuit.library import ModularAdderGate
from qiskit.quantum_info import Operator, Statevector, random_statevector
from qiskit.synthesis import adder_qft_d00, synth_qft_full

from qiskit_gms_plugin import synthesis

PAPER = synthesis.PowerLaws(b=(0.4, -0.5), p=(2.5, 3.4))


def addition(bits):
    size = 2**bits
    return np.eye(size**2)[:, [a + (a + b) % size * size for b in range(size) for a in range(size)]]


def fidelity(exact, circuit):
    """On one random state of ten qubits, this is close to the process fidelity."""
    state = random_statevector(2**exact.num_qubits, seed=1)
    return abs(Statevector(state).evolve(exact).inner(state.evolve(unfolded(circuit)))) ** 2


@pytest.mark.parametrize("options", [{}, {"inverse": True}, {"approximation_degree": 2}])
@pytest.mark.parametrize("do_swaps", [False, True])
def test_qft(options, do_swaps):
    circuit = synthesis.synth_qft(6, do_swaps=do_swaps, **options)
    assert gates(circuit) <= 5 + 3 * do_swaps
    assert_same_operator(synth_qft_full(6, do_swaps, **options), circuit)


@pytest.mark.parametrize("bits", [1, 2, 3])
def test_adders_add(bits):
    for circuit in (synthesis.synth_adder(bits), synthesis.synth_adder_exponential(bits)):
        assert np.allclose(Operator(unfolded(circuit)).data, addition(bits))


@pytest.mark.parametrize("bits", [2, 5, 9])
def test_adder_counts(bits):
    assert gates(synthesis.synth_adder(bits)) <= 2 * bits - 1
    assert gates(compile_for(adder_qft_d00(bits, kind="fixed"))) <= 2 * bits - 1
    assert gates(compile_for(holding(ModularAdderGate(bits)))) <= 2 * bits - 1
    assert gates(synthesis.synth_adder_exponential(bits)) == 6 * bits - 7


def test_exponential_fall_off_gives_the_exact_qft():
    circuit = synthesis.synth_qft_exponential(6)
    assert gates(circuit) == 2 * 6 - 3
    assert_same_operator(synth_qft_full(6, do_swaps=False), circuit)
    for item in circuit.get_instructions("gms"):
        for (first, second), angle in item.operation.couplings.items():
            assert abs(angle) == pytest.approx(np.pi / 2 ** (1 + second - first))


def test_the_fit_finds_the_papers_optimum():
    laws = synthesis.fit_power_laws(10)
    assert laws.b == pytest.approx(PAPER.b, abs=0.02)
    assert laws.p == pytest.approx(PAPER.p, abs=0.1)


@pytest.mark.parametrize("laws", [PAPER, synthesis.PowerLaws((2.0,), (1.4,))])
def test_the_predicted_fidelity_is_the_simulated_one(laws):
    for (circuit, predicted), exact in (
        (synthesis.synth_qft_power_law(10, laws), synth_qft_full(10, do_swaps=False)),
        (synthesis.synth_adder_power_law(5, laws), unfolded(synthesis.synth_adder(5))),
    ):
        assert 1 - fidelity(exact, circuit) == pytest.approx(1 - predicted, rel=0.3)
        assert (predicted > 0.99) == (laws == PAPER)


def test_table_one():
    law = synthesis.fit_power_laws(10, 1, powers=(0, 3))
    transforms = [gates(synthesis.synth_qft_power_law(n, law).circuit) for n in range(10, 16)]
    adders = [gates(synthesis.synth_adder_power_law(n, law).circuit) for n in (5, 6, 7)]
    assert (transforms, adders) == ([17, 19, 21, 23, 25, 27], [23, 29, 35])
