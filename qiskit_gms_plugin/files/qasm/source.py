"""OpenQASM text without its comments and with its included files in place."""

from __future__ import annotations

import bisect
import re
from pathlib import Path

from qiskit_gms_plugin.checks import MAX_NESTING
from qiskit_gms_plugin.files.text import MAX_BYTES, FileFormatError, decode, line_of, read_bytes

BUILT_IN = ("qelib1.inc", "stdgates.inc", "hqslib1.inc", "hqslib1_dev.inc", "braket_gates.inc")
"""The headers whose gates are known without reading them."""

# Files that each include the next one twice would otherwise be read for ever.
_MOST_INCLUDES = 10_000
_COMMENT_OR_STRING = re.compile(r'"[^"\n]*"|\'[^\'\n]*\'|//[^\n]*|/\*.*?\*/', re.DOTALL)
_INCLUDE = re.compile(r"""\binclude\s*(["'])([^\n]*?)\1\s*;""")


class Source:
    """One text to parse, which knows the file and line that each of its lines came from.

    Attributes:
        code: The text.
        headers: Those of ``BUILT_IN`` that it includes.
    """

    def __init__(self, text: str, name: str, folder: Path) -> None:
        self.headers: set[str] = set()
        self._name, self._folder = name, folder
        self._parts: list[str] = []
        self._first_lines = [1]
        self._origins: list[tuple[str, int]] = []
        self._size = self._includes = 0
        self._add_file(text, name, 0)
        self.code = "\n".join(self._parts)

    def error(self, line: int | None, cause: str) -> FileFormatError:
        """The error for a line of ``code``, or for none in particular."""
        if line is None:
            return FileFormatError(self._name, None, cause)
        part = min(bisect.bisect(self._first_lines, line), len(self._origins)) - 1
        name, first = self._origins[part]
        return FileFormatError(name, first + line - self._first_lines[part], cause)

    def error_at(self, position: int, cause: str) -> FileFormatError:
        """The error for a character of ``code``."""
        return self.error(line_of(self.code, position), cause)

    def _add_file(self, text: str, name: str, depth: int) -> None:
        code = _COMMENT_OR_STRING.sub(
            lambda m: m[0] if m[0][0] != "/" else "\n" * m[0].count("\n") or " ", text
        )
        start, line = 0, 1
        for match in _INCLUDE.finditer(code):
            if match[2] in BUILT_IN:
                self.headers.add(match[2])
                continue
            self._add_part(code[start : match.start()], name, line)
            line += code.count("\n", start, match.end())
            self._include(match[2], name, line, depth + 1)
            start = match.end()
        self._add_part(code[start:], name, line)

    def _add_part(self, code: str, name: str, line: int) -> None:
        self._parts.append(code)
        self._origins.append((name, line))
        self._first_lines.append(self._first_lines[-1] + code.count("\n") + 1)

    def _include(self, included: str, name: str, line: int, depth: int) -> None:
        self._includes += 1
        if depth > MAX_NESTING or self._includes > _MOST_INCLUDES:
            cause = f"too many includes; the limit is {_MOST_INCLUDES:,}, nested {MAX_NESTING} deep"
            raise FileFormatError(name, line, cause)
        label = f"{self._name}: {included}"
        try:
            with open(self._folder / included, "rb") as stream:
                data = read_bytes(stream, label)
        except OSError as error:
            cause = f"cannot include {included!r}: {error.strerror}"
            raise FileFormatError(name, line, cause) from error
        self._size += len(data)
        if self._size > MAX_BYTES:
            cause = f"the included files are larger than the limit of {MAX_BYTES >> 20} MB"
            raise FileFormatError(name, line, cause)
        self._add_file(decode(data, label), label, depth)
