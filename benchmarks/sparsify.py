"""`spanlab sparsify` against networkx's read_edgelist, spanner and write_edgelist.

Each run is a process of its own, timed by the wall clock from start to exit; memory is its peak
resident size. The input is a text file of uniformly random edges, and the stretch is 5. networkx
gets the first tenth of the lines, and is compared per edge. Further runs of spanlab show what
memory follows: a tenth of the stream, gzip, names that are not numbers, a dense stream with a small
spanner, and stretch 3 with a large one. One seed is used. The first spanner is checked by `verify`.
"""

import argparse
import gzip
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.tables import print_table, target, timed

# Peak memory is read by the process itself: wait4 would report this parent's, if that is larger.
PEAK = """
import re
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""
SPANLAB = """
import sys
from spanlab.cli import main
assert main(["sparsify", sys.argv[1], "-t", sys.argv[2], "-o", sys.argv[3], "-q"]) == 0
"""
NETWORKX = """
import sys, networkx as nx
graph = nx.read_edgelist(sys.argv[1], nodetype=int, data=False)
nx.write_edgelist(nx.spanner(graph, 2 * int(sys.argv[2]) - 1, seed=1), sys.argv[3], data=False)
"""


class Run(NamedTuple):
    name: str
    edges: int
    seconds: float
    kept: int
    mebibytes: float

    @property
    def per_edge(self) -> float:
        return self.seconds / self.edges

    def row(self) -> dict[str, str]:
        return {
            "Run": self.name,
            "Edges read": f"{self.edges:,}",
            "Seconds": f"{self.seconds:.1f}",
            "Microseconds an edge": f"{self.per_edge * 1e6:.2f}",
            "Edges kept": f"{self.kept:,}",
            "Peak MiB": f"{self.mebibytes:.0f}",
        }


def write_stream(path: Path, n: int, m: int, prefix: str = "") -> Path:
    """A shorter stream on as many vertices is the start of a longer one."""
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        for _ in range(m // 10_000):
            u = rng.integers(0, n, 10_000)
            v = (u + rng.integers(1, n, 10_000)) % n
            pairs = zip(u.tolist(), v.tolist(), strict=True)
            file.write("".join([f"{prefix}{a} {prefix}{b}\n" for a, b in pairs]))
    return path


def compressed(path: Path) -> Path:
    packed = path.with_suffix(".gz")
    with path.open("rb") as source, gzip.open(packed, "wb", compresslevel=1) as sink:
        shutil.copyfileobj(source, sink)
    return packed


def run(name: str, source: Path, edges: int, t: int = 3, script: str = SPANLAB) -> Run:
    out = source.with_name("spanner.txt")
    command = [sys.executable, "-c", script + PEAK, str(source), str(t), str(out)]
    seconds, peak = timed(subprocess.check_output, command)
    return Run(name, edges, seconds, out.read_bytes().count(b"\n"), int(peak) / 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--quick", action="store_true", help="short streams; targets are not judged"
    )
    quick = parser.parse_args().quick
    n, m = (2000, 300_000) if quick else (50_000, 10_000_000)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        whole = write_stream(folder / "whole.txt", n, m)
        tenth = write_stream(folder / "tenth.txt", n, m // 10)
        ours = run(f"spanlab, {n:,} vertices", whole, m)
        verify = ["verify", str(whole), str(folder / "spanner.txt"), "-t", "3"]
        verify_seconds, _ = timed(
            subprocess.check_output, [sys.executable, "-m", "spanlab", *verify]
        )
        theirs = run("networkx, the first tenth", tenth, m // 10, script=NETWORKX)
        runs = [
            ours,
            theirs,
            run("spanlab, the first tenth", tenth, m // 10),
            run("spanlab, gzip", compressed(whole), m),
            run("spanlab, names such as r17", write_stream(folder / "names.txt", n, m, "r"), m),
            run("spanlab, stretch 3", whole, m, t=2),
        ]
        few = f"spanlab, {n // 10:,} vertices"
        short = run(few, write_stream(tenth, n // 10, m // 10), m // 10)
        long = run(few, write_stream(whole, n // 10, m), m)
    print_table([each.row() for each in [*runs, short, long]])
    speed, growth = theirs.per_edge / ours.per_edge, long.mebibytes / short.mebibytes
    print_table(
        [
            target("10 times as fast per edge", f"{speed:.1f} times", speed >= 10, quick),
            target(
                "Memory follows the spanner: under 1.25 times as much for 10 times the stream",
                f"{growth:.2f} times, for {long.kept / short.kept:.2f} times the spanner",
                growth < 1.25,
                quick,
            ),
        ]
    )
    print(f"`spanlab verify` passed the first spanner in {verify_seconds:.1f} s.")


if __name__ == "__main__":
    main()
