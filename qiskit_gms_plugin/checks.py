"""The size limits, and the check of an option's value."""

from __future__ import annotations

MAX_QUBITS = 5_000
MAX_CLBITS = 1_000_000
MAX_GATES = 10_000_000
MAX_NESTING = 100
# Compiling takes up to about 6 kB for each.
MAX_TWO_QUBIT_GATES = 500_000

PRESERVE = ("unitary", "state", "counts")
"""What a compilation may be asked to preserve, from the most to the least."""

WIDEST_SIMULATED = 20
"""A wider circuit is verified by proof, and may have a certificate for that in its metadata."""

CERTIFICATE = "gms_certificate"


def require_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    """Raise ``ValueError``, naming the option and its choices, unless the value is one of them."""
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")
