"""Records added qubits and a final permutation where Qiskit builds ``circuit.layout`` from."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.dagcircuit import DAGCircuit
from qiskit.passmanager import PropertySet
from qiskit.transpiler import Layout, TranspileLayout


def spare_wires(dag: DAGCircuit, properties: PropertySet) -> list[int]:
    """The idle wires that an earlier layout stage added to the circuit."""
    if properties["layout"] is None or properties["num_input_qubits"] is None:
        return []
    layout = TranspileLayout.from_property_set(dag, properties)
    added = layout.initial_index_layout()[properties["num_input_qubits"] :]
    idle = set(dag.idle_wires())
    return [wire for wire in added if dag.qubits[wire] in idle]


def record_layout(
    properties: PropertySet, before: DAGCircuit, after: DAGCircuit, wires: Sequence[int] | None
) -> None:
    """``after`` is ``before`` with qubits appended, and with wire ``q`` ending on ``wires[q]``."""
    added = list(enumerate(after.qubits))[before.num_qubits() :]
    if wires is None and not added:
        return
    starts = {qubit: index for index, qubit in enumerate(before.qubits)}
    order = properties["original_qubit_indices"] or starts
    ends = list(range(before.num_qubits()))
    if (earlier := TranspileLayout.from_property_set(before, properties)) is not None:
        starts, ends = earlier.initial_layout.get_virtual_bits(), earlier.routing_permutation()
    appended = {qubit: index for index, qubit in added}
    ends += appended.values()
    properties["layout"] = Layout(starts | appended)
    properties["original_qubit_indices"] = order | appended
    properties["virtual_permutation_layout"] = None
    properties["final_layout"] = Layout(
        {qubit: wires[end] if wires else end for qubit, end in zip(after.qubits, ends, strict=True)}
    )
