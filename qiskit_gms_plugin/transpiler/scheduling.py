"""Prepares a compiled circuit for Qiskit's scheduling stage."""

from __future__ import annotations

from qiskit.circuit import Barrier, Delay, Qubit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import TransformationPass

from qiskit_gms_plugin.device.time_units import SECONDS, in_seconds


class ConvertDelaysToSeconds(TransformationPass):
    """Rewrites delays in ``dt``, since the trap's other durations are in seconds."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        for node in dag.op_nodes(Delay):
            duration, unit = node.op.duration, node.op.unit
            seconds = duration * SECONDS[unit] if unit == "dt" else in_seconds(duration, unit)
            if unit == "dt" or (unit == "expr" and seconds):
                dag.substitute_node(node, Delay(seconds, "s"))
        return dag


class SerializeGlobalGates(TransformationPass):
    """Puts a barrier between global gates on disjoint qubits: the trap runs one at a time."""

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        serial = dag.copy_empty_like()
        previous: tuple[Qubit, ...] = ()
        for node in dag.topological_op_nodes():
            if node.name == "gms":
                if previous and set(previous).isdisjoint(node.qargs):
                    serial.apply_operation_back(Barrier(2), [previous[0], node.qargs[0]])
                previous = node.qargs
            serial.apply_operation_back(node.op, node.qargs, node.cargs)
        return serial
