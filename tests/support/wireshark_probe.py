"""Reads a capture with tshark and with Scapy, into rows that can be compared."""

import subprocess

from scapy.utils import rdpcap

from spanlab import SpanFrame
from spanlab.agent.protocols.kinds import WORD_NAMES
from spanlab.dashboards import DISSECTOR

HEADER = [field.name for field in SpanFrame.fields_desc if field.name != "messages"]
NAMED_WORDS = sorted({name for names in WORD_NAMES.values() for name in names})
FIELDS = [*HEADER, "kind", "channel", "word", *NAMED_WORDS]


def tshark(capture, fields, *options):
    command = ["tshark", "-n", "-X", f"lua_script:{DISSECTOR}", "-r", capture, "-T", "fields"]
    command += [*(f"-e{field}" for field in fields), *options]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0 and "Lua" not in done.stderr, done.stderr
    return [line.split("\t") for line in done.stdout.splitlines()]


def as_tshark_reads(capture):
    return [
        {
            field: [int(number, 0) for number in cell.split(",") if number]
            for field, cell in zip(FIELDS, row, strict=True)
        }
        for row in tshark(capture, [f"spanlab.{field}" for field in FIELDS])
    ]


def as_scapy_reads(capture):
    return [_row(packet[SpanFrame]) for packet in rdpcap(str(capture))]


def _row(frame):
    row = {field: [getattr(frame, field)] if field in HEADER else [] for field in FIELDS}
    for message in frame.messages:
        row["kind"].append(message.kind)
        row["channel"].append(message.channel)
        row["word"] += message.words
        if len(names := WORD_NAMES.get(message.kind, ())) == len(message.words):
            for name, word in zip(names, message.words, strict=True):
                row[name].append(word)
    return row
