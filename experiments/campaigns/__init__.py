"""Campaign files: reading them, and resolving their steps to primitive events."""
