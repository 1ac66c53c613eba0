"""The passes of our three stages.

The circuit is compiled once, in the last of our stages, and earlier ones keep its gates whole.
Only if Qiskit's translation or routing follows our init stage must that compile as well.
"""

from __future__ import annotations

from typing import Any

from qiskit.transpiler import PassManager, PassManagerConfig

from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.transpiler.other_targets import (
    ExpandGlobalGates,
    require_all_to_all,
    translation_to,
)
from qiskit_gms_plugin.transpiler.passes import (
    OptimizeGMS,
    OptimizeGMSBeforeLayout,
    OptimizeGMSOnce,
)
from qiskit_gms_plugin.transpiler.scheduling import ConvertDelaysToSeconds, SerializeGlobalGates


def init_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """The stage for ``init_method="gms"``."""
    require_all_to_all(config.coupling_map)
    level = 2 if level is None else level
    if config.coupling_map is not None and not isinstance(config.target, GMSTarget):
        # Qiskit's layout and routing take gates on two qubits at most.
        compiler = OptimizeGMSBeforeLayout(config.target, level, None, 0, **_options(config))
        return PassManager([compiler, ExpandGlobalGates()])
    if config.translation_method == "gms":
        return PassManager()
    if not config.initial_layout:
        return _compiling_stage(OptimizeGMS, config, level)
    layout, placed = config.initial_layout, None
    width = config.target.num_qubits if isinstance(config.target, GMSTarget) else 0
    if isinstance(layout, list):
        # Qiskit made this list for its layout stage, which wants an entry for each added qubit too.
        placed = len(layout)
        layout += sorted(set(range(width)).difference(layout))
    compiler = OptimizeGMSBeforeLayout(
        config.target, level, placed, width, layout, **_options(config)
    )
    return PassManager([compiler]) + _before_scheduling(config)


def translation_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """The stage for ``translation_method="gms"``."""
    require_all_to_all(config.coupling_map)
    if config.optimization_method == "gms":
        return PassManager()
    return _compiling_stage(OptimizeGMSOnce, config, level)


def optimization_stage(config: PassManagerConfig, level: int | None) -> PassManager:
    """The stage for ``optimization_method="gms"``."""
    require_all_to_all(config.coupling_map)
    return _compiling_stage(OptimizeGMS, config, level)


def _options(config: PassManagerConfig) -> dict[str, Any]:
    return {
        "seed_transpiler": config.seed_transpiler,
        "qubits_initially_zero": config.qubits_initially_zero,
        "approximation_degree": config.approximation_degree,
        "hls_config": config.hls_config,
        "_after_qiskit": config.init_method != "gms",
    }


def _compiling_stage(
    kind: type[OptimizeGMS], config: PassManagerConfig, level: int | None
) -> PassManager:
    permute = config.routing_method != "none"
    level = 2 if level is None else level
    compiler = kind(config.target, level, permute=permute, **_options(config))
    return PassManager([compiler]) + translation_to(config.target) + _before_scheduling(config)


def _before_scheduling(config: PassManagerConfig) -> PassManager:
    stage = PassManager()
    if isinstance(config.target, GMSTarget):
        stage.append(ConvertDelaysToSeconds())
        if config.scheduling_method not in (None, "default"):
            stage.append(SerializeGlobalGates())
    return stage
