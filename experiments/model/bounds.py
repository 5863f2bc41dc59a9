"""The bounds of Elkin's paper, as numbers to draw beside what was measured.

Stretch, times and tree edges are exact. Size, messages and space are O(.) statements, evaluated
here with a constant of 1: a measurement may lie above such a line, but should grow no faster.

A spanner that tolerates F failures has F + 1 `layers`, and each may cost what one spanner does.
"""

PATIENCE = 30
"""A simulated network that is not silent after this many times t units a layer is given up."""


def stretch(t: int) -> int:
    """The longest detour, in hops, between the ends of any link (Lemma 3.8)."""
    return 2 * t - 1


def spanner_size(n: int, t: int, layers: int = 1) -> float:
    """The expected number of spanner edges, O(t n^(1+1/t)) (Theorem 5.9)."""
    return float(layers * t * n ** (1 + 1 / t))


def messages(m: int, t: int, layers: int = 1) -> int:
    """Messages until a network of `m` links is quiet, O(t |E|) (Table 1)."""
    return layers * t * m


def words(degree: int, t: int, layers: int = 1) -> int:
    """A vertex's space in words: O(degree) for its links (Lemma 8.16), and up to t labels."""
    return layers * (degree + t)


def tree_edges_per_vertex(t: int, layers: int = 1) -> int:
    """The tree edges that one vertex keeps (Lemma 5.5)."""
    return layers * (t - 1)


def quiescence_time(t: int, kind: str = "hard_crash", layers: int = 1) -> int:
    """Delay units from the last change until the spanner is valid, for a phase of this `kind`."""
    if layers > 1:
        # To a layer, whatever the one before it takes or lets go is a crash or an insertion.
        return quiescence_time(t, kind) + (layers - 1) * quiescence_time(t)
    if kind == "soft_crash":
        return 1  # Lemma 8.9
    if kind in ("cold_start", "insertion"):
        return 2 * t  # Theorem 6.1
    return 3 * t  # Theorem 9.18
