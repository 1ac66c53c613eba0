import copy
import math
import pickle

import pytest
from circuits import holding
from qiskit import QuantumCircuit
from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Gate, Parameter
from qiskit.circuit.library import CXGate, RGate
from qiskit.transpiler import PassManager

from qiskit_gms_plugin import (
    CheckGMSLegality,
    CollectiveGate,
    CountGMSResources,
    ErrorModel,
    GMSGate,
    GMSTarget,
)


def analysed(analysis, circuit):
    manager = PassManager([analysis])
    manager.run(circuit)
    return manager.property_set


@pytest.mark.parametrize(("local", "pulse"), [("addressed", "r"), ("collective", "collective")])
def test_the_target_lists_only_what_the_device_does(local, pulse):
    target = GMSTarget(4, local=local)
    names = set(target.operation_names) - CONTROL_FLOW_OP_NAMES - {"break_loop", "continue_loop"}
    assert names == {"gms", pulse, "rz", "measure", "reset", "delay"}
    assert (target.num_qubits, target.build_coupling_map()) == (4, None)


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t))])
def test_the_rules_survive_copying(clone):
    errors = ErrorModel(t2=0.5)
    target = clone(GMSTarget(5, addressing="targeted", fixed_angle=True, errors=errors))
    assert (target.num_qubits, target.addressing, target.fixed_angle) == (5, "targeted", True)
    assert (target.errors, target.qubit_properties[4].t2) == (errors, 0.5)
    assert target["r"][(0,)].duration == 110e-6


@pytest.mark.parametrize(
    ("width", "rules", "message"),
    [
        (0, {}, "at least one"),
        (2.5, {}, "integer"),
        (10**9, {}, "5000"),
        (3, {"addressing": "global"}, "addressing must be one of"),
        (3, {"local": "global"}, "local must be one of"),
        (3, {"fixed_angle": "no"}, "fixed_angle"),
        (3, {"addressing": "untargeted", "fixed_angle": True}, "spin echoes"),
    ],
)
def test_impossible_devices_are_refused(width, rules, message):
    with pytest.raises((TypeError, ValueError), match=message):
        GMSTarget(width, **rules)


@pytest.mark.parametrize("bad", [{"t2": 0}, {"pair_error": 1}, {"gms_duration": -1}, {"t2": "1"}])
def test_impossible_error_models_are_refused(bad):
    with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
        ErrorModel(**bad)


@pytest.mark.parametrize(
    ("rules", "legal", "illegal"),
    [
        ({}, GMSGate(3, {(0, 1): 0.1}), CXGate()),
        ({}, RGate(1, 2), CollectiveGate(3, 1, 2)),
        ({}, GMSGate(2, 0.1), Gate("gms", 2, [0.1])),
        ({}, RGate(1, 2), RGate(math.nan, 2)),
        ({"addressing": "targeted"}, GMSGate(2, 0.1), GMSGate(3, {(0, 1): 0.1})),
        ({"addressing": "untargeted"}, GMSGate(3, 0.1), GMSGate(2, 0.1)),
        ({"fixed_angle": True}, GMSGate(2, -math.pi / 2), GMSGate(2, 1.57)),
        ({"fixed_angle": True}, GMSGate(3, math.pi / 2), GMSGate(2, Parameter("a"))),
        ({"signed_angles": False}, GMSGate(2, 3.0), GMSGate(2, -0.1)),
        ({"local": "collective"}, CollectiveGate(3, 1, 2), CollectiveGate(2, 1, 2)),
        ({"local": "collective"}, GMSGate(2, 0.1), RGate(1, 2)),
    ],
)
def test_legality_is_checked_inside_control_flow_too(rules, legal, illegal):
    check = CheckGMSLegality(GMSTarget(3, **rules))
    assert analysed(check, holding(legal, 3))["gms_legal"]
    nested = QuantumCircuit(3, 1)
    nested.if_test((0, 1), holding(illegal, 3), range(3), [])
    for circuit in (holding(illegal, 3), nested):
        found = analysed(check, circuit)
        assert not found["gms_legal"]
        assert illegal.name in found["gms_violations"][0]


def test_resources_follow_the_error_model():
    errors = ErrorModel(gms_duration_per_qubit=1e-4, gms_duration_per_coupling=1e-5)
    circuit = QuantumCircuit(3)
    circuit.r(1, 0, [0, 1])
    circuit.rz(1, 2)
    circuit.append(GMSGate(3, {(0, 1): math.pi / 2, (1, 2): -math.pi / 4}), range(3))
    circuit.delay(1, 0, unit="ms")
    found = analysed(CountGMSResources(GMSTarget(3, errors=errors)), circuit)["gms_resources"]
    duration = 110e-6 + 672e-6 + 1e-4 + 0.5e-5 + 1e-3
    success = (1 - 5e-4) ** 3 * (1 - 4e-3) ** 1.5 * ((1 + math.exp(-duration)) / 2) ** 3
    assert (found.global_gates, found.couplings, found.widest_gate) == (1, 2, 3)
    assert (found.local_pulses, found.total_coupling) == (2, 1.5)
    assert (found.duration, found.success) == pytest.approx((duration, success))
    assert str(found).splitlines()[0].split() == ["global", "gates", "1"]
