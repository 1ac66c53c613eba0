import itertools

import numpy as np
import pytest
from circuits import holding
from oracle import assert_legal, assert_same_operator, gates, target_for, unfolded
from qiskit import transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import Operator, SparsePauliOp, random_pauli_list
from qiskit.synthesis import LieTrotter, QDrift, SuzukiTrotter
from qiskit.transpiler.passes import HLSConfig
from scipy.linalg import expm

from qiskit_gms_plugin import GMSBackend, GMSTarget, generate_gms_pass_manager
from qiskit_gms_plugin.synthesis import synth_pauli_evolution

RANDOM = SparsePauliOp(random_pauli_list(4, 20, seed=1, phase=False), np.linspace(-1, 1, 20))
RANDOM += SparsePauliOp(["IIII", "IIZI", "XXII"], [0.4, 0.2, 0.0])


def heisenberg(edges, size):
    terms = [(2 * axis, edge, 0.3 + 0.1 * edge[0]) for edge in edges for axis in "XYZ"]
    return SparsePauliOp.from_sparse_list([*terms, ("Z", [0], 0.2)], size)


def product(operator, order, time, formula):
    return PauliEvolutionGate(operator[order], time, synthesis=formula).definition


@pytest.mark.parametrize("device", ["programmable", "targeted-fixed", "innsbruck"])
def test_a_free_order_is_the_product_that_it_names(device):
    target, gate = target_for(device, 5), PauliEvolutionGate(RANDOM, 0.3, synthesis=LieTrotter(2))
    free = synth_pauli_evolution(gate, target, preserve_order=False)
    order = free.metadata["term_order"]
    assert sorted(order) == list(range(len(RANDOM)))
    assert_legal(free, target)
    assert_same_operator(product(RANDOM, order, 0.3, LieTrotter(2)), free)
    assert gates(free) <= gates(synth_pauli_evolution(gate, target))


@pytest.mark.parametrize("reps", [1, 3])
def test_a_heisenberg_model_on_any_graph_takes_three_gates_a_step(reps):
    edges = [edge for edge in itertools.combinations(range(6), 2) if sum(edge) % 3]
    operator, formula = heisenberg(edges, 6), LieTrotter(reps)
    gate = PauliEvolutionGate(operator, 0.4, synthesis=formula)
    free = synth_pauli_evolution(gate, preserve_order=False)
    assert gates(free) <= 3 * reps
    assert_same_operator(product(operator, free.metadata["term_order"], 0.4, formula), free)


@pytest.mark.parametrize("accuracy", [1, 2, 4])
def test_a_formula_keeps_its_order_of_accuracy_with_an_unbound_time(accuracy):
    operator, time = RANDOM[:8], Parameter("t")
    gate = PauliEvolutionGate([operator[:3], operator[3:]], time, synthesis=SuzukiTrotter(accuracy))
    free = synth_pauli_evolution(gate, preserve_order=False)

    def error(value):
        exact = expm(-1j * value * operator.to_matrix())
        return np.linalg.norm(Operator(unfolded(free.assign_parameters([value]))).data - exact)

    assert np.log2(error(0.08) / error(0.04)) == pytest.approx(accuracy + 1, abs=0.2)


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
def test_the_plugin_takes_the_option():
    circuit = holding(PauliEvolutionGate(heisenberg(list(itertools.pairwise(range(6))), 6), 0.3))

    def config():
        return HLSConfig(PauliEvolution=[("gms", {"preserve_order": False})])

    assert gates(generate_gms_pass_manager().run(circuit)) > 3
    assert gates(generate_gms_pass_manager(hls_config=config()).run(circuit)) == 3
    assert gates(transpile(circuit, GMSBackend(GMSTarget(6)), hls_config=config())) == 3
    assert gates(transpile(circuit, target=GMSTarget(6), hls_config=config())) == 3


def test_only_a_product_formula_has_an_order_to_choose():
    gate = PauliEvolutionGate(RANDOM, 0.1, synthesis=QDrift(seed=1))
    with pytest.raises(ValueError, match="preserve_order=True"):
        synth_pauli_evolution(gate, preserve_order=False)
