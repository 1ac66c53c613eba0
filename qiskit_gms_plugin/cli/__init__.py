"""The ``qiskit-gms`` command."""
