"""Publishes apps' REST interface on the user's loopback, which the lab's namespace lacks.

The controller serves it on a Unix socket in the lab's folder, and the runner relays to that.
"""

import contextlib
import select
import socket
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from spanlab.common.errors import MachineError
from spanlab.common.loopback import LOOPBACK

WebApp = Callable[[dict[str, Any], Callable[..., object]], Iterable[bytes]]


def rest_socket(folder: Path) -> Path:
    return folder / "rest.sock"


def for_local_callers(application: WebApp) -> WebApp:
    """A page from elsewhere must not change flows through the user's browser."""

    def guarded(request: dict[str, Any], start_response: Callable[..., object]) -> Iterable[bytes]:
        host = request.get("HTTP_HOST", LOOPBACK)
        is_local = host.partition(":")[0].lower() in (LOOPBACK, "localhost")
        if is_local and request.get("HTTP_ORIGIN") in (None, f"http://{host}"):
            return application(request, start_response)
        start_response("403 Forbidden", [("Content-Type", "text/plain")])
        return [b"only programs and pages at localhost are answered\n"]

    return guarded


class RestRelay:
    def __init__(self, port: int, path: Path) -> None:
        try:
            self._listener = socket.create_server((LOOPBACK, port))
        except OSError as error:
            raise MachineError(f"the REST port {port} cannot be opened: {error.strerror}") from None
        threading.Thread(target=self._accept, args=(path,), daemon=True).start()

    def _accept(self, path: Path) -> None:
        with contextlib.suppress(OSError):  # closed
            while True:
                caller = self._listener.accept()[0]
                threading.Thread(target=_relay, args=(caller, path), daemon=True).start()

    def close(self) -> None:
        with contextlib.suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)  # wakes `accept`
        self._listener.close()


def _relay(caller: socket.socket, path: Path) -> None:
    with caller, socket.socket(socket.AF_UNIX) as controller, contextlib.suppress(OSError):
        controller.connect(str(path))
        ways = {caller.fileno(): (caller, controller), controller.fileno(): (controller, caller)}
        watcher = select.poll()
        for descriptor in ways:
            watcher.register(descriptor, select.POLLIN)
        while True:
            for descriptor, _ in watcher.poll():
                source, target = ways[descriptor]
                if data := source.recv(1 << 16):
                    target.sendall(data)
                elif source is controller:
                    return
                else:  # the caller has said all, and may still wait for its answer
                    watcher.unregister(descriptor)
                    controller.shutdown(socket.SHUT_WR)
