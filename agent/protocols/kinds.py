"""The message kinds of the built-in protocols, with the names of their words."""

STATE = 1
LABEL = 2
SCANNED = 3
CRASH = 4

KIND_NAMES = {STATE: "state", LABEL: "label", SCANNED: "scanned", CRASH: "crash"}

WORD_NAMES: dict[int, tuple[str, ...]] = {}


def kind_name(kind: int) -> str:
    return KIND_NAMES.get(kind, f"kind{kind}")
