"""Everything that shapes a run, apart from its topology and campaign."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    t: int = 2
    seed: int = 1
    backend: str = "mininet"
    protocol: str = "lean"
    """lean, elkin or module:Class."""
    p: str = "default"
    """default (n^(-1/t)), paper, half, or a number."""
    n_bound: int | None = None
    """What the agents are told in place of the true number of vertices."""
    epsilon: float = 0.25
    """The width of a weight class."""
    cross_limit: int | None = None
    """A vertex with more cross edges than this tosses fresh coins."""
    keepalive: float = 0.0
    """Seconds between session keep-alives, or 0 for none."""
    timeout: float = 60.0
    """Seconds that a phase may take to go silent."""

    # Simulator only.
    delays: str = "uniform"
    """sync, uniform or skewed."""
    unit_ms: float = 10.0
    """How many milliseconds of a campaign one delay unit stands for."""

    # Mininet only.
    controller: str = "auto"
    """auto, ryu or os-ken."""
    scheme: str = "spanner"
    """spanner, or a baseline without agents: full, recompute or rstp."""
    datapath: str = "auto"
    """auto, kernel or userspace."""
    switch_daemons: int | None = None
    probe_pairs: int = 20_000
    """Past this many ordered host pairs, a seeded sample of this size is probed."""
