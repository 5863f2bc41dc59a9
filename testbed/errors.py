"""The error for a machine that cannot run, or go on running, a lab."""


class MachineError(RuntimeError):
    """The message is one line that names the cause and, where there is one, the cure."""
