"""Compiles with each qubit on its own ion and on better ones, where the ions differ."""

from __future__ import annotations

from collections.abc import Callable

from qiskit_gms_plugin.compiler.expand import Expansion
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.lowering import lower
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.ops import Fence
from qiskit_gms_plugin.search.placement import placement


def best_placed(
    compile_on: Callable[[Trap], Expansion], trap: Trap, options: Options
) -> tuple[list[int], Expansion]:
    """The ion of each wire, and the program for that. Each result suggests the next placement."""
    objective, seed = options.objective or trap.objective, int(options.seed_transpiler or 0)
    ions = list(range(trap.num_qubits))
    found = []

    def cost(own: list[int]) -> CostModel:
        return CostModel(trap.on_ions(own), objective, trap.num_qubits)

    for _ in range(min(options.optimization_level + 1, 3)):
        found.append((ions, result := compile_on(trap.on_ions(ions))))
        if (slowness := trap.on_ions(ions).slowness) is None:
            break
        better = [ions[wire] for wire in placement(result.program, slowness, seed)]
        if better == ions:
            break
        ions = better
        # Bodies of control flow are pulses already, for the ions that they were on.
        is_movable = not any(type(op) is Fence and op.bodies for op in result.program.ops)
        if is_movable and (moved := lower(result.program, cost(ions))):
            found.append((ions, result._replace(program=moved.program)))
    prices = [cost(own).price(each.program) for own, each in found]
    # The estimate cannot tell the close ones apart, nor promise to match the qubits' own ions.
    close = [each for each, price in zip(found, prices, strict=True) if price <= 1.1 * min(prices)]
    return min([found[0], *close], key=lambda each: cost(each[0]).score(each[1].program))
