"""The parent of all agents. It imports Scapy once, and each fork shares those pages."""

import gc
import os
import signal
import socket
import sys
import traceback
from pathlib import Path
from typing import NoReturn

from spanlab.agent.agent_api import USERS_MISTAKE, AgentConfig
from spanlab.agent.daemon import Daemon
from spanlab.agent.protocols.guarded import ProtocolError
from spanlab.common.calls import Channel, listen
from spanlab.testbed.sandbox import netns
from spanlab.testbed.sandbox.libc import libc

PR_SET_PDEATHSIG = 1


def become_agent(
    config: AgentConfig, namespace: str, queries: socket.socket, log: Path
) -> NoReturn:
    try:
        libc.prctl(PR_SET_PDEATHSIG, signal.SIGKILL)
        # Linux may share the processor out by session, and every switch daemon has its own. In one
        # between them, agents would send a frame at a time, and each frame would wake a daemon.
        os.setsid()
        netns.move_into(namespace)
        Daemon(config, queries).run()
    except ProtocolError as error:
        log.write_text(USERS_MISTAKE + error.worded(config.protocol.name, config.name))
    except BaseException:
        log.write_text(traceback.format_exc())
    finally:
        os._exit(1)


def serve(requests: Channel) -> None:
    """Until the testbed closes the channel or dies, which ends every agent too."""
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while True:
        try:
            config, namespace, query_socket, log = requests.receive()
        except OSError:
            return
        config.protocol.load()
        gc.freeze()  # a collection would write to every shared page
        with listen(query_socket) as queries:
            pid = os.fork()
            if pid == 0:
                requests.close()
                become_agent(config, namespace, queries, log)
        requests.send(pid)


if __name__ == "__main__":
    serve(Channel(socket.socket(fileno=int(sys.argv[1]))))
