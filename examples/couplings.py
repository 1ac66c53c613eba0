"""The coupling matrices of a Fourier transform. Writes couplings.png; needs the extra [plot]."""

from qiskit import transpile
from qiskit.synthesis import synth_qft_full

from qiskit_gms_plugin import plot_couplings

compiled = transpile(synth_qft_full(8), optimization_method="gms")
plot_couplings(compiled).savefig("couplings.png", dpi=90)
print(f"{compiled.count_ops()['gms']} global gates")
