"""Pictures of compiled circuits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
from qiskit.circuit import QuantumCircuit

from qiskit_gms_plugin.device.gates import GMSGate, coupling_matrix
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.device.resources import timeline
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.extras import import_extra
from qiskit_gms_plugin.hardware.resources import is_flip

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = 6
_KINDS = [
    ("global pulse", "#3b75af"),
    ("the same, ion flipped", "#ef8636"),
    ("local pulse", "#333"),
]
_PI_TICKS = {-1.0: "-π", -0.5: "-π/2", -0.25: "-π/4", 0.0: "0", 0.25: "π/4", 0.5: "π/2", 1.0: "π"}


def plot_couplings(circuit: QuantumCircuit, *, max_gates: int = 36) -> Figure:
    """Each global gate's coupling matrix, in order. Needs the extra ``[plot]``.

    Args:
        circuit: A compiled circuit with its parameters bound.
        max_gates: Draw only this many. The title then says how many there are.
    """
    figures = import_extra("matplotlib.figure", "plot", "plot_couplings")
    if max_gates < 1:
        raise ValueError(f"max_gates must be at least 1, not {max_gates}.")
    gates = list(_global_gates(circuit, range(circuit.num_qubits)))
    if not gates:
        raise ValueError("The circuit has no global gates to draw. Compile it first.")
    if any(gate.is_parameterized() for gate, _ in gates):
        raise ValueError("Bind the circuit's parameters before drawing its couplings.")
    matrices = np.zeros(
        (len(gates[:max_gates]), circuit.num_qubits, circuit.num_qubits), np.float32
    )
    for matrix, (gate, qubits) in zip(matrices, gates, strict=False):
        matrix[np.ix_(qubits, qubits)] = coupling_matrix(gate)

    rows = math.ceil(len(matrices) / _COLUMNS)
    columns = math.ceil(len(matrices) / rows)
    figure: Figure = figures.Figure((1.9 * columns + 1.3, 2.15 * rows + 0.5), layout="constrained")
    panels = figure.subplots(rows, columns, squeeze=False, sharey=True)
    # The pulses of a trap with a coupling matrix are short, and would all look white.
    largest = float(np.abs(matrices).max())
    limit = (largest if 0 < largest < math.pi / 8 else max(math.pi / 2, largest)) + 1e-6
    for number, (panel, matrix) in enumerate(zip(panels.flat, matrices, strict=False), 1):
        image = panel.imshow(matrix, cmap="RdBu_r", vmin=-limit, vmax=limit)
        panel.set_title(f"gate {number}", fontsize=10)
        panel.locator_params(integer=True, nbins=5)
    for panel in panels.flat[len(matrices) :]:
        panel.set_visible(False)
    for panel in panels[:, 0]:
        panel.set_ylabel("qubit")
    bar = figure.colorbar(image, ax=panels, label="coupling angle", shrink=0.85)
    ticks = {
        share * math.pi: text for share, text in _PI_TICKS.items() if abs(share) * math.pi <= limit
    }
    if len(ticks) > 1:
        bar.set_ticks(list(ticks), labels=list(ticks.values()))
    shown = f"The first {max_gates} of " if len(gates) > max_gates else ""
    figure.suptitle(
        f"{shown}{len(gates)} global gate{'s' * (len(gates) > 1)} on {circuit.num_qubits} qubits"
    )
    return figure


def plot_pulses(circuit: QuantumCircuit, target: GMSTarget | None = None) -> Figure:
    """Each ion's pulses in time. Needs the extra ``[plot]``.

    The colour of a global gate on an ion changes with each of its flips, which are ``rz`` by pi.

    Args:
        circuit: A compiled circuit with its parameters bound.
        target: The device, which gives the durations.
    """
    figures = import_extra("matplotlib.figure", "plot", "plot_pulses")
    if circuit.parameters or circuit.has_control_flow_op():
        raise ValueError("Pulses in time need bound parameters, and no control flow.")
    size = circuit.num_qubits
    spans: dict[tuple[str, int], list[tuple[float, float]]] = defaultdict(list)
    flipped, end, count = [False] * size, 0.0, 0
    for _, operation, qubits, start, duration, _ in timeline(circuit, trap_of(target, size).errors):
        name, end = operation.name, max(end, start + duration)
        count += name == "gms"
        for qubit in qubits:
            if name == "rz" and is_flip(operation.params[0]):
                flipped[qubit] = not flipped[qubit]
            elif name in ("gms", "r", "collective"):
                kind = _KINDS[flipped[qubit] if name == "gms" else 2][0]
                spans[kind, qubit].append((1e3 * start, 1e3 * duration))
    figure: Figure = figures.Figure((9, 0.3 * size + 1.8), layout="constrained")
    axes = figure.subplots()
    for label, colour in _KINDS:
        for qubit in range(size):
            own = None if qubit else label
            axes.broken_barh(spans[label, qubit], (qubit - 0.4, 0.8), color=colour, lw=0, label=own)
    axes.set(xlabel="time (ms)", ylabel="ion", ylim=(size - 0.5, -0.5), xlim=(0, 1e3 * end or 1))
    axes.locator_params("y", integer=True)
    axes.set_title(f"{count} global pulse{'s' * (count != 1)} in {1e3 * end:.3g} ms")
    figure.legend(loc="outside lower center", ncols=len(_KINDS), frameon=False)
    return figure


def _global_gates(
    circuit: QuantumCircuit, wires: Sequence[int]
) -> Iterator[tuple[GMSGate, list[int]]]:
    for item in circuit.data:
        qubits = [wires[circuit.find_bit(qubit).index] for qubit in item.qubits]
        if item.is_control_flow():
            for block in item.operation.blocks:
                yield from _global_gates(block, qubits)
        elif isinstance(gate := operation_of(item), GMSGate):
            yield gate, qubits
