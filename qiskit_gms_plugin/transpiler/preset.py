"""The whole pipeline as one pass manager."""

from __future__ import annotations

from concurrent.futures import Executor

from qiskit.transpiler import PassManager, StagedPassManager, Target
from qiskit.transpiler.passes import HLSConfig

from qiskit_gms_plugin.transpiler.other_targets import require_all_to_all, translation_to
from qiskit_gms_plugin.transpiler.passes import OptimizeGMS


def generate_gms_pass_manager(
    target: Target | None = None,
    optimization_level: int = 2,
    *,
    strategy: str = "auto",
    seed_transpiler: int | None = None,
    objective: str | None = None,
    preserve: str = "unitary",
    adaptive: bool = False,
    routing_method: str | None = None,
    qubits_initially_zero: bool = True,
    approximation_degree: float | None = 1.0,
    hls_config: HLSConfig | None = None,
    executor: Executor | None = None,
) -> StagedPassManager:
    """A pass manager that compiles to global gates, as ``transpile`` does with our three stages.

    Args:
        target: The device. By default it is programmable and as wide as the circuit. For an
            all-to-all target without ``gms``, each global gate is written in its gates.
        optimization_level: 0 only translates, 1 is one fast pass, 2 is the portfolio and 3
            searches harder. A higher level is never worse.
        strategy: ``"auto"``, or just one of ``"layering"``, ``"pauli"``, ``"zx_max_vertices"``
            and ``"zx_greedy"``. The last two need the extra ``[zx]``.
        seed_transpiler: Seeds the search. The same seed gives the same circuit; None is 0.
        objective: ``"count"`` minimises global gates, and ``"error"`` and ``"duration"`` what the
            target's error model estimates. By default it is the target's own, or ``"count"``.
        preserve: ``"unitary"`` keeps the operator, ``"state"`` only the state made from all
            zeros, and ``"counts"`` only the measured results.
        adaptive: Let multiply-controlled gates measure their ancillas, into an added classical
            register ``gms_feed_forward``.
        routing_method: ``"none"`` keeps each qubit on its wire. Otherwise, from level 2, a final
            permutation may go into ``circuit.layout``.
        qubits_initially_zero: Whether the device's spare qubits may serve as clean ancillas.
        approximation_degree: Below 1, a rotation is rounded to a Clifford one if the fidelity
            between the two is at least this. None uses the error of the target's local pulse.
        hls_config: Qiskit synthesis methods to use for the gates that it names.
        executor: Any ``concurrent.futures`` executor, on which level 3 runs its searches side by
            side. The result is the same as without one.
    """
    if routing_method not in (None, "default", "none"):
        raise ValueError(f"routing_method must be None or 'none', not {routing_method!r}.")
    compiler = OptimizeGMS(
        target,
        optimization_level,
        strategy=strategy,
        seed_transpiler=seed_transpiler,
        objective=objective,
        preserve=preserve,
        adaptive=adaptive,
        permute=routing_method != "none",
        qubits_initially_zero=qubits_initially_zero,
        approximation_degree=approximation_degree,
        hls_config=hls_config,
        executor=executor,
    )
    if target is not None:
        require_all_to_all(target.build_coupling_map())
    # Our init and translation stages pass gates on whole, to be compiled once in the last.
    stages = {"init": PassManager(), "translation": PassManager()}
    stages["optimization"] = PassManager([compiler]) + translation_to(target)
    return StagedPassManager(list(stages), **stages)
