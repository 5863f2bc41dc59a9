"""How fast edge lists are read, beside networkx.read_edgelist on the same files.

Method: write seeded random edge lists with one vertex for every 20 edges. Read each to its end
with `open_edges`, in a new process, and take that process's CPU time for the reading and its peak
memory. networkx reads a shorter file of the same kind, since it holds the whole graph; it also
builds its adjacency, which the stream does not. The target is a million edges a second.
"""

import argparse
import gzip
import re
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import networkx as nx
import numpy as np

from spanlab.topologies.stream import open_edges

TARGET = 1_000_000
LINES = {
    "integers.txt": "{} {}\n",
    "integers.txt.gz": "{}\t{}\n",
    "weighted.txt": "{} {} 1.25\n",
    "names.txt": "router{} router{}\n",
}


def write_list(path: Path, line: str, edges: int) -> None:
    rng = np.random.default_rng(1)
    with gzip.open(path, "wt", 1) if path.suffix == ".gz" else path.open("w") as file:
        for _ in range(100):
            u, v = rng.integers(edges // 20, size=(2, edges // 100)).tolist()
            file.write("".join(map(line.format, u, v)))


def read_with_spanlab(path: Path) -> None:
    with open_edges(path, weight="3" if path.stem == "weighted" else None) as edges:
        for _ in edges:
            pass


def read_with_networkx(path: Path) -> None:
    (nx.read_weighted_edgelist if path.stem == "weighted" else nx.read_edgelist)(path)


def seconds_and_megabytes(read: Callable[[Path], None], path: Path) -> tuple[float, float]:
    started = time.process_time()
    read(path)
    # getrusage would count the parent's memory from before the exec.
    (peak,) = re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    return time.process_time() - started, int(peak) / 1024


def measure(read: Callable[[Path], None], path: Path, edges: int) -> tuple[float, float]:
    write_list(path, LINES[path.name], edges)
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        seconds, megabytes = pool.submit(seconds_and_megabytes, read, path).result()
    return edges / seconds, megabytes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a tenth of the edges")
    edges = 1_000_000 if parser.parse_args().quick else 10_000_000
    print(f"spanlab reads {edges:,} edges, and networkx {edges // 10:,}.\n")
    print("| File | spanlab, edges/s | Peak MB | networkx, edges/s | Peak MB | 1,000,000/s |")
    print("|---|---:|---:|---:|---:|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name in LINES:
            rate, peak = measure(read_with_spanlab, Path(folder, name), edges)
            peer_rate, peer_peak = measure(read_with_networkx, Path(folder, name), edges // 10)
            figures = " | ".join(f"{value:,.0f}" for value in (rate, peak, peer_rate, peer_peak))
            print(f"| {name} | {figures} | {'met' if rate >= TARGET else 'missed'} |", flush=True)


if __name__ == "__main__":
    main()
