"""Compiles the kernels. Without a C compiler the package installs all the same, and runs slower."""

import platform
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("qiskit_gms_plugin", "kernels")
# A fused multiply-add would round differently from Python, and so change a search's choices.
FLAGS = ["/fp:strict"] if sys.platform == "win32" else ["-O2", "-g0", "-ffp-contract=off"]
# NumPy needs this instruction too. Elsewhere it is there by default, or builds span processors.
FLAGS += ["-mpopcnt"] * (sys.platform == "linux" and platform.machine() == "x86_64")

extensions = cythonize(
    [
        Extension(
            ".".join(path.with_suffix("").parts),
            [str(path)],
            extra_compile_args=FLAGS,
            # Cython's own complex numbers multiply as Python's do, and C's may not.
            define_macros=[("CYTHON_CCOMPLEX", "0")],
        )
        for path in sorted(KERNELS.glob("*.py"))
        if path.stem not in ("__init__", "bits")
    ],
    build_dir="build",
    compiler_directives={
        "binding": False,
        "boundscheck": False,
        "cdivision": True,
        "initializedcheck": False,
        "wraparound": False,
    },
)
for extension in extensions:
    extension.optional = True

setup(ext_modules=extensions, options={"build_ext": {"parallel": True}})
