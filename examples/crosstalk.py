"""A Toffoli gate on a trap whose addressing beam leaks onto the neighbouring ions."""

import numpy as np
from qiskit.circuit.library import CCXGate
from qiskit.quantum_info import Operator, process_fidelity

from qiskit_gms_plugin import GMSTarget
from qiskit_gms_plugin.synthesis import SystematicErrors, synth_unitary

toffoli = Operator(CCXGate())
trap = GMSTarget(3, addressing="untargeted", local="collective")
errors = SystematicErrors(crosstalk=np.eye(3) + 0.05 * (np.eye(3, k=1) + np.eye(3, k=-1)))

for name, known in (("before", None), ("after", errors)):
    circuit = synth_unitary(toffoli, trap, errors=known, seed=1)
    fidelity = process_fidelity(Operator(errors.apply(circuit)), toffoli)
    print(
        f"{name} compensation: {circuit.count_ops()['gms']} global gates, fidelity {fidelity:.6f}"
    )
