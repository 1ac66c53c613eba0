"""The plain description of a trap."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field

from qiskit_gms_plugin.hardware.error_model import ErrorModel

ADDRESSING = ("programmable", "targeted", "untargeted")
LOCAL = ("addressed", "collective")

MAX_QUBITS = 5_000


def require_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


@dataclass(frozen=True)
class Hardware:
    num_qubits: int
    addressing: str = "programmable"
    fixed_angle: bool = False
    signed_angles: bool = True
    local: str = "addressed"
    errors: ErrorModel = field(default_factory=ErrorModel)

    def __post_init__(self) -> None:
        if isinstance(self.num_qubits, bool) or not isinstance(self.num_qubits, numbers.Integral):
            raise TypeError(f"num_qubits must be an integer, not {self.num_qubits!r}.")
        if not 0 <= self.num_qubits <= MAX_QUBITS:
            raise ValueError(f"num_qubits must be from 1 to {MAX_QUBITS}, not {self.num_qubits}.")
        require_choice("addressing", self.addressing, ADDRESSING)
        require_choice("local", self.local, LOCAL)
        require_choice("fixed_angle", self.fixed_angle, (False, True))
        require_choice("signed_angles", self.signed_angles, (False, True))
        if not isinstance(self.errors, ErrorModel):
            raise TypeError(f"errors must be an ErrorModel, not {self.errors!r}.")
        if self.fixed_angle and self.addressing == "untargeted":
            raise ValueError(
                "fixed_angle=True cannot be built with addressing='untargeted': the spin echoes "
                "that shield spectator qubits need angles of pi/4 and pi/8. Use "
                "fixed_angle=False or addressing='targeted'."
            )

    @property
    def uniform(self) -> bool:
        """Whether all pairs of one gate share an angle."""
        return self.addressing != "programmable"

    @property
    def touches_all(self) -> bool:
        """Whether some pulses act on every qubit, so that programs must be device-wide."""
        return self.addressing == "untargeted" or self.local == "collective"
