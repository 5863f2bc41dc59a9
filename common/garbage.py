"""Python's garbage collector, in processes that import much and keep large tables."""

import gc

NEW_OBJECTS = 20_000


def collect_less_often() -> None:
    """By default it looks after every 700 new objects, and so goes through them again and again."""
    gc.set_threshold(NEW_OBJECTS)
