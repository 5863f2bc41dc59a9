"""The error that every reader of users' input raises."""


class InputError(ValueError):
    """Bad input. The message is one line that names the cause, and the file and line if any."""


def error_at(source: str, line: int | None, cause: object) -> InputError:
    place = source if line is None else f"{source}, line {line}"
    return InputError(f"{place}: {cause}")


def shown(value: object, width: int = 60) -> str:
    """A user's value as a message quotes it: short, and on one line."""
    text = str(value)
    return repr(text if len(text) <= width else text[:width] + "...")
