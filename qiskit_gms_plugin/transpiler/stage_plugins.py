"""The stage plugins named ``gms``.

Qiskit imports this module on every ``transpile``, so it loads the compiler only on use.
The circuit is compiled once, in the last of our stages; earlier ones keep its gates whole.
"""

from __future__ import annotations

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class GMSInitPlugin(PassManagerStagePlugin):
    """Keeps high-level gates from Qiskit's unrolling."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        config = pass_manager_config
        # Qiskit's translation would unroll them, so without ours they must be compiled now.
        # A layout stage, though, must see the circuit before it is widened.
        if config.translation_method == "gms" or config.initial_layout:
            return _checking_stage(config)
        return _compiling_stage(config, optimization_level)


class GMSTranslationPlugin(PassManagerStagePlugin):
    """Compiles to global gates, unless our optimization stage is about to."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        if pass_manager_config.optimization_method == "gms":
            return _checking_stage(pass_manager_config)
        return _compiling_stage(pass_manager_config, optimization_level, once=True)


class GMSOptimizationPlugin(PassManagerStagePlugin):
    """Compiles to as few global gates as it can find."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        return _compiling_stage(pass_manager_config, optimization_level)


def _checking_stage(config: PassManagerConfig) -> PassManager:
    from qiskit_gms_plugin.transpiler.preset import require_all_to_all

    require_all_to_all(config.coupling_map)
    return PassManager()


def _compiling_stage(
    config: PassManagerConfig, level: int | None, once: bool = False
) -> PassManager:
    from qiskit_gms_plugin.transpiler.passes import OptimizeGMS, OptimizeGMSOnce
    from qiskit_gms_plugin.transpiler.preset import compiling_stage

    compiler = (OptimizeGMSOnce if once else OptimizeGMS)(
        config.target,
        2 if level is None else level,
        seed_transpiler=config.seed_transpiler,
        permute=config.routing_method != "none",
        qubits_initially_zero=config.qubits_initially_zero,
        approximation_degree=config.approximation_degree,
        hls_config=config.hls_config,
    )
    return _checking_stage(config) + compiling_stage(compiler, config.target)
