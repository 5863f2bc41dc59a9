"""A link, as every layer names it."""

Link = tuple[int, int]
"""Two vertex numbers, the smaller first."""
Pair = tuple[int, int]
"""Two vertices or hosts in a given order, such as a sender and a receiver."""


def link_between(u: int, v: int) -> Link:
    return (u, v) if u < v else (v, u)
