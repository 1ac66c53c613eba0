"""A script that runs one checker of MQT QCEC on the pickled circuits of its standard input."""

from __future__ import annotations

import pickle
import sys
from typing import Any


def _answer() -> None:
    from mqt import qcec
    from mqt.qcec.pyqcec import StateType

    circuits, checker = pickle.load(sys.stdin.buffer)
    names = ("simulation", "zx", "alternating", "construction")
    options: dict[str, Any] = {f"run_{name}_checker": name == checker for name in names}
    options |= {
        "parallel": False,
        "max_sims": 4,
        "seed": 1,
        "state_type": StateType.random_1q_basis,
    }
    print(qcec.verify(*circuits, **options).equivalence.name)


if __name__ == "__main__":
    _answer()
