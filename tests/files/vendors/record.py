"""Records what vendors' packages export, beside their own matrices, in ``exports.json``.

Run it with pytket, amazon-braket-sdk, cirq-core and pennylane installed. The tests then need none.
"""

import inspect
import json
import re
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import numpy as np

ANGLES = (0.37, -1.21, 2.3, 0.83)


def entry(text, matrix, exact_phase=True):
    """All four packages put qubit 0 in the highest bit of an index."""
    matrix = np.round(matrix, 12) + 0.0
    entries = [
        [int(i), int(j), matrix[i, j].real, matrix[i, j].imag] for i, j in np.argwhere(matrix)
    ]
    return {"text": text, "entries": entries, "exact_phase": exact_phase}


def quantinuum():
    from pytket import Circuit, OpType
    from pytket.passes import DecomposeBoxes
    from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str

    header = (files("pytket.qasm") / "includes" / "hqslib1.inc").read_text()
    by_definition = ("cp", "cu", "rccx", "rc3x", "c3sqrtx")
    shapes = {
        (0, 1): "x y z h s sdg t tdg sx sxdg id",
        (1, 1): "Rz rx ry rz u1 p",
        (2, 1): "U1q u2",
        (3, 1): "U u u3",
        (0, 2): "ZZ CX cx cy cz ch csx cs csdg swap",
        (1, 2): "RZZ rzz rxx crx cry crz cu1 cp",
        (3, 2): "Rxxyyzz cu3",
        (4, 2): "cu",
        (0, 3): "ccx cswap rccx",
        (0, 4): "c3x rc3x c3sqrtx",
        (0, 5): "c4x",
    }
    for (count, width), names in shapes.items():
        for name in names.split():
            angles = f"({','.join(map(str, ANGLES[:count]))})" if count else ""
            qubits = ",".join(f"q[{k}]" for k in range(width))
            text = f'OPENQASM 2.0;\ninclude "hqslib1.inc";\nqreg q[{width}];\n'
            text += f"{name}{angles} {qubits};\n"
            # pytket would read the header's own definitions with their Rz and U1q left out.
            body = re.search(rf"gate {name}\b([^{{]*{{[^}}]*}})", header)
            own = f"gate own{body[1]}\nown" if name in by_definition else name
            circuit = circuit_from_qasm_str(text.replace(f";\n{name}", f";\n{own}"))
            DecomposeBoxes().apply(circuit)
            yield name, entry(text, circuit.get_unitary())
    circuit = (
        Circuit(2).add_gate(OpType.ISWAP, 0.3, [0, 1]).add_gate(OpType.FSim, [0.2, 0.4], [1, 0])
    )
    yield "own definitions", entry(circuit_to_qasm_str(circuit), circuit.get_unitary(), False)


def braket():
    from braket.circuits import Circuit, Gate, Instruction, gates

    def exported(circuit):
        return entry(circuit.to_ir("OPENQASM").source, circuit.to_unitary())

    for name, kind in vars(gates).items():
        is_gate = (
            inspect.isclass(kind) and issubclass(kind, Gate) and kind.__module__ == gates.__name__
        )
        if is_gate and name not in ("Unitary", "PulseGate", "GPhase"):
            gate = kind(*ANGLES[: len(inspect.signature(kind).parameters)])
            yield name, exported(Circuit([Instruction(gate, range(gate.qubit_count))]))
    matrix = Circuit().gpi(0, 0.3).ms(0, 1, 0.1, 0.7, 0.4).cnot(0, 1).to_unitary()
    yield "Unitary", exported(Circuit().h(0).unitary([1, 0], matrix))
    yield "GPhase", exported(Circuit().h(0).gphase(0.3))
    yield "controls", exported(Circuit().ms(0, 3, 0.1, 0.2, control=[1, 2], control_state="00"))
    yield (
        "powers",
        exported(Circuit().x(0, power=0.3).cnot(0, 1, power=-3).gpi2(1, 0.2, power=-0.5)),
    )
    yield "verbatim", exported(Circuit().add_verbatim_box(Circuit().gpi(0, 0.2).ms(0, 1, 0.1, 0.2)))


def cirq():
    import cirq

    a, b, c = cirq.LineQubit.range(3)
    circuit = cirq.Circuit(
        [cirq.X(a) ** 0.5, cirq.X(b) ** -0.5, cirq.H(c) ** 0.3, cirq.S(a) ** -1, cirq.I(b)],
        [cirq.PhasedXPowGate(phase_exponent=0.2, exponent=0.5)(a), cirq.CZ(a, b) ** 0.3],
        [cirq.ms(0.3)(b, c), cirq.ISWAP(a, c), cirq.SWAP(a, b), cirq.CSWAP(a, b, c)],
        [cirq.CCZ(a, b, c), cirq.H(a).controlled_by(b), cirq.Y(c).controlled_by(a)],
    )
    for language in ("2.0", "3.0"):
        yield (
            language,
            entry(circuit.to_qasm(version=language, precision=14), circuit.unitary(), False),
        )


def pennylane():
    import pennylane as qml

    circuits = {
        "gates": [
            qml.CRX(0.3, [0, 1]),
            qml.CRY(0.4, [1, 2]),
            qml.CSWAP([2, 0, 1]),
            qml.SWAP([0, 1]),
        ],
        "decomposed": [qml.SX(0), qml.IsingXX(0.3, [0, 1]), qml.PhaseShift(0.2, 2), qml.CH([1, 2])],
        "phases": [qml.GlobalPhase(0.3), qml.GlobalPhase(0.5, [0]), qml.GlobalPhase(0.1, [1, 2])],
    }
    for name, operations in circuits.items():
        tape = qml.tape.QuantumScript([*map(qml.Hadamard, range(3)), *operations])
        yield name, entry(qml.to_openqasm(tape), qml.matrix(tape, wire_order=range(3)))


if __name__ == "__main__":
    packages = {
        "pytket": quantinuum,
        "amazon-braket-sdk": braket,
        "cirq-core": cirq,
        "pennylane": pennylane,
    }
    lines = [
        f"{json.dumps(f'{package} {version(package)}: {name}')}: {json.dumps(case)}"
        for package, cases in packages.items()
        for name, case in cases()
    ]
    Path(__file__).with_name("exports.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
