"""Text as people save it, and the error for a file that cannot be read."""

from __future__ import annotations

import codecs
import re
from typing import BinaryIO

MAX_BYTES = 512 << 20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Spaces of other widths, and the invisible marks that editors and web pages leave behind.
_LOOKALIKES = str.maketrans("\u00a0\u2007\u2009\u202f\u3000\x0c", " " * 6, "\ufeff\u200b\x1a")


class FileFormatError(ValueError):
    """A file cannot be read. The message is one line: its name, the line if known, the cause."""

    def __init__(self, name: str, line: int | None, cause: str) -> None:
        super().__init__(name, line, " ".join(cause.split()))

    def __str__(self) -> str:
        name, line, cause = self.args
        return f"{name}: {cause}" if line is None else f"{name}:{line}: {cause}"


def read_bytes(stream: BinaryIO, name: str) -> bytes:
    """All of a stream, or a ``FileFormatError`` if it is past the size limit."""
    if len(data := stream.read(MAX_BYTES + 1)) > MAX_BYTES:
        raise FileFormatError(
            name, None, f"the file is larger than the limit of {MAX_BYTES >> 20} MB"
        )
    return data


def decode(data: bytes, name: str) -> str:
    """Any Unicode encoding, with plain spaces and line ends.

    Other bytes are read as Latin-1. That cannot mislead: outside comments they are an error.
    """
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise FileFormatError(name, None, f"it is not valid {encoding.upper()} text") from error
        text = data.removeprefix(codecs.BOM_UTF8).decode("latin-1")
    if "\0" in (text := text.rstrip("\0")):
        raise FileFormatError(name, line_of(text, text.index("\0")), "this is not a text file")
    return re.sub(
        r"\r+\n?",
        lambda m: "\n" * (1 if m[0][-1] == "\n" else len(m[0])),
        text.translate(_LOOKALIKES),
    )


def line_of(text: str, position: int) -> int:
    """The line, counted from 1, that a position lies on."""
    return text.count("\n", 0, position) + 1
