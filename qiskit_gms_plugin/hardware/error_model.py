"""What pulses cost on a trap, in time and in error."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields


@dataclass(frozen=True, kw_only=True)
class ErrorModel:
    """The durations (in seconds) and error probabilities of a trap.

    The defaults are illustrative: replace them with your trap's. A global gate on ``w`` qubits
    has the total coupling ``c = sum(abs(theta_ij)) / (pi / 2)``, so one fully entangled pair
    has ``w = 2`` and ``c = 1``. Its drive is half the nuclear norm of the matrix ``abs(theta)``,
    in the same unit. An ``rz`` is free.

    Attributes:
        local_duration: One ``r`` or ``collective`` pulse.
        local_error: The same, on each qubit that it turns.
        gms_duration: A global gate on one pair.
        gms_duration_per_qubit: Added for each qubit past the second.
        gms_duration_per_coupling: Added for each unit of ``c`` past the first.
        gms_duration_per_drive: Added for each unit of drive past the first.
        pair_error: For each unit of ``c``.
        drive_error: For each unit of drive.
        gms_error_per_qubit: For each qubit past the second.
        t2: The dephasing time of every qubit, busy or idle. May be infinite.
        pulse_overhead: With a ``coupling_matrix``, a global gate lasts its t and then this, in
            the place of the four durations above.
        flip_duration: On such a trap, an ``rz`` by pi. Flips of several ions run side by side.
    """

    local_duration: float = 110e-6
    local_error: float = 5e-4
    gms_duration: float = 672e-6
    gms_duration_per_qubit: float = 0.0
    gms_duration_per_coupling: float = 0.0
    gms_duration_per_drive: float = 0.0
    pair_error: float = 4e-3
    drive_error: float = 0.0
    gms_error_per_qubit: float = 5e-4
    t2: float = 1.0
    pulse_overhead: float = 5e-6
    flip_duration: float = 5e-6

    def __post_init__(self) -> None:
        for field in fields(ErrorModel):
            name, value = field.name, getattr(self, field.name)
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise TypeError(f"{name} must be a number, not {value!r}.")
            if name == "t2" and not value > 0:
                raise ValueError(f"t2 must be positive, not {value!r}.")
            if "error" in name and not 0 <= value < 1:
                raise ValueError(f"{name} must be at least 0 and below 1, not {value!r}.")
            if ("duration" in name or "overhead" in name) and not 0 <= value < math.inf:
                raise ValueError(f"{name} must be a finite time, at least 0, not {value!r}.")

    def gate_duration(self, width: int, coupling: float, drive: float = 0.0) -> float:
        """The duration of a global gate."""
        return (
            self.gms_duration
            + self.gms_duration_per_qubit * max(width - 2, 0)
            + self.gms_duration_per_coupling * max(coupling - 1, 0)
            + self.gms_duration_per_drive * max(drive - 1, 0)
        )

    def gate_log_success(self, width: int, coupling: float, drive: float = 0.0) -> float:
        """The logarithm of the probability that a global gate makes no error."""
        spread = max(width - 2, 0) * math.log1p(-self.gms_error_per_qubit)
        return (
            coupling * math.log1p(-self.pair_error) + drive * math.log1p(-self.drive_error) + spread
        )

    def dephasing(self, duration: float) -> float:
        """The probability that one qubit suffers a phase flip in this time."""
        return -math.expm1(-duration / self.t2) / 2
