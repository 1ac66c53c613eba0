"""Independent checks of compiled circuits, built on Qiskit's own simulators."""

import math

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import ControlFlowOp
from qiskit.quantum_info import Clifford, Operator, Statevector, random_statevector

from qiskit_gms_plugin import GMSTarget, generate_gms_pass_manager, verify

DEVICES = {
    "programmable": {},
    "fixed": {"fixed_angle": True},
    "targeted": {"addressing": "targeted"},
    "targeted-fixed": {"addressing": "targeted", "fixed_angle": True},
    "untargeted": {"addressing": "untargeted"},
    "unsigned": {"signed_angles": False},
    "collective": {"local": "collective"},
    "innsbruck": {"addressing": "untargeted", "signed_angles": False, "local": "collective"},
}


def target_for(device, width):
    return GMSTarget(width, **DEVICES[device])


def compile_for(circuit, device="programmable", level=2, spare=0, **options):
    """Compile through the preset, and check that the result is legal."""
    target = target_for(device, circuit.num_qubits + spare)
    compiled = generate_gms_pass_manager(target, level, **options).run(circuit)
    assert_legal(compiled, target)
    return compiled


def gates(circuit):
    """The global gates, those in bodies of control flow included."""
    bodies = [b for item in circuit.data if item.is_control_flow() for b in item.operation.blocks]
    return circuit.count_ops().get("gms", 0) + sum(map(gates, bodies))


def assert_legal(circuit, target):
    for item in circuit.data:
        operation = item.operation
        if isinstance(operation, ControlFlowOp):
            for block in operation.blocks:
                assert_legal(block, target)
            continue
        assert item.name in {
            *target.operation_names,
            "barrier",
            "store",
            "quantum_channel",
            "kraus",
        }
        if item.name == "collective" or (item.name, target.addressing) == ("gms", "untargeted"):
            assert len(item.qubits) == target.num_qubits
        if item.name != "gms":
            continue
        angles = [rxx.params[0] for rxx in operation.definition.data]
        if target.addressing != "programmable":
            assert len(angles) == math.comb(len(item.qubits), 2)
            assert all(angle == angles[0] for angle in angles)
        if target.fixed_angle:
            assert np.allclose(np.abs(angles), math.pi / 2)
        if not target.signed_angles and not operation.is_parameterized():
            assert all(-1e-12 <= angle <= math.pi + 1e-12 for angle in angles)


def unfolded(compiled):
    """The circuit in standard gates, with source qubit i on wire i at both ends."""
    size = compiled.num_qubits
    starts = ends = list(range(size))
    if compiled.layout is not None:
        starts = compiled.layout.initial_index_layout()
        ends = compiled.layout.final_index_layout(filter_ancillas=False)
    wire = {physical: virtual for virtual, physical in enumerate(starts)}
    plain = QuantumCircuit(size, global_phase=compiled.global_phase)
    for item in compiled.data:
        wires = [wire[compiled.find_bit(qubit).index] for qubit in item.qubits]
        if item.name in ("gms", "collective"):
            plain.compose(item.operation.definition, wires, inplace=True)
        elif item.name not in ("barrier", "delay"):
            plain.append(item.operation, wires)
    where = [wire[physical] for physical in ends]
    for qubit in range(size):
        if (here := where[qubit]) != qubit:
            plain.swap(qubit, here)
            where[where.index(qubit)], where[qubit] = here, qubit
    return plain


def widened(circuit, width):
    return QuantumCircuit(width).compose(circuit, range(circuit.num_qubits))


def assert_same_operator(source, compiled):
    """Equal as matrices, global phase included, and the identity on added qubits."""
    expected = Operator(widened(source, compiled.num_qubits)).data
    np.testing.assert_allclose(Operator(unfolded(compiled)).data, expected, atol=2e-6)


def assert_same_with_ancillas(source, compiled):
    """Equal on a random state, global phase included, with added qubits from and to zero."""
    data = np.zeros(2**compiled.num_qubits, complex)
    data[: 2**source.num_qubits] = random_statevector(2**source.num_qubits, seed=7).data
    expected = Statevector(data).evolve(source, range(source.num_qubits))
    np.testing.assert_allclose(Statevector(data).evolve(unfolded(compiled)), expected, atol=1e-7)


def checked_gates(source, *arguments, **options):
    """The global gates of a compilation that is checked to be right, so that zero cannot pass."""
    compiled = compile_for(source, *arguments, **options)
    if compiled.num_qubits <= 6:
        assert_same_operator(source, compiled)
    elif compiled.num_qubits <= 13:
        state = random_statevector(2**compiled.num_qubits, seed=7)
        expected = state.evolve(source, range(source.num_qubits))
        np.testing.assert_allclose(state.evolve(unfolded(compiled)), expected, atol=1e-7)
    elif "untargeted" in arguments:
        # Echoes are Clifford only together, which is beyond Qiskit's Clifford.
        assert verify(source, compiled)
    else:
        assert_same_clifford(source, compiled)
    return gates(compiled)


def assert_same_clifford(source, compiled):
    assert Clifford(unfolded(compiled)) == Clifford(widened(source, compiled.num_qubits))
