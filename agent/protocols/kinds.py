"""The message kinds of the built-in protocols, with the names of their words."""

from collections.abc import Container

from spanlab.agent.protocols.base import Message, Role

STATE = 1
LABEL = 2
SCANNED = 3
CRASH = 4

KIND_NAMES = {STATE: "state", LABEL: "label", SCANNED: "scanned", CRASH: "crash"}

_LABEL = ("level", "ttl", "base")

WORD_NAMES: dict[int, tuple[str, ...]] = {
    STATE: (*_LABEL, "role", "witness_level", "witness_ttl", "witness_base", "keep"),
    LABEL: ("epoch", *_LABEL),
    SCANNED: ("epoch", "role", *_LABEL, "second_level", "second_ttl", "second_base"),
    CRASH: ("epoch",),
}

ABSENT = -1
"""In a word: no witness, or in `keep`, no label lost."""

ROLE_CODES: dict[Role | None, int] = {None: 0, Role.TREE: 1, Role.CROSS: 2}
"""The values of a `role` word."""


def kind_name(kind: int) -> str:
    return KIND_NAMES.get(kind, f"kind{kind}")


def check_message(
    message: Message, kinds: Container[int], peer: int, peers: Container[int]
) -> None:
    """Refuse a message that is not of these `kinds`, is cut short or has come over no live link."""
    kind, words, channel = message
    if peer not in peers:
        raise ValueError(f"a message from vertex {peer}, to which no link is up")
    if kind not in kinds or channel:
        raise ValueError(f"an unexpected {kind_name(kind)} message on channel {channel}")
    if len(words) != len(WORD_NAMES[kind]):
        raise ValueError(
            f"a {kind_name(kind)} message has {len(WORD_NAMES[kind])} words, not {len(words)}"
        )
