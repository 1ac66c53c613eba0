"""The stage plugins named ``gms``.

Qiskit imports this module on every ``transpile``, so it loads the compiler only on use.
"""

from __future__ import annotations

from qiskit.transpiler import PassManager, PassManagerConfig
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePlugin


class GMSInitPlugin(PassManagerStagePlugin):
    """Keeps high-level gates from Qiskit's unrolling."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qiskit_gms_plugin.transpiler.stages import init_stage

        return init_stage(pass_manager_config, optimization_level)


class GMSTranslationPlugin(PassManagerStagePlugin):
    """Compiles to global gates, unless our optimization stage is about to."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qiskit_gms_plugin.transpiler.stages import translation_stage

        return translation_stage(pass_manager_config, optimization_level)


class GMSOptimizationPlugin(PassManagerStagePlugin):
    """Compiles to as few global gates as it can find."""

    def pass_manager(
        self, pass_manager_config: PassManagerConfig, optimization_level: int | None = None
    ) -> PassManager:
        from qiskit_gms_plugin.transpiler.stages import optimization_stage

        return optimization_stage(pass_manager_config, optimization_level)
