import itertools
import subprocess
import sys

import pytest
from circuits import clifford_and_rotations, fan_out, ghz, holding
from oracle import (
    DEVICES,
    assert_legal,
    assert_same_operator,
    assert_same_with_ancillas,
    gates,
    target_for,
)
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library as lib
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary
from qiskit.transpiler import PassManager, TranspilerError
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig
from qiskit_aer import AerSimulator

from qiskit_gms_plugin import (
    GMSBackend,
    GMSTarget,
    OptimizeGMS,
    TranslateToGMS,
    generate_gms_pass_manager,
)

STAGES = ("init_method", "translation_method", "optimization_method")
ALL_STAGES = dict.fromkeys(STAGES, "gms")
SUBSETS = [s for size in (1, 2, 3) for s in itertools.combinations(STAGES, size)]


def mixed():
    circuit = clifford_and_rotations(4, 3, 1)
    circuit.swap(0, 3)
    circuit.mcx([0, 1, 2], 3)
    circuit.swap(1, 3)
    for angle in (1e-4, 0.3):
        circuit.cx(1, 2)
        circuit.rz(angle, 2)
        circuit.cx(1, 2)
        circuit.cx(0, 1)
    circuit.rx(1e-4, 3)
    return circuit


@pytest.mark.parametrize("stages", SUBSETS, ids="+".join)
@pytest.mark.parametrize("device", ["programmable", "fixed", "targeted", "innsbruck"])
def test_each_stage_works_without_the_others(stages, device):
    target = target_for(device, 5)
    compiled = transpile(mixed(), target=target, **dict.fromkeys(stages, "gms"))
    assert_legal(compiled, target)
    assert_same_with_ancillas(mixed(), compiled)


@pytest.mark.parametrize("level", range(4))
@pytest.mark.parametrize("stage", STAGES[1:])
def test_no_target_means_programmable(stage, level):
    compiled = transpile(mixed(), optimization_level=level, **{stage: "gms"})
    assert_legal(compiled, GMSTarget(4))
    assert_same_operator(mixed(), compiled)


@pytest.mark.parametrize("device", DEVICES)
@pytest.mark.parametrize("level", range(3))
def test_a_backend_alone_is_enough(device, level):
    backend = GMSBackend(target_for(device, 4))
    compiled = transpile(mixed(), backend, optimization_level=level)
    assert_legal(compiled, backend.target)
    assert_same_operator(mixed(), compiled)


def test_a_backend_alone_optimises():
    assert gates(transpile(fan_out(9), GMSBackend(GMSTarget(9)))) == 1


@pytest.mark.parametrize("stages", [ALL_STAGES, {"optimization_method": "gms"}])
@pytest.mark.parametrize("device", ["programmable", "untargeted"])
def test_an_initial_layout_composes_with_ours(stages, device):
    target = target_for(device, 6)
    compiled = transpile(mixed(), target=target, initial_layout=[4, 0, 5, 2], **stages)
    assert compiled.layout.initial_index_layout()[:4] == [4, 0, 5, 2]
    assert_same_with_ancillas(mixed(), compiled)


def test_the_layout_serves_qiskits_own_tools():
    compiled = transpile(mixed(), optimization_method="gms")
    assert compiled.layout.final_index_layout() != [0, 1, 2, 3]
    assert Operator.from_circuit(compiled) == Operator(mixed())
    assert transpile(mixed(), optimization_method="gms", routing_method="none").layout is None


def test_lists_compile_in_other_processes(monkeypatch):
    monkeypatch.setenv("QISKIT_PARALLEL", "TRUE")
    target = target_for("innsbruck", 5)
    compiled = transpile([mixed(), ghz(3)], target=target, num_processes=2, **ALL_STAGES)
    for source, result in zip([mixed(), ghz(3)], compiled, strict=True):
        assert_legal(result, target)
        assert_same_with_ancillas(source, result)


@pytest.mark.parametrize("stage", STAGES[1:])
def test_other_all_to_all_targets_get_their_own_gates(stage):
    circuit = ghz(5)
    circuit.measure_all()
    compiled = transpile(circuit, AerSimulator(), **{stage: "gms"})
    assert set(AerSimulator().run(compiled).result().get_counts()) == {"00000", "11111"}
    compiled = transpile(ghz(5), basis_gates=["rz", "sx", "cz"], **{stage: "gms"})
    assert set(compiled.count_ops()) <= {"rz", "sx", "cz"}
    assert_same_operator(ghz(5), compiled)


def test_aer_save_instructions_pass_through():
    circuit = ghz(3)
    circuit.save_statevector()
    compiled = transpile(circuit, AerSimulator(), **ALL_STAGES)
    assert AerSimulator().run(compiled).result().get_statevector().probabilities()[
        7
    ] == pytest.approx(0.5)


@pytest.mark.parametrize("stage", STAGES)
def test_a_coupling_map_is_refused(stage):
    with pytest.raises(TranspilerError, match="coupling map"):
        transpile(ghz(3), coupling_map=[[0, 1], [1, 2]], **{stage: "gms"})
    with pytest.raises(TranspilerError, match="coupling map"):
        generate_gms_pass_manager(GenericBackendV2(3, coupling_map=[[0, 1], [1, 2]]).target)


def test_the_passes_work_alone():
    assert gates(TranslateToGMS()(fan_out(5))) == 4
    optimised = PassManager([OptimizeGMS(strategy="pauli")]).run(mixed())
    assert optimised.layout is None
    assert_same_operator(mixed(), optimised)


@pytest.mark.parametrize(
    ("operation", "most"),
    [
        (lib.MCXGate(5), 4),
        (random_clifford(5, seed=1), 4),
        (lib.LinearFunction(fan_out(5)), 1),
        (lib.PermutationGate([1, 2, 3, 0]), 4),
        (lib.QFTGate(5), 4),
        (lib.PauliEvolutionGate(SparsePauliOp(["XYZZX"]), 0.3), 2),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_high_level_synthesis_plugins(operation, most):
    circuit, config = holding(operation, 13), HLSConfig(**{operation.name: ["gms"]})
    synthesised = HighLevelSynthesis(config, basis_gates=["gms", "r", "rz", "swap"])(circuit)
    assert 0 < gates(synthesised) <= most
    assert_same_with_ancillas(holding(operation), synthesised)
    through_qiskit = transpile(holding(operation), hls_config=config, optimization_method="gms")
    assert_same_with_ancillas(holding(operation), through_qiskit)


def test_our_stages_honour_another_synthesis_method():
    config = HLSConfig(qft=[("full", {"approximation_degree": 3})])
    assert gates(transpile(holding(lib.QFTGate(4)), hls_config=config, **ALL_STAGES)) == 0


def test_the_unitary_synthesis_plugin():
    circuit = QuantumCircuit(3)
    circuit.unitary(random_unitary(8, seed=1), [2, 0, 1])
    compiled = transpile(circuit, target=GMSTarget(3), unitary_synthesis_method="gms")
    assert gates(compiled) <= 7
    assert_same_operator(circuit, compiled)


def test_someone_not_using_the_plugin_loads_almost_none_of_it():
    script = (
        "import sys, qiskit; qiskit.transpile(qiskit.QuantumCircuit(2), basis_gates=['u', 'cx']);"
        "print(*(m for m in sys.modules if m.startswith(('qiskit_gms', 'pyzx', 'matplotlib'))))"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert {name.rpartition(".")[2] for name in loaded.split()} == {
        "qiskit_gms_plugin",
        "transpiler",
        "stage_plugins",
        "synthesis_plugins",
    }
