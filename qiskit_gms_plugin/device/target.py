"""The trap as a Qiskit target."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from qiskit.circuit import (
    BoxOp,
    BreakLoopOp,
    ContinueLoopOp,
    Delay,
    ForLoopOp,
    IfElseOp,
    Measure,
    Parameter,
    QuantumCircuit,
    Reset,
    SessionEquivalenceLibrary,
    SwitchCaseOp,
    WhileLoopOp,
)
from qiskit.circuit.library import RGate, RXXGate, RZGate
from qiskit.transpiler import InstructionDurations, InstructionProperties, QubitProperties, Target

from qiskit_gms_plugin.device.durations import GlobalPulseProperties, TrapDurations
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.kinds import TrapOptions
from qiskit_gms_plugin.hardware.programmable import ProgrammableTrap
from qiskit_gms_plugin.hardware.trap import Trap

_CONTROL_FLOW = {
    "if_else": IfElseOp,
    "while_loop": WhileLoopOp,
    "for_loop": ForLoopOp,
    "switch_case": SwitchCaseOp,
    "break_loop": BreakLoopOp,
    "continue_loop": ContinueLoopOp,
    "box": BoxOp,
}


class GMSTarget(Target):
    """An ion trap with global gates.

    Args:
        num_qubits: The ions in the trap.
        addressing: What one global gate can do. ``"programmable"``: any angle on each pair.
            ``"targeted"``: one angle on all pairs of any subset. ``"untargeted"``: one angle on
            all pairs of the trap.
        fixed_angle: Every coupling is plus or minus pi/2. Not with ``"untargeted"``.
        signed_angles: If False, every coupling lies in [0, pi].
        local: ``"addressed"``: ``r`` and ``rz`` on any qubit. ``"collective"``: ``rz`` on any
            qubit, and ``collective``, one ``r`` on all of them.
        errors: The durations and errors. The default is illustrative.
        objective: What compiling for it minimises: ``"count"``, the global gates; ``"error"``, the
            estimated error; or ``"duration"``. By default it is the count, or with a
            ``coupling_matrix`` the duration.
        coupling_matrix: The symmetric rates J, in radians per second, of a targeted or untargeted
            trap whose pairs do not couple equally. Its one gate is ``theta = t * J``, for t >= 0.

    Each argument is also a read-only attribute.
    """

    def __new__(cls, *_args: Any, **_kwargs: Any) -> GMSTarget:
        # Qiskit fixes the width here, before __init__ could check it.
        options = _checked(*_args, **_kwargs) if _args or _kwargs else TrapOptions(0)
        size = options.num_qubits
        qubits = [QubitProperties(t2=options.errors.t2) for _ in range(size)]
        created: GMSTarget = super().__new__(cls, "Ion trap", size, qubit_properties=qubits or None)
        return created

    def __init__(
        self,
        num_qubits: int,
        *,
        addressing: str = "programmable",
        fixed_angle: bool = False,
        signed_angles: bool = True,
        local: str = "addressed",
        errors: ErrorModel | None = None,
        objective: str | None = None,
        coupling_matrix: ArrayLike | None = None,
    ) -> None:
        self._options = _checked(
            num_qubits,
            addressing=addressing,
            fixed_angle=fixed_angle,
            signed_angles=signed_angles,
            local=local,
            errors=errors,
            objective=objective,
            coupling_matrix=coupling_matrix,
        )
        self._trap = trap = self._options.trap()
        register_equivalences()
        theta, phi = Parameter("theta"), Parameter("phi")
        qubits = [(qubit,) for qubit in range(trap.num_qubits)]
        self.add_instruction(GMSGate, name="gms")
        if trap.local.reaches_all:
            self.add_instruction(CollectiveGate, name="collective")
        else:
            pulse = InstructionProperties(self.errors.local_duration, self.errors.local_error)
            self.add_instruction(RGate(theta, phi), dict.fromkeys(qubits, pulse))
        for instant in (RZGate(theta), Measure(), Reset()):
            self.add_instruction(instant, dict.fromkeys(qubits, InstructionProperties(0.0, 0.0)))
        self.add_instruction(Delay(Parameter("t")))
        for name, operation in _CONTROL_FLOW.items():
            self.add_instruction(operation, name=name)

    @property
    def addressing(self) -> str:
        return self._options.addressing

    @property
    def fixed_angle(self) -> bool:
        return self._options.fixed_angle

    @property
    def signed_angles(self) -> bool:
        return self._options.signed_angles

    @property
    def local(self) -> str:
        return self._options.local

    @property
    def errors(self) -> ErrorModel:
        return self._options.errors

    @property
    def objective(self) -> str:
        return self._trap.objective

    @property
    def coupling_matrix(self) -> NDArray[np.float64] | None:
        matrix = self._options.coupling_matrix
        return None if matrix is None else matrix.rates

    def durations(self) -> InstructionDurations:
        """The durations for Qiskit's scheduling passes."""
        return TrapDurations(self._trap.errors, self.dt)

    def __getitem__(self, key: str) -> Any:
        if key in ("gms", "collective") and key in self:
            return GlobalPulseProperties(key, self.errors)
        return super().__getitem__(key)

    def get(self, key: str, default: Any = None) -> Any:
        """An instruction's properties by qubits. Those of a global pulse exist for any qubits."""
        return self[key] if key in self else default  # noqa: SIM401

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "options": self._options, "trap": self._trap}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._options, self._trap = state["options"], state["trap"]
        register_equivalences()


def _checked(num_qubits: int, *, errors: ErrorModel | None = None, **rules: Any) -> TrapOptions:
    options = TrapOptions(num_qubits, errors=ErrorModel() if errors is None else errors, **rules)
    if not num_qubits:
        raise ValueError("A trap holds at least one qubit.")
    return options


def trap_of(target: Target | None, width: int) -> Trap:
    """A target's trap. Any other than a ``GMSTarget`` is programmable and ``width`` wide."""
    return target._trap if isinstance(target, GMSTarget) else ProgrammableTrap(width)


def part_of(target: Target | None, ions: Sequence[int]) -> GMSTarget:
    """A target for a circuit on some ions of another, with the same rules and errors."""
    trap = trap_of(target, len(ions)).on_ions(ions)
    return GMSTarget(**vars(TrapOptions.of(trap)))


@cache
def register_equivalences() -> None:
    """Let Qiskit's own translation reach our gates from the standard ones.

    No rule leads back, since it would apply to any gate of the same name. Our ``gms.default`` and
    ``collective.default`` plugins send those through their own definitions.
    """
    theta, phi = Parameter("theta"), Parameter("phi")
    to_gms, to_collective = QuantumCircuit(2), QuantumCircuit(1)
    to_gms.append(GMSGate(2, theta), [0, 1])
    # Qiskit's translator cannot compose rules through a custom gate with two parameters.
    to_collective.rz(-phi, 0)
    to_collective.append(CollectiveGate(1, theta, 0.0), [0])
    to_collective.rz(phi, 0)
    SessionEquivalenceLibrary.add_equivalence(RXXGate(theta), to_gms)
    SessionEquivalenceLibrary.add_equivalence(RGate(theta, phi), to_collective)
