"""From the options that users give to the class of trap that they describe."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field, replace

from qiskit_gms_plugin.checks import MAX_QUBITS, require_choice
from qiskit_gms_plugin.hardware.cost import OBJECTIVES
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.local_control import ADDRESSED, COLLECTIVE
from qiskit_gms_plugin.hardware.measured.matrix import CouplingMatrix, TimedErrors
from qiskit_gms_plugin.hardware.measured.trap import MeasuredTrap
from qiskit_gms_plugin.hardware.programmable import FixedAngleTrap, ProgrammableTrap
from qiskit_gms_plugin.hardware.targeted import FixedAngleTargetedTrap, TargetedTrap
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.hardware.untargeted import UntargetedTrap

# By addressing, and whether the angle is fixed.
_KINDS = {
    ("programmable", False): ProgrammableTrap,
    ("programmable", True): FixedAngleTrap,
    ("targeted", False): TargetedTrap,
    ("targeted", True): FixedAngleTargetedTrap,
    ("untargeted", False): UntargetedTrap,
}
_LOCAL = {"addressed": ADDRESSED, "collective": COLLECTIVE}


@dataclass(frozen=True)
class TrapOptions:
    """The arguments of ``GMSTarget``, which are also the keys of a device file, checked."""

    num_qubits: int
    addressing: str = "programmable"
    fixed_angle: bool = False
    signed_angles: bool = True
    local: str = "addressed"
    errors: ErrorModel = field(default_factory=ErrorModel)
    objective: str | None = None
    coupling_matrix: CouplingMatrix | None = None

    def __post_init__(self) -> None:
        if isinstance(self.num_qubits, bool) or not isinstance(self.num_qubits, numbers.Integral):
            raise TypeError(f"num_qubits must be an integer, not {self.num_qubits!r}.")
        if not 0 <= self.num_qubits <= MAX_QUBITS:
            raise ValueError(f"num_qubits must be from 1 to {MAX_QUBITS}, not {self.num_qubits}.")
        require_choice("addressing", self.addressing, tuple(dict.fromkeys(a for a, _ in _KINDS)))
        if self.objective is not None:
            require_choice("objective", self.objective, OBJECTIVES)
        require_choice("local", self.local, tuple(_LOCAL))
        require_choice("fixed_angle", self.fixed_angle, (False, True))
        require_choice("signed_angles", self.signed_angles, (False, True))
        if not isinstance(self.errors, ErrorModel):
            raise TypeError(f"errors must be an ErrorModel, not {self.errors!r}.")
        if self.coupling_matrix is not None:
            self._check_matrix()
        if (self.addressing, self.fixed_angle) not in _KINDS:
            raise ValueError(
                "fixed_angle=True cannot be built with addressing='untargeted': the spin echoes "
                "that shield spectator qubits need angles of pi/4 and pi/8. Use "
                "fixed_angle=False or addressing='targeted'."
            )

    def _check_matrix(self) -> None:
        if self.addressing == "programmable":
            raise ValueError(
                "coupling_matrix needs addressing='untargeted' or 'targeted': a programmable trap "
                "sets each pair's coupling by itself."
            )
        if self.fixed_angle:
            raise ValueError(
                "fixed_angle=True cannot hold with a coupling_matrix, whose pairs turn by "
                "different angles in one pulse. Leave it out."
            )
        if not self.signed_angles:
            raise ValueError(
                "signed_angles=False cannot hold with a coupling_matrix: each angle has the sign "
                "of its entry, and a pulse's time is never negative anyway. Leave it out."
            )
        matrix = CouplingMatrix(self.coupling_matrix, int(self.num_qubits))
        object.__setattr__(self, "coupling_matrix", matrix)

    @classmethod
    def of(cls, trap: Trap) -> TrapOptions:
        """The options that describe a trap of one of these kinds."""
        local = next(name for name, control in _LOCAL.items() if trap.local == control)
        shared = cls(trap.num_qubits, local=local, errors=trap.errors, objective=trap.objective)
        if isinstance(trap, MeasuredTrap):
            addressing = "targeted" if trap.targeted else "untargeted"
            return replace(shared, addressing=addressing, coupling_matrix=trap.matrix)
        addressing, fixed_angle = next(key for key, kind in _KINDS.items() if type(trap) is kind)
        signed = trap.angle_range[0] < 0
        return replace(shared, addressing=addressing, fixed_angle=fixed_angle, signed_angles=signed)

    def trap(self) -> Trap:
        """The trap that they describe."""
        size, local = int(self.num_qubits), _LOCAL[self.local]
        if self.coupling_matrix is None:
            kind = _KINDS[self.addressing, self.fixed_angle]
            return kind(size, self.signed_angles, local, self.errors, self.objective or "count")
        return MeasuredTrap(
            size,
            local=local,
            errors=TimedErrors.of(self.errors, self.coupling_matrix),
            objective=self.objective or "duration",
            targeted=self.addressing == "targeted",
            ions=tuple(range(size)),
        )
