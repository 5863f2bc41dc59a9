"""Print a run's messages as a conversation: number, time, sender, receiver and message.

For a run made with --pcap, a line starts with the frame's number and the seconds since the first
frame. A small run records its messages even without --pcap. A line then starts with the message's
number and the time since its phase's first event: in ms, or in the simulator in delay units.

Names and phases come from the result.json beside the file. Without one, vertices appear by number.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from spanlab.common.errors import InputError
from spanlab.experiments.results.folders import CAPTURE_FILE

if TYPE_CHECKING:
    from spanlab.experiments.results.format import Result
    from spanlab.experiments.results.recording import RecordedPhase

EXAMPLE = "spanlab decode runs/demo --node 3"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument(
        "capture",
        metavar="RUN",
        type=Path,
        nargs="?",
        help="a run's folder, or a pcap or pcapng file",
    )
    source.add_argument(
        "--dissector", action="store_true", help="print the path of the Wireshark dissector"
    )
    parser.add_argument("--node", metavar="NAME", help="only what this vertex sent or was sent")
    parser.add_argument(
        "--frames",
        action="store_true",
        help="also show a capture's hellos, acknowledgements, keep-alives and retransmissions",
    )


def run(args: argparse.Namespace) -> int:
    if args.dissector:
        from spanlab.dashboards import DISSECTOR

        print(DISSECTOR)
        return 0

    from spanlab.experiments.outputs.conversation import Conversation, read_capture
    from spanlab.experiments.results.loading import load_result
    from spanlab.experiments.results.recording import RECORDING_FILE
    from spanlab.experiments.results.store import RESULT_FILE

    folder = args.capture if args.capture.is_dir() else args.capture.parent
    capture = folder / CAPTURE_FILE if folder == args.capture else args.capture
    result = load_result(folder) if (folder / RESULT_FILE).exists() else None
    names, phases = (result["nodes"], result["phases"]) if result else ([], [])
    only = None if args.node is None else _vertex(args.node, names)
    conversation = Conversation(names, phases, only, args.frames)
    if capture.name not in (RESULT_FILE, RECORDING_FILE) and (
        capture.exists() or capture == args.capture
    ):
        lines = conversation.lines(read_capture(capture))
    else:
        lines = conversation.recorded_lines(_recording(folder, result, args.frames))
    for line in lines:
        print(line)
    return 0


def _recording(folder: Path, result: "Result | None", frames: bool) -> "list[RecordedPhase]":
    from spanlab.experiments.outputs.report.playback_data import why_unrecorded
    from spanlab.experiments.results.recording import load_recording

    advice = f"{folder} has no {CAPTURE_FILE}: make the run with --pcap"
    if result is None:
        raise InputError(advice)
    simulated = result["backend"] == "sim"
    if frames:
        raise InputError(
            "the simulator sends no frames: leave out --frames" if simulated else advice
        )
    if recording := load_recording(folder, result):
        return recording
    raise InputError(f"{folder}: {why_unrecorded(result, 0)}" if simulated else advice)


def _vertex(name: str, names: Sequence[str]) -> int:
    from spanlab.common.errors import nearest

    if name in names:
        return names.index(name)
    if names:
        raise InputError(f"the run has no node {name!r}{nearest(name, names)}")
    if not name.isdecimal():
        raise InputError(f"no result.json lies beside the capture, so give a number for {name!r}")
    return int(name)
