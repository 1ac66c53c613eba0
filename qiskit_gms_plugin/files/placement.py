"""A circuit's layout and global phase as plain data, and back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.transpiler import Layout, PassManager
from qiskit.transpiler.passes import Size


def describe_placement(circuit: QuantumCircuit) -> dict[str, Any]:
    """Source qubit ``k`` starts on ``input_wires[k]`` and ends on ``output_wires[k]``.

    The lists go on past ``source_qubits`` with the ancillas. An unbound phase is left out.
    """
    starts = ends = list(range(circuit.num_qubits))
    sources = circuit.num_qubits
    if (layout := circuit.layout) is not None:
        starts, ends = layout.initial_index_layout(), layout.final_index_layout(False)
        sources = len(layout.final_index_layout())
    phase = (
        None if getattr(circuit.global_phase, "parameters", None) else float(circuit.global_phase)
    )
    return {
        "global_phase": phase,
        "source_qubits": sources,
        "input_wires": starts,
        "output_wires": ends,
    }


def with_placement(circuit: QuantumCircuit, placement: Mapping[str, Any]) -> QuantumCircuit:
    """The circuit with the layout that a stored placement describes."""
    starts, ends, sources = (
        placement[key] for key in ("input_wires", "output_wires", "source_qubits")
    )
    wires = list(range(circuit.num_qubits))
    if sorted(starts) != wires or sorted(ends) != wires or sources not in range(len(wires) + 1):
        raise ValueError("its wires are not those of the circuit")
    circuit = circuit.copy()
    circuit.global_phase += float(placement["global_phase"] or 0.0)
    if starts == ends == wires and sources == len(wires):
        return circuit
    qubits = circuit.qubits
    properties = {
        "layout": Layout(dict(zip(qubits, starts, strict=True))),
        "final_layout": Layout(
            {qubits[start]: end for start, end in zip(starts, ends, strict=True)}
        ),
        "num_input_qubits": sources,
    }
    # Running a pass manager is the public way to give a circuit a layout.
    return PassManager([Size(recurse=True)]).run(circuit, property_set=properties)
