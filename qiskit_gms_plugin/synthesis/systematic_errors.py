"""Characterised, repeatable errors of a trap (Martinez et al., section 3.4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import RGate, RZGate

from qiskit_gms_plugin.device.gates import GMSGate
from qiskit_gms_plugin.device.native import operation_of
from qiskit_gms_plugin.search.numerical.ansatz import Distortion


@dataclass(frozen=True, kw_only=True, eq=False)
class SystematicErrors:
    """How a trap's pulses differ from the ideal ones. Both are square matrices over its qubits.

    Attributes:
        crosstalk: An ``r`` or ``rz`` aimed at qubit ``j`` turns qubit ``i`` by
            ``crosstalk[i][j]`` times its angle. The ideal is the identity.
        coupling_scale: A global gate couples ``i < j`` by ``coupling_scale[i][j]`` times the
            angle asked for. The ideal is all ones.
    """

    crosstalk: ArrayLike | None = None
    coupling_scale: ArrayLike | None = None

    def apply(self, circuit: QuantumCircuit) -> QuantumCircuit:
        """What the trap really does when it is asked to run a compiled circuit."""
        crosstalk, scale = distortion_of(self, circuit.num_qubits)
        actual = circuit.copy_empty_like()
        for item in circuit.data:
            wires = [circuit.find_bit(qubit).index for qubit in item.qubits]
            if isinstance(gate := operation_of(item), RGate | RZGate):
                for qubit in np.flatnonzero(crosstalk[:, wires[0]]).tolist():
                    angle = gate.params[0] * crosstalk[qubit, wires[0]]
                    actual.append(gate.base_class(angle, *gate.params[1:]), [qubit])
            elif isinstance(gate, GMSGate):
                angles = {
                    (i, j): angle * scale[tuple(sorted((wires[i], wires[j])))]
                    for (i, j), angle in gate.couplings.items()
                }
                actual.append(GMSGate(len(wires), angles), wires)
            elif item.is_control_flow():
                raise ValueError("Systematic errors cannot be applied inside control flow.")
            else:
                actual.append(item)
        return actual


def distortion_of(errors: SystematicErrors, size: int) -> Distortion:
    """The checked matrices of systematic errors on ``size`` qubits."""
    matrices = []
    for name, ideal in (("crosstalk", np.eye(size)), ("coupling_scale", np.ones((size, size)))):
        given = getattr(errors, name)
        matrices.append(ideal if given is None else np.asarray(given, float))
        if matrices[-1].shape != ideal.shape or not np.isfinite(matrices[-1]).all():
            raise ValueError(f"{name} must be a finite {size} by {size} matrix.")
    return Distortion(*matrices)
