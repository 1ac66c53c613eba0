"""Serves all-to-all targets that have no global gate, such as Aer's and IonQ's."""

from __future__ import annotations

import itertools
import math

from qiskit.circuit import Operation, QuantumCircuit
from qiskit.circuit.library import RXXGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, PassManager, Target, TransformationPass, TranspilerError
from qiskit.transpiler.preset_passmanagers import generate_translation_passmanager

from qiskit_gms_plugin.device.definitions import rewritten
from qiskit_gms_plugin.device.gates import GMSGate
from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.program.angles import HALF_PI, quarter_turns


class ExpandGlobalGates(TransformationPass):
    """Writes each global gate as its ``rxx`` gates, or with ``use_cz`` a full one as one ``cz``."""

    def __init__(self, use_cz: bool = False) -> None:
        super().__init__()
        self._use_cz = use_cz

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        def rewrite(operation: Operation) -> Operation | QuantumCircuit:
            if isinstance(operation, GMSGate):
                return operation.definition
            if self._use_cz and isinstance(operation, RXXGate):
                turns = quarter_turns(operation.params[0])
                return _with_cz(turns) if turns in (1, -1) else operation
            return operation

        circuit = rewritten(dag_to_circuit(dag, copy_operations=False), rewrite)
        return circuit_to_dag(circuit, copy_operations=False)


def _with_cz(sign: int) -> QuantumCircuit:
    """``rxx(sign * pi/2)``, for which Qiskit's translation would take two gates."""
    circuit = QuantumCircuit(2, global_phase=-sign * math.pi / 4)
    circuit.h([0, 1])
    circuit.cz(0, 1)
    circuit.p(sign * HALF_PI, [0, 1])
    circuit.h([0, 1])
    return circuit


def translation_to(target: Target | None) -> PassManager:
    """The passes that write a compiled circuit in a target's gates. A trap needs none."""
    if target is None or not len(target) or isinstance(target, GMSTarget):
        return PassManager()
    has_ours = "gms" in target.operation_names and target.operation_from_name("gms") is GMSGate
    use_cz = not {"rxx", "rzz", "ms", "zz"}.intersection(target.operation_names)
    translation = generate_translation_passmanager(
        target,
        list(target.operation_names),
        coupling_map=target.build_coupling_map(),
        qubits_initially_zero=False,
    )
    return PassManager([] if has_ours else [ExpandGlobalGates(use_cz)]) + translation


def require_all_to_all(coupling_map: CouplingMap | None) -> None:
    """Raise ``TranspilerError`` if some pair is coupled in neither direction."""
    if coupling_map is None:
        return
    edges = set(coupling_map.get_edges())
    for first, second in itertools.combinations(coupling_map.physical_qubits, 2):
        if (first, second) not in edges and (second, first) not in edges:
            raise TranspilerError(
                "Global gates need all-to-all connectivity, but this coupling map lacks the pair "
                f"({first}, {second}). Use a GMSTarget, or a target that couples every pair."
            )
