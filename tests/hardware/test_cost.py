import math

import pytest
from circuits import circuits, ghz
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import DEVICES
from qiskit.converters import dag_to_circuit

from qiskit_gms_plugin import ErrorModel, GMSTarget
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_circuit, compile_to_program
from qiskit_gms_plugin.device.resources import count_resources
from qiskit_gms_plugin.device.target import part_of, trap_of
from qiskit_gms_plugin.hardware.cost import OBJECTIVES, CostModel

ERRORS = ErrorModel(
    gms_duration_per_qubit=2e-5, gms_duration_per_coupling=3e-5, t2=0.3, drive_error=1e-3
)


@pytest.mark.parametrize("device", DEVICES)
@settings(max_examples=3)
@given(circuits(longest=12), st.sampled_from(OBJECTIVES), st.booleans())
def test_a_candidate_costs_what_its_circuit_does(device, circuit, objective, measured):
    if measured:
        circuit = circuit.measure_all(inplace=False).compose(ghz(3))
    target = GMSTarget(circuit.num_qubits, errors=ERRORS, **DEVICES[device])
    trap = trap_of(target, circuit.num_qubits)
    program = compile_to_program(circuit, trap, Options(objective=objective)).program
    dag = compile_circuit(circuit, trap, Options(objective=objective)).dag
    emitted = count_resources(dag_to_circuit(dag), ERRORS)

    for model in (CostModel(trap, each) for each in OBJECTIVES):
        assert model.floor(program) <= model.score(program)[0] + 1e-12
    count, coupling = CostModel(trap, "count").score(program)
    assert (count, coupling) == pytest.approx((emitted.global_gates, emitted.total_coupling))
    assert math.exp(-CostModel(trap, "error").score(program)[0]) == pytest.approx(emitted.success)
    assert CostModel(trap, "duration").score(program)[0] == pytest.approx(emitted.duration)


@pytest.mark.parametrize("device", DEVICES)
def test_a_part_of_a_trap_keeps_its_error_model(device):
    part = part_of(GMSTarget(6, errors=ERRORS, **DEVICES[device]), range(3))
    assert (part.num_qubits, part.errors) == (3, ERRORS)
