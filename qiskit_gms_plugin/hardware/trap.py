"""What the compiler asks of a trap, and the answers that most traps share."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.cz_layers import MOST_CZ_LAYERS, clifford_to_cz_layers
from qiskit_gms_plugin.clifford.greedy_moves import Lookahead, Step, cz_layer_step
from qiskit_gms_plugin.clifford.moves import Move
from qiskit_gms_plugin.controlled.recipes import Toolkit
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.gate_size import GateSize, size_of
from qiskit_gms_plugin.hardware.layer_forms import Form
from qiskit_gms_plugin.hardware.local_control import ADDRESSED, LocalControl
from qiskit_gms_plugin.hardware.native import NativeProgram
from qiskit_gms_plugin.hardware.signs import without_negative_angles
from qiskit_gms_plugin.program.ops import Angles, Pair, Program, distinct_angles
from qiskit_gms_plugin.rewrites.two_qubit_blocks import BlockStyle

TOLERANCE = 1e-9
"""How far an angle may be from one that a trap can set."""

CliffordSynthesis = Callable[[PauliArray, bool, float], Sequence[Move] | None]
"""Takes a tableau, whether it may end permuted, and the most gates; gives moves if it finds any."""


class FreeAngles(NamedTuple):
    """The angles that one gate can give some pairs: ``offset + free @ basis`` for any ``free``."""

    basis: NDArray[np.float64]
    offset: float = 0.0


class Trap(Protocol):
    """A kind of trap, and one trap of that kind. It must survive pickling."""

    def __hash__(self) -> int:
        """Equal traps share cached results."""

    @property
    def num_qubits(self) -> int:
        """Its ions."""

    @property
    def errors(self) -> ErrorModel:
        """Its durations and errors."""

    @property
    def objective(self) -> str:
        """What to minimise on it, unless a compilation says otherwise."""

    @property
    def local(self) -> LocalControl:
        """How it makes single-qubit gates."""

    @property
    def angle_range(self) -> tuple[float, float]:
        """The least and the greatest angle of a coupling."""

    # What is legal

    @property
    def couples_all_ions(self) -> bool:
        """Whether every global gate acts on every ion, so that spectators need shielding."""

    @property
    def ions_differ(self) -> bool:
        """Whether it matters which ion a qubit is on. A layer's price is then only an estimate."""

    @property
    def slowness(self) -> NDArray[np.float64] | None:
        """The seconds for one radian on each pair, or None if all ions are alike."""

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        """Why it cannot run a gate on ``ions``, in words that follow the gate's name."""

    def width_for(self, num_qubits: int) -> int:
        """How wide a program on this many qubits must be made, since pulses reach spectators."""

    def on_ions(self, ions: Sequence[int]) -> Trap:
        """The trap that a circuit on some of the ions can count on, if the others stay idle."""

    def shrunk_to(self, ions: Sequence[int]) -> Trap:
        """A trap of the same kind that holds only these ions."""

    # How a layer is made

    @property
    def merges_freely(self) -> bool:
        """Whether any Clifford layer is one gate, so that merging couplings never costs a gate."""

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        """Ways to make a layer of ZZ couplings from legal gates, for the cost model to choose."""

    def size_of(self, angles: Angles, width: int | None = None) -> GateSize:
        """The size of a legal program's layer. By default it spans only the coupled qubits."""

    def in_angle_range(self, legal: Program) -> Program:
        """A program of legal couplings with the angles that the trap will really set."""

    def to_native(self, legal: Program) -> NativeProgram:
        """A program of legal couplings in the very gates and pulses that the trap runs."""

    # Which moves the searches may use

    @property
    def search_weights(self) -> tuning.SearchWeights:
        """The weights with which the greedy search starts."""

    @property
    def toolkit(self) -> Toolkit:
        """What multiply-controlled gates may be built from."""

    def greedy_step(self, lookahead: Lookahead) -> Step:
        """The greedy search's next moves. They must let some rotation run."""

    def clifford_syntheses(self) -> Sequence[CliffordSynthesis]:
        """The methods that end the greedy search, by making its final Clifford."""

    def gate_bound(self, rotations: int, num_qubits: int) -> float:
        """The most gates that the greedy search takes for this many non-Clifford rotations."""

    def block_style(self, suit_layers: bool) -> BlockStyle:
        """How to write two-qubit blocks: each in its fewest gates, or to suit whole layers."""

    def free_angles(self, num_pairs: int) -> FreeAngles:
        """What numerical synthesis may vary in one gate."""

    def random_pairs(self, rng: np.random.Generator) -> list[Pair]:
        """The pairs of a gate that numerical synthesis cannot reach by varying angles."""


