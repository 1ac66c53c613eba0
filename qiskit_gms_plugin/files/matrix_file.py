"""A coupling matrix in a file of its own: NumPy's ``.npy``, or a table as a lab saves it."""

from __future__ import annotations

import csv
import io
import math
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.files.text import FileFormatError, decode, read_bytes
from qiskit_gms_plugin.hardware.measured.matrix import CouplingMatrix

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([ed][+-]?\d+)?|[+-]?(nan|inf|infinity)", re.I)
# A spreadsheet's errors, such as #N/A and #REF!, are cells.
_COMMENT = re.compile(r"#(?![A-Z]+[/!?]).*")
_BLANKS = ("", "-", "--", "\u2013", "\u2014")


class _Row(NamedTuple):
    line: int
    cells: list[str]


def load_matrix(path: Path, size: int) -> Reals:
    """The symmetric matrix for ``size`` ions, of which the file may hold just one triangle.

    Raises:
        FileFormatError: If it is no such matrix. The message names the entry.
    """
    name = str(path)
    with open(path, "rb") as stream:
        data = read_bytes(stream, name)
    try:
        is_binary = data.startswith(b"\x93NUMPY")
        values = np.load(io.BytesIO(data)) if is_binary else _table(decode(data, name), name, size)
        return CouplingMatrix(_with_both_triangles(values), size).rates
    except FileFormatError:
        raise
    except (TypeError, ValueError, EOFError, MemoryError, csv.Error) as error:
        raise FileFormatError(name, None, str(error)) from error


def _with_both_triangles(values: Reals) -> Reals:
    """A square matrix with its one triangle mirrored, if the other is all zero."""
    if values.ndim != 2 or len(values) != len(values.T) or values.dtype.kind not in "iuf":
        return values
    upper, lower = np.triu(values, 1), np.tril(values, -1)
    return values if upper.any() and lower.any() else values + upper.T + lower.T


def _table(text: str, name: str, size: int) -> Reals:
    rows = _without_labels(_rows(text), size)
    lengths = [len(row.cells) for row in rows]
    # Each shape: the length of each row, the row that comes first, and each row's first column.
    shapes = [
        ([size] * size, 0, [0] * size),
        ([*range(1, size + 1)], 0, [0] * size),
        ([*range(1, size)], 1, [0] * size),
        ([*range(size, 0, -1)], 0, [*range(size)]),
        ([*range(size - 1, 0, -1)], 0, [*range(1, size)]),
    ]
    # A triangle among empty cells has one row that is empty throughout.
    if rows and rows[-1].cells and any(cell in _BLANKS for cell in rows[-1].cells):
        shapes.append(([size] * (size - 1), int(rows[-1].cells[0] not in _BLANKS), [0] * size))
    fits = [shape for shape in shapes if shape[0] == lengths]
    if not fits:
        odd = next((row for row in rows if len(row.cells) != size), None)
        found = f"this row has {len(odd.cells)} entries" if odd else f"it has {len(rows)} rows"
        cause = f"the couplings must be {size} by {size} or one triangle of that, but {found}"
        raise FileFormatError(name, odd.line if odd else None, cause)
    _, first, starts = fits[0]
    values, given = np.zeros((size, size)), np.eye(size, dtype=bool)
    for i, ((line, cells), start) in enumerate(zip(rows, starts, strict=False), first):
        for j, cell in enumerate(cells, start):
            if cell not in _BLANKS:
                if not _NUMBER.fullmatch(cell) or not math.isfinite(value := _number(cell)):
                    raise FileFormatError(name, line, f"entry [{i}][{j}] is {cell!r}, not a number")
                values[i, j], given[i, j] = value, True
    for i, j in np.argwhere(~given & ~given.T)[:1]:
        raise FileFormatError(name, None, f"entry [{i}][{j}] is empty; write 0 for no coupling")
    return np.where(given, values, values.T)


def _number(cell: str) -> float:
    return float(cell.lower().replace("d", "e"))


def _rows(text: str) -> list[_Row]:
    """The lines that hold any digit, as cells."""
    lines = list(enumerate(_COMMENT.sub("", text.replace("\u2212", "-")).split("\n"), 1))
    lines = [(n, line) for n, line in lines if re.search(r"\d|nan|inf", line, re.I)]
    # A title may hold any character, so the later lines decide.
    delimiter = _delimiter("\n".join(line for _, line in lines[max(len(lines) // 2 - 1, 0) :]))
    rows = []
    for number, line in lines:
        cells = line.split()
        if delimiter:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        cells = [cell.strip().strip("\"'") for cell in cells]
        if delimiter != ",":
            cells = [cell if "." in cell else cell.replace(",", ".") for cell in cells]
        rows.append(_Row(number, cells))
    return rows


def _delimiter(text: str) -> str:
    """The character between cells, or none for spaces."""
    # Commas that all stand between digits, among numbers that spaces separate, are decimal ones.
    is_spaced = re.search(r"\d +[-+]?\d", text) and not re.search(r"(?<!\d),|,(?!\d)", text)
    return next((each for each in (";\t|" if is_spaced else ";\t|,") if each in text), "")


def _without_labels(rows: list[_Row], size: int) -> list[_Row]:
    """Drops titles, a header, a column that names the ions, and empty cells past the last."""

    def is_label(cell: str) -> bool:
        return cell not in _BLANKS and not _NUMBER.fullmatch(cell)

    def counts(cells: list[str]) -> bool:
        filled = [cell for cell in cells if _NUMBER.fullmatch(cell)]
        return list(map(_number, filled)) in ([*range(size)], [*range(1, size + 1)])

    rows = [
        row for row in rows if any(map(_NUMBER.fullmatch, row.cells)) or _is_nameless(row, rows)
    ]

    def is_header(row: _Row) -> bool:
        labels = sum(map(is_label, row.cells))
        return 2 * labels > len(row.cells) or (
            len(rows) > size and (labels > 1 or counts(row.cells))
        )

    while len(rows) >= size and is_header(rows[0]):
        rows = rows[1:]
    firsts = [row.cells[0] for row in rows]
    is_wide = any(len([*filter(None, row.cells)]) > size for row in rows)
    is_indexed = counts(firsts) and (
        is_wide or all(len(row.cells) == size + 1 and row.cells[-1:] != [""] for row in rows[:1])
    )
    if rows and (all(map(is_label, firsts)) or is_indexed):
        rows = [_Row(line, cells[1:]) for line, cells in rows]
    return [_Row(n, cells if any(cells[size:]) else cells[:size]) for n, cells in rows]


def _is_nameless(row: _Row, rows: list[_Row]) -> bool:
    """Whether a row is just an ion's name before empty cells, as a triangle's last may be."""
    return row is rows[-1] and len(row.cells) > 1 and all(c in _BLANKS for c in row.cells[1:])
