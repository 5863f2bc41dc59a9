"""Spanner protocols as state machines with no I/O."""
