"""Our stages among Qiskit's layout, translation and scheduling."""

import itertools

import pytest
from circuits import clifford_and_rotations, fan_out, ghz
from oracle import DEVICES, assert_legal, assert_same_with_ancillas, gates, target_for
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter
from qiskit.exceptions import QiskitError
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap, PassManager, TranspilerError

from qiskit_gms_plugin import (
    CountGMSResources,
    ErrorModel,
    GMSBackend,
    GMSTarget,
    circuit_to_schedule,
    generate_gms_pass_manager,
)

STAGES = ("init_method", "translation_method", "optimization_method")
SUBSETS = [s for size in (1, 2, 3) for s in itertools.combinations(STAGES, size)]
each_subset = pytest.mark.parametrize("stages", SUBSETS, ids="+".join)


def source():
    circuit = clifford_and_rotations(3, 1, 1)
    circuit.swap(0, 2)
    circuit.ccx(0, 1, 2)
    circuit.rzz(-0.3, 0, 1)
    return circuit


@each_subset
@pytest.mark.parametrize("device", ["fixed", "targeted-fixed", "collective", "innsbruck"])
@pytest.mark.parametrize("level", range(3))
def test_any_stages_with_an_initial_layout(stages, device, level):
    target, circuit, places = target_for(device, 5), source(), [4, 0, 2]
    layout = dict(zip(circuit.qubits, places, strict=True)) if level == 1 else places
    options = dict.fromkeys(stages, "gms")
    compiled = transpile(
        circuit, target=target, initial_layout=layout, optimization_level=level, **options
    )
    assert compiled.layout.initial_index_layout(filter_ancillas=True) == places == [4, 0, 2]
    assert_legal(compiled, target)
    assert_same_with_ancillas(circuit, compiled)


def test_a_layout_of_the_wrong_length_is_refused():
    with pytest.raises(TranspilerError, match="one for each"):
        transpile(ghz(3), target=GMSTarget(4), init_method="gms", initial_layout=[1, 0])


@each_subset
@pytest.mark.parametrize("level", range(4))
def test_a_backend_that_couples_every_pair_in_one_direction(stages, level):
    pairs = [list(pair) for pair in itertools.combinations(range(4), 2)]
    backend = GenericBackendV2(4, coupling_map=pairs, seed=1)
    options = dict.fromkeys(stages, "gms")
    compiled = transpile(source(), backend, optimization_level=level, seed_transpiler=1, **options)
    for item in compiled.data:
        qubits = tuple(compiled.find_bit(qubit).index for qubit in item.qubits)
        assert backend.target.instruction_supported(item.name, qubits)
    assert_same_with_ancillas(source(), compiled)


@pytest.mark.parametrize("stages", SUBSETS[1:], ids="+".join)
def test_a_complete_coupling_map_is_all_to_all(stages):
    options = dict.fromkeys(stages, "gms")
    compiled = transpile(fan_out(4), coupling_map=CouplingMap.from_full(4), **options)
    assert gates(compiled) == 1
    assert_same_with_ancillas(fan_out(4), compiled)


def test_the_pass_manager_takes_a_complete_target_and_names_a_missing_pair():
    compiled = generate_gms_pass_manager(GenericBackendV2(3, seed=1).target).run(source())
    assert set(compiled.count_ops()) <= {"cx", "rz", "sx", "x"}
    assert_same_with_ancillas(source(), compiled)
    with pytest.raises(TranspilerError, match=r"\(0, 2\)"):
        transpile(ghz(3), coupling_map=[[0, 1], [1, 2]], optimization_method="gms")


def duration(circuit, target):
    manager = PassManager([CountGMSResources(target)])
    manager.run(circuit)
    return manager.property_set["gms_resources"].duration


@each_subset
def test_delays_in_dt_are_nanoseconds(stages):
    circuit = ghz(2)
    circuit.delay(100, 0)
    circuit.delay(2, 0, unit="us")
    compiled = transpile(circuit, target=GMSTarget(2), **dict.fromkeys(stages, "gms"))
    delays = [
        p["duration"] for p in circuit_to_schedule(compiled)["pulses"] if p["type"] == "delay"
    ]
    assert delays == pytest.approx([1e-7, 2e-6])


def test_an_unbound_delay_takes_any_value():
    circuit = QuantumCircuit(1)
    circuit.delay(Parameter("t"), 0, unit="us")
    bound = transpile(circuit, GMSBackend(GMSTarget(1))).assign_parameters([0.3])
    assert duration(bound, None) == pytest.approx(3e-7)


@pytest.mark.parametrize("method", ["alap", "asap"])
@pytest.mark.parametrize("device", ["programmable", "targeted", "innsbruck"])
def test_scheduling_fills_every_qubit_to_the_same_end(method, device):
    target = GMSTarget(4, errors=ErrorModel(gms_duration_per_qubit=5e-5), **DEVICES[device])
    circuit, backend = QuantumCircuit(4), GMSBackend(target)
    circuit.x([0, 2])
    circuit.cx([0, 2], [1, 3])
    circuit.delay(300, 1)
    circuit.measure_all()
    scheduled = transpile(circuit, backend, scheduling_method=method)
    wanted = duration(transpile(circuit, backend), target)
    assert max(scheduled.op_start_times) == pytest.approx(wanted, rel=0.2)
    assert duration(scheduled, target) == pytest.approx(max(scheduled.op_start_times))
    assert backend.run(scheduled, shots=5).result().get_counts() == {"1111": 5}


def test_scheduling_refuses_durations_that_depend_on_angles():
    backend = GMSBackend(GMSTarget(3, errors=ErrorModel(gms_duration_per_coupling=1e-4)))
    with pytest.raises(QiskitError, match="circuit_to_schedule"):
        transpile(ghz(3), backend, scheduling_method="alap")


def test_qiskit_estimates_the_duration_of_local_gates():
    circuit, backend = QuantumCircuit(1), GMSBackend(GMSTarget(1))
    circuit.h(0)
    circuit.measure_all()
    assert transpile(circuit, backend).estimate_duration(backend.target) == pytest.approx(110e-6)
