"""The options of a compilation, checked once."""

from __future__ import annotations

import numbers
from collections.abc import Collection
from concurrent.futures import Executor
from dataclasses import dataclass

from qiskit.transpiler import Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_gms_plugin.checks import PRESERVE, require_choice
from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.extras import import_extra
from qiskit_gms_plugin.hardware.cost import OBJECTIVES
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.angles import Tolerance
from qiskit_gms_plugin.search.portfolio import STRATEGIES


@dataclass(frozen=True, kw_only=True)
class Options:
    """See ``generate_gms_pass_manager``. Only our stage plugins set ``_after_qiskit``."""

    target: Target | None = None
    optimization_level: int = 2
    strategy: str = "auto"
    seed_transpiler: int | None = None
    objective: str | None = None
    preserve: str = "unitary"
    adaptive: bool = False
    permute: bool = False
    qubits_initially_zero: bool = True
    approximation_degree: float | None = 1.0
    hls_config: HLSConfig | None = None
    executor: Executor | None = None
    _after_qiskit: bool = False

    def __post_init__(self) -> None:
        if self.target is not None and not isinstance(self.target, Target):
            raise TypeError(
                f"target must be a Target or None, not {type(self.target).__name__}. "
                "For a backend, pass backend.target."
            )
        require_choice("optimization_level", self.optimization_level, (0, 1, 2, 3))
        require_choice("strategy", self.strategy, tuple(STRATEGIES))
        if self.strategy.startswith("zx"):
            import_extra("pyzx", "zx", f"strategy={self.strategy!r}")
        if self.objective is not None:
            require_choice("objective", self.objective, OBJECTIVES)
        require_choice("preserve", self.preserve, PRESERVE)
        if self.executor is not None and not callable(getattr(self.executor, "submit", None)):
            raise TypeError(
                f"executor must be a concurrent.futures.Executor, not {self.executor!r}."
            )
        seed = self.seed_transpiler
        if seed is not None and (not isinstance(seed, numbers.Integral) or seed < 0):
            raise ValueError(f"seed_transpiler must be a non-negative integer, not {seed!r}.")
        if self.approximation_degree is not None and not 0 <= self.approximation_degree <= 1:
            raise ValueError(
                f"approximation_degree must be from 0 to 1, not {self.approximation_degree!r}."
            )
        if self.preserve != "unitary" and not self.qubits_initially_zero:
            raise ValueError(
                f"preserve={self.preserve!r} assumes that all qubits start in zero. "
                "Use preserve='unitary' or qubits_initially_zero=True."
            )

    def __getstate__(self) -> dict[str, object]:
        """Qiskit copies a pass to its own workers, where an executor cannot follow."""
        return {**vars(self), "executor": None}

    @property
    def opaque_names(self) -> Collection[str]:
        """The instructions that the target runs, whether or not they have a definition."""
        target = self.target
        return () if target is None else [name for name in target.operation_names if target[name]]

    @property
    def follows_qiskit(self) -> bool:
        """Whether Qiskit's stages ran before ours, and may have written wide gates out."""
        return self._after_qiskit

    @property
    def may_have_borrowed(self) -> bool:
        """Whether Qiskit may have taken idle qubits for the clean ancillas of a wide gate."""
        keeps_whole = self.target is not None and "mcx" in self.target.operation_names
        return self._after_qiskit and self.qubits_initially_zero and not keeps_whole

    def tolerance(self, trap: Trap) -> Tolerance:
        """What may be rounded. As in Qiskit, a degree of None is as much as the device errs."""
        if self.approximation_degree is not None:
            return Tolerance.for_infidelity(1.0 - self.approximation_degree)
        is_known = isinstance(self.target, GMSTarget)
        return Tolerance.for_infidelity(trap.errors.local_error if is_known else 0.0)
