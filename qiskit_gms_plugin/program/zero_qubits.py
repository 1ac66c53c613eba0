"""Which qubits of a program are surely zero, if all start so."""

from __future__ import annotations

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.program.ops import Fence, Local, Op, Program

HARMLESS_FENCES = ("barrier", "delay", "measure", "reset")
"""These leave the zero state as it is."""


class ZeroQubits:
    """Follows a program from the zero state, to tell which qubits are surely still zero."""

    def __init__(self, num_qubits: int) -> None:
        self._gates = dict.fromkeys(range(num_qubits), su2.IDENTITY)
        self._ever_busy: set[int] = set()

    def holds(self, qubit: int) -> bool:
        """Whether a qubit is zero now."""
        return qubit in self._gates and abs(self._gates[qubit][1]) < su2.NOISE

    def apply(self, op: Op) -> None:
        """Go past an op."""
        if type(op) is Local:
            if op.qubit in self._gates:
                self._gates[op.qubit] = su2.multiply(op.gate, self._gates[op.qubit])
            return
        name = op.name if type(op) is Fence else ""
        for qubit in op.qubits:
            if name not in HARMLESS_FENCES or not self.holds(qubit):
                self._gates.pop(qubit, None)
                self._ever_busy.add(qubit)
            if name == "reset":
                self._gates[qubit] = su2.IDENTITY

    @classmethod
    def throughout(cls, program: Program) -> list[int]:
        """The qubits that are zero from the start of a program to its end."""
        zeros = cls(program.num_qubits)
        for op in program.ops:
            zeros.apply(op)
        return [q for q in zeros._gates if zeros.holds(q) and q not in zeros._ever_busy]
