"""Imports optional dependencies on use."""

from __future__ import annotations

from importlib import import_module
from types import ModuleType

from qiskit.exceptions import MissingOptionalLibraryError


def install_command(extra: str) -> str:
    """The shell command that installs an optional extra."""
    return f"pip install 'qiskit-gms-plugin[{extra}]'"


def import_extra(module: str, extra: str, feature: str) -> ModuleType:
    """A module of an extra, or an error that names the feature and how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise MissingOptionalLibraryError(
            module.split(".")[0], feature, install_command(extra)
        ) from error
