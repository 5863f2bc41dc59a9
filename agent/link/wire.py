"""The Scapy layers that agents build and dissect their frames with.

Importing this module binds them to Ethernet, so `rdpcap` then shows a capture's frames.
"""

from typing import Any, ClassVar

from scapy.fields import (
    ByteEnumField,
    ByteField,
    FieldLenField,
    FieldListField,
    IntField,
    LongField,
    PacketListField,
    SignedIntField,
    XLongField,
)
from scapy.layers.l2 import Ether
from scapy.packet import Packet, bind_layers

from spanlab.agent.link.frames import (
    ETHERTYPE,
    MAX_WORDS,
    MESSAGE_HEADER_BYTES,
    UNKNOWN_VERTEX,
    Frame,
    FrameType,
)
from spanlab.agent.protocols.base import Message
from spanlab.agent.protocols.kinds import KIND_NAMES

VERSION = 1


class SpanMessage(Packet):
    """One protocol message."""

    name = "spanlab message"
    fields_desc: ClassVar[list[Any]] = [
        ByteEnumField("kind", 0, KIND_NAMES),
        FieldLenField("count", None, count_of="words", fmt="B"),
        SignedIntField("channel", 0),
        FieldListField("words", [], SignedIntField("", 0), count_from=lambda m: m.count),
    ]

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s


class SpanFrame(Packet):
    """One hop of a link session: a header and any number of messages."""

    name = "spanlab"
    fields_desc: ClassVar[list[Any]] = [
        ByteField("version", VERSION),
        ByteEnumField("type", FrameType.DATA, {t.value: t.name.lower() for t in FrameType}),
        FieldLenField("count", None, count_of="messages", fmt="H"),
        IntField("sender", 0),
        IntField("receiver", UNKNOWN_VERTEX),
        XLongField("nonce", 0),
        XLongField("echo", 0),
        IntField("seq", 0),
        IntField("ack", 0),
        LongField("queued_us", 0),
        PacketListField("messages", [], SpanMessage, count_from=lambda frame: frame.count),
    ]

    def extract_padding(self, s: bytes) -> tuple[bytes, bytes]:
        return b"", s


bind_layers(Ether, SpanFrame, type=ETHERTYPE)

HEADER_BYTES = len(SpanFrame())


class MalformedFrameError(ValueError):
    """The bytes are not a whole frame of this version."""


def _filled(layer: Packet, **fields: object) -> Packet:
    """The values are in the fields' own form, and none is a range for Scapy to expand."""
    layer.fields.update(fields)
    layer.explicit = 1
    return layer


def encode(frame: Frame) -> bytes:
    messages = [
        _filled(SpanMessage(), kind=kind, channel=channel, words=list(words))
        for kind, words, channel in frame.messages
    ]
    layer = _filled(
        SpanFrame(),
        type=frame.type,
        count=len(messages),
        sender=frame.sender,
        receiver=frame.receiver,
        nonce=frame.nonce,
        echo=frame.echo,
        seq=frame.seq,
        ack=frame.ack,
        queued_us=round(frame.queued * 1e6),
        messages=messages,
    )
    return layer.self_build()


def decode(payload: bytes) -> Frame:
    if len(payload) < HEADER_BYTES or payload[0] != VERSION:
        raise MalformedFrameError("too short, or of another version")
    try:
        fields = SpanFrame(payload).fields  # far quicker to read than a layer's attributes
        frame_type = FrameType(fields["type"])
    except Exception as error:  # Scapy raises many kinds, and none may stop an agent
        raise MalformedFrameError(str(error)) from error
    messages = fields.get("messages", ())
    # Scapy reads as much as is there, so a truncated frame shows only in its counts.
    if len(messages) != fields["count"] or not fields["nonce"]:
        raise MalformedFrameError("messages are missing, or the nonce is zero")
    return Frame(
        frame_type,
        fields["sender"],
        fields["receiver"],
        fields["nonce"],
        fields["echo"],
        fields["seq"],
        fields["ack"],
        fields["queued_us"] / 1e6,
        tuple(map(_whole_message, messages)),
    )


def _whole_message(layer: Packet) -> Message:
    if not isinstance(layer, SpanMessage) or len(layer.original) < MESSAGE_HEADER_BYTES:
        raise MalformedFrameError("a message is cut short")
    if len(layer.words) != layer.count or layer.count > MAX_WORDS:
        raise MalformedFrameError("a message has the wrong number of words")
    return Message(layer.kind, tuple(layer.words), layer.channel)
