"""Reading prices and writing references."""
import csv
import json
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Parameters = dict[str, float]
Record = dict[str, Any]


def read_bars(path: str) -> list[dict[str, str]]:
    """The rows that have a close."""
    with open(path, newline="") as file:
        return [row for row in csv.DictReader(file) if row["close"] != "null"]


def returns_of(bars: list[dict[str, str]]) -> Array:
    """Log returns in percent."""
    closes: Array = np.array([float(bar["close"]) for bar in bars])
    return 100.0 * np.diff(np.log(closes))


def rounded(value: Any, digits: int) -> float:
    return round(float(value), digits)


def print_cases(cases: list[Record] | dict[str, Record]) -> None:
    """JSON with one case a line, so that a diff shows which case changed."""

    def compact(value: Any) -> str:
        return json.dumps(value, separators=(",", ":"), allow_nan=False)

    if isinstance(cases, dict):
        lines = [f"{compact(name)}:{compact(case)}" for name, case in cases.items()]
        print("{" + ",\n".join(lines) + "}")
    else:
        print("[" + ",\n".join(map(compact, cases)) + "]")