@dataclass(frozen=True)
class BaseTrap:
    """The parts of ``Trap`` that suit any trap. A new kind adds ``fault`` and ``layer_forms``.

    Attributes:
        num_qubits: The ions.
        signed_angles: If False, every coupling lies in [0, pi].
        local: How single-qubit gates are made.
        errors: The durations and errors.
        objective: What to minimise by default.
    """

    num_qubits: int
    signed_angles: bool = True
    local: LocalControl = ADDRESSED
    errors: ErrorModel = field(default_factory=ErrorModel)
    objective: str = "count"

    couples_all_ions: ClassVar[bool] = False
    ions_differ: ClassVar[bool] = False
    merges_freely: ClassVar[bool] = False

    @property
    def angle_range(self) -> tuple[float, float]:
        return (-math.inf, math.inf) if self.signed_angles else (0.0, math.pi)

    @property
    def search_weights(self) -> tuning.SearchWeights:
        return tuning.PROGRAMMABLE_WEIGHTS

    @property
    def toolkit(self) -> Toolkit:
        return Toolkit()

    @property
    def slowness(self) -> NDArray[np.float64] | None:
        return None

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        low, high = self.angle_range
        if all(low - TOLERANCE <= a <= high + TOLERANCE for a in bound_angles(angles)):
            return None
        return "has a coupling outside [0, pi]"

    def width_for(self, num_qubits: int) -> int:
        return self.num_qubits if self.couples_all_ions or self.local.reaches_all else num_qubits

    def on_ions(self, ions: Sequence[int]) -> BaseTrap:
        whole = len(ions) == self.num_qubits
        return self if whole else replace(self, num_qubits=len(ions), local=ADDRESSED)

    def shrunk_to(self, ions: Sequence[int]) -> BaseTrap:
        return replace(self, num_qubits=len(ions))

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        raise NotImplementedError

    def size_of(self, angles: Angles, width: int | None = None) -> GateSize:
        return size_of(angles, width)

    def in_angle_range(self, legal: Program) -> Program:
        return legal if self.signed_angles else without_negative_angles(legal, self.merges_freely)

    def to_native(self, legal: Program) -> NativeProgram:
        return self.local.to_native(self.in_angle_range(legal))

    def greedy_step(self, lookahead: Lookahead) -> Step:
        return cz_layer_step(lookahead, any_angle=True)

    def clifford_syntheses(self) -> Sequence[CliffordSynthesis]:
        return [clifford_to_cz_layers]

    def gate_bound(self, rotations: int, num_qubits: int) -> float:
        return rotations + MOST_CZ_LAYERS if self.merges_freely else math.inf

    def block_style(self, suit_layers: bool) -> BlockStyle:
        return BlockStyle()

    def free_angles(self, num_pairs: int) -> FreeAngles:
        return FreeAngles(np.eye(num_pairs))

    def random_pairs(self, rng: np.random.Generator) -> list[Pair]:
        return list(itertools.combinations(range(self.num_qubits), 2))


def bound_angles(angles: Angles) -> list[float]:
    """Those of them that are numbers."""
    return [angle for angle in distinct_angles(angles) if isinstance(angle, float)]
