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
    properties: PropertySet,
    before: DAGCircuit,
    after: DAGCircuit,
    wires: Sequence[int] | None,
    ions: Sequence[int] | None = None,
) -> None:
    """``after`` is ``before`` with qubits appended, and with wire ``q`` ending on ``wires[q]``.

    If there are ``ions``, each such wire ``q`` has become the qubit ``ions[q]`` of ``after``.
    """
    added = list(enumerate(after.qubits))[before.num_qubits() :]
    if wires is None and not added and not ions:
        return
    ions = ions or range(after.num_qubits())
    wires = wires or range(after.num_qubits())
    starts = {qubit: index for index, qubit in enumerate(before.qubits)}
    order = properties["original_qubit_indices"] or starts
    ends = list(range(before.num_qubits()))
    if (earlier := TranspileLayout.from_property_set(before, properties)) is not None:
        starts, ends = earlier.initial_layout.get_virtual_bits(), earlier.routing_permutation()
    appended = {qubit: index for index, qubit in added}
    ends += appended.values()
    properties["layout"] = Layout({q: ions[wire] for q, wire in (starts | appended).items()})
    properties["original_qubit_indices"] = order | appended
    properties["virtual_permutation_layout"] = None
    properties["final_layout"] = Layout(
        {after.qubits[ion]: ions[wires[end]] for ion, end in zip(ions, ends, strict=True)}
    )
