"""From a trap's parameters to a pulse schedule, a noisy simulation and a picture."""

import json

from qiskit import QuantumCircuit, transpile

from qiskit_gms_plugin import (
    ErrorModel,
    GMSBackend,
    GMSTarget,
    circuit_to_schedule,
    mode_couplings,
    plot_pulses,
)

IONS, SHOTS = 6, 2000

# Ytterbium-171, driven 60 kHz above its highest radial mode.
rates = mode_couplings(
    IONS,
    mass=171,
    axial_frequency=0.5e6,
    radial_frequency=3e6,
    detuning=60e3,
    rabi_frequency=150e3,
)
print(f"J falls from {rates[0, 1]:.0f} to {rates[0, -1]:.0f} rad/s along the chain")
errors = ErrorModel(local_duration=20e-6, pair_error=1e-3, gms_error_per_qubit=1e-4)
trap = GMSTarget(IONS, addressing="untargeted", coupling_matrix=rates, errors=errors)
backend = GMSBackend(trap, noisy=True)

circuit = QuantumCircuit(IONS)
circuit.h(0)
circuit.cx(0, range(1, IONS))
circuit.measure_all()
compiled = transpile(circuit, backend, seed_transpiler=1)
print("The qubits start on the ions", compiled.layout.initial_index_layout())

schedule = circuit_to_schedule(compiled, trap)
for pulse in [each for each in schedule["pulses"] if each["type"] == "gms"][:4]:
    print(f"flip {pulse['flips']}, then pulse for {1e6 * pulse['t']:.1f} us")
with open("schedule.json", "w") as file:
    json.dump(schedule, file)
plot_pulses(compiled, trap).savefig("pulses.png", dpi=110)

counts = backend.run(compiled, shots=SHOTS, seed_simulator=1).result().get_counts()
share = (counts["0" * IONS] + counts["1" * IONS]) / SHOTS
print(f"GHZ state in {share:.0%} of {SHOTS} noisy shots")
