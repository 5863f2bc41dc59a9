"""Timing and Markdown tables for the benchmarks."""

import gc
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


def timed(function: Callable[..., T], *arguments: Any) -> tuple[float, T]:
    """Wall-clock seconds and the result. An earlier call's garbage is not charged to this one."""
    gc.collect()
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def target(name: str, measured: str, met: bool, quick: bool) -> dict[str, str]:
    outcome = "not judged at this size" if quick else "met" if met else "MISSED"
    return {"Target": name, "Measured": measured, "Outcome": outcome}


def print_table(rows: Sequence[Mapping[str, object]]) -> None:
    for cells in [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]:
        print("|", " | ".join(map(str, cells)), "|")
    print()
