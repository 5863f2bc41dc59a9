"""Process 1 of a lab's namespaces. When it ends, the kernel removes all that the lab made."""

import os
import signal
import socket
import sys
import time
import traceback
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NoReturn

from spanlab.common.calls import Channel
from spanlab.common.errors import InputError, MachineError
from spanlab.common.garbage import collect_less_often
from spanlab.common.lifeline import exit_with
from spanlab.testbed.lab_config import LabConfig
from spanlab.testbed.processes.tools import ip_batch, run_tool
from spanlab.testbed.sandbox import directory, mounts, netns
from spanlab.topologies.model import Topology

EXIT_SECONDS = 5


def prepare_namespaces(folder: Path) -> None:
    mounts.prepare(folder)
    netns.silence_ipv6(netns.of_process(os.getpid()))
    ip_batch(["link set lo up"])


def answer(requests: Channel, work: Callable[[], Any]) -> None:
    try:
        requests.send((work(), None))
    except (InputError, MachineError) as error:
        requests.send((None, error))
    except OSError as error:
        requests.send((None, MachineError(f"the lab failed: {error}")))
    except Exception:
        requests.send((None, RuntimeError(f"in the lab:\n{traceback.format_exc()}")))


def serve(requests: Channel, folder: Path, parent: int) -> NoReturn:
    """The first request holds a topology, its configuration and any fabric. The rest are calls."""
    built: list[Any] = []
    exit_with(parent, requests.fileno(), lambda: [each.prepare_to_exit() for each in built])

    def build(topology: Topology, config: LabConfig, fabric: Any) -> None:
        from spanlab.testbed.emulation import Emulation

        if fabric is None:
            prepare_namespaces(folder)
        else:  # a script's own network, on the machine's Open vSwitch
            run_tool(["mount", "-t", "tmpfs", "-o", "mode=700", "spanlab", str(folder)])
        built.append(emulation := Emulation(topology, config, folder, fabric))
        if fabric is None:
            mounts.show_network(emulation.wiring(), folder)
        directory.write(directory.describe(topology.name, emulation.wiring()), folder)

    answer(requests, partial(build, *requests.receive()))
    while True:
        answer(requests, partial(requests.receive().on, *built))


if __name__ == "__main__":
    channel_descriptor, parent, lab_folder = sys.argv[1:]
    for descriptor in channel_descriptor, parent:
        os.set_inheritable(int(descriptor), False)
    collect_less_often()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # which process 1 ignores; the runner handles it
    try:
        channel = Channel(socket.socket(fileno=int(channel_descriptor)))
        serve(channel, Path(lab_folder), int(parent))
    except OSError:  # the sandbox has closed the channel, so `exit_with` is ending this process
        time.sleep(EXIT_SECONDS)
        os._exit(0)
