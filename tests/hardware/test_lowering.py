import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES, assert_legal, assert_same_operator, gates, target_for
from qiskit import QuantumCircuit

from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.gate_size import size_of
from qiskit_gms_plugin.hardware.lowering import lower
from qiskit_gms_plugin.program.builder import Builder

SIZE = 5
layers = st.dictionaries(
    st.sampled_from(list(itertools.combinations(range(SIZE), 2))),
    st.sampled_from([math.pi / 2, math.pi / 2, -math.pi / 2, 0.3, 0.3, -1.1]),
    min_size=1,
)


def figures(sizes):
    return [(size.width, size.pairs, size.coupling, size.drive) for size in sizes]


@pytest.mark.parametrize("device", DEVICES)
@settings(max_examples=12)
@given(layers)
def test_every_form_of_a_layer_is_exact_legal_and_priced_as_written(device, angles):
    target, expected = target_for(device, SIZE), QuantumCircuit(SIZE)
    for pair, angle in angles.items():
        expected.rzz(angle, *pair)
    trap = trap_of(target, SIZE)
    for form in trap.layer_forms(angles):
        builder = Builder(SIZE)
        for part in form:
            part.write(builder)
        program = builder.build()
        circuit = native_to_circuit(trap.to_native(program))
        assert_legal(circuit, target)
        assert_same_operator(expected, circuit)
        sizes = [size for part in form for size in part.sizes()]
        assert gates(circuit) == len(sizes)
        assert np.allclose(figures(sizes), figures(size_of(op.angles) for op in program.couplings))


def test_lowering_gives_up_only_above_its_cutoff():
    builder = Builder(SIZE)
    builder.couple({(0, 1): 0.3, (2, 3): 0.4, (3, 4): 0.5})
    cost = CostModel(trap_of(target_for("targeted", SIZE), SIZE))
    assert lower(builder.build(), cost, 2.5) is None
    assert lower(builder.build(), cost, 3.5).program.num_gates() == 3
