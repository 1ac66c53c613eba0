"""The hot loops, on packed Paulis and plain numbers, in Cython's pure-Python mode.

Each module is one typed source. Installing compiles it if there is a C compiler; otherwise Python
runs it as it stands, with the same results to the last bit.

Arrays come in as memoryviews, whose items are plain numbers in both cases. Paulis are the
``words`` of a ``PauliArray``: ``[pauli, 0 for X or 1 for Z, word]``, with qubit ``q`` in bit
``q % 64`` of word ``q // 64``. A letter is 1 for X, 2 for Z and 3 for Y.
"""

from __future__ import annotations

import sys
from importlib.util import find_spec
from pkgutil import iter_modules

from qiskit_gms_plugin.kernels import bits

# Cython's stand-in for Python cannot import a dotted name under ``cython.cimports`` by itself.
sys.modules[f"cython.cimports.{bits.__name__}"] = bits

_HEADERS = ("bits",)


def are_compiled() -> bool:
    """Whether every kernel runs as machine code."""
    names = [module.name for module in iter_modules(__path__) if module.name not in _HEADERS]
    specs = [find_spec(f"{__name__}.{name}") for name in names]
    return not any(spec is None or str(spec.origin).endswith(".py") for spec in specs)
