"""The error that every reader of users' input raises."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause, and the file and line if any."""
