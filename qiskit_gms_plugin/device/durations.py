"""A trap's durations in the two forms that Qiskit's scheduling passes ask for.

They are in seconds, and the target has no ``dt``. With one, Qiskit would turn every delay into a
multiple of it, and an unbound delay could only be bound to values that make a whole number.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qiskit.circuit import Instruction
from qiskit.exceptions import QiskitError
from qiskit.transpiler import InstructionDurations, InstructionProperties

from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.measured.matrix import TimedErrors


class TrapDurations(InstructionDurations):
    """The durations by name, that of a global gate by its width."""

    def __init__(self, errors: ErrorModel, dt: float | None) -> None:
        seconds = dict.fromkeys(("rz", "measure", "reset"), 0.0)
        seconds |= dict.fromkeys(("r", "collective"), errors.local_duration)
        super().__init__([(name, None, value, "s") for name, value in seconds.items()], dt)
        self._errors = errors

    def get(
        self,
        inst: str | Instruction,
        qubits: int | Sequence[int],
        unit: str = "dt",
        parameters: list[float] | None = None,
    ) -> float:
        """The duration of an instruction on some qubits."""
        if getattr(inst, "name", inst) != "gms" or isinstance(qubits, int):
            return super().get(inst, qubits, unit, parameters)
        errors = self._errors
        if (
            isinstance(errors, TimedErrors)
            or errors.gms_duration_per_coupling
            or errors.gms_duration_per_drive
        ):
            raise QiskitError(
                "On this trap a global gate's duration depends on its angles, which Qiskit's "
                "scheduler does not pass on. Use circuit_to_schedule instead of scheduling_method."
            )
        seconds = self._errors.gate_duration(len(qubits), 1.0)
        return InstructionDurations([("gms", None, seconds, "s")], self.dt).get("gms", qubits, unit)


class GlobalPulseProperties(dict[tuple[int, ...] | None, Any]):
    """The properties of ``gms`` or ``collective`` on any qubits, which are too many to list."""

    def __init__(self, name: str, errors: ErrorModel) -> None:
        super().__init__({None: None})
        self._name, self._errors = name, errors

    def __missing__(self, qubits: tuple[int, ...]) -> InstructionProperties:
        if self._name == "collective":
            return InstructionProperties(self._errors.local_duration)
        return InstructionProperties(self._errors.gate_duration(len(qubits), 1.0))

    def get(self, qubits: tuple[int, ...] | None, default: Any = None) -> Any:
        """The same as indexing."""
        return self[qubits]
