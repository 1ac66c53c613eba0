"""Reads QPY, after checking the sizes that its header announces."""

from __future__ import annotations

import io
import struct

from qiskit import QuantumCircuit, qpy
from qiskit import __version__ as qiskit_version

from qiskit_gms_plugin.checks import MAX_CLBITS, MAX_GATES, MAX_QUBITS
from qiskit_gms_plugin.files.text import FileFormatError

# As in the specification of qiskit.qpy: the version and the number of circuits; then a circuit's
# qubits, classical bits and instructions.
_FILE_HEADER = struct.Struct("!6xB3xQ")
_FIRST_CIRCUIT_HEADER = struct.Struct("!10xII12xQ")
_CIRCUIT_HEADER = struct.Struct("!5xII12xQ")
_LIMITS = {"qubits": MAX_QUBITS, "classical bits": MAX_CLBITS, "gates": MAX_GATES}


def qpy_to_circuit(data: bytes, name: str) -> QuantumCircuit:
    """The one circuit in a file. Raises ``FileFormatError`` if it is damaged or too large."""
    try:
        _check_header(data, name)
        return qpy.load(io.BytesIO(data))[0]
    except (FileFormatError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # Any decoder can fail, and a Rust panic is no Exception.
        cause = f"the QPY data is damaged, or from a Qiskit newer than {qiskit_version}"
        raise FileFormatError(name, None, cause) from error


def _check_header(data: bytes, name: str) -> None:
    version, count = _FILE_HEADER.unpack_from(data)
    if version > qpy.QPY_VERSION:
        return
    if count != 1:
        raise FileFormatError(name, None, f"it holds {count} circuits; save one in each file")
    # Later versions added the kind of program, the encoding of symbols, and a table of offsets.
    start = _FILE_HEADER.size + (version >= 5) + (version >= 10)
    if version >= 16:
        (start,) = struct.unpack_from("!Q", data, start)
    sizes = (_CIRCUIT_HEADER if version > 1 else _FIRST_CIRCUIT_HEADER).unpack_from(data, start)
    for size, (what, limit) in zip(sizes, _LIMITS.items(), strict=True):
        if size > limit:
            raise FileFormatError(name, None, f"it has {size:,} {what}; the limit is {limit:,}")
