"""An HTTP server on threads of its own, and the address that it listens on."""

import contextlib
import errno
import socket
import threading
from collections.abc import Callable, Mapping
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any, NamedTuple, cast

from spanlab.common.errors import InputError, MachineError
from spanlab.common.loopback import LOOPBACK
from spanlab.experiments.outputs.live.host_names import HostNames

LAST_PORT = 65535
MOST_BODY_BYTES = 65536
UNKNOWN_HOST = "This lab does not go by that name: use its address, or give the name to --listen"


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    @property
    def reachable(self) -> "Address":
        """Where a client on this machine finds a server that listens here."""
        return self._replace(host={"0.0.0.0": LOOPBACK, "::": "::1"}.get(self.host, self.host))

    @property
    def url(self) -> str:
        return f"http://{self.reachable}"


DEFAULT = Address(LOOPBACK, 8850)
# Not 9090, where installing Debian's package leaves the system's own Prometheus listening.
DEFAULT_PROMETHEUS = Address(LOOPBACK, 8851)


def parse_address(text: str) -> Address:
    """HOST:PORT, [IPV6]:PORT, or a port alone, which means loopback."""
    host, _, port = text.strip().rpartition(":")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) <= LAST_PORT):
        raise InputError(f"cannot listen on {text!r}: give HOST:PORT, such as {DEFAULT}")
    return Address(host.removeprefix("[").removesuffix("]") or LOOPBACK, int(port))


def listen_on(address: Address, who: str, *, or_any_port: bool) -> socket.socket:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        return socket.create_server(address, family=family, backlog=1024)
    except (OSError, OverflowError, TypeError) as error:
        in_use = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        if in_use and or_any_port:
            return listen_on(address._replace(port=0), who, or_any_port=False)
        cause = "the port is in use" if in_use else getattr(error, "strerror", None) or error
        raise MachineError(
            f"{who} cannot listen on {address}: {cause}; choose another address with --listen"
        ) from None


def address_of(listener: socket.socket) -> Address:
    return Address(*listener.getsockname()[:2])


class Response(NamedTuple):
    content_type: str
    body: bytes
    status: HTTPStatus = HTTPStatus.OK


def refusal(status: HTTPStatus, reason: str) -> Response:
    return Response("text/plain; charset=utf-8", f"{reason}\n".encode(), status)


class Request(NamedTuple):
    method: str
    path: str
    """With its query."""
    host: str
    """The HOST:PORT by which the client reached the server."""
    headers: Mapping[str, str]
    """Names match in any case."""
    body: bytes


Responder = Callable[[Request], Response]


class _Handler(BaseHTTPRequestHandler):
    server: "Server"
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    timeout = 60

    def parse_request(self) -> bool:
        """Refuses a foreign Host before any method sees the request."""
        if not super().parse_request():
            return False
        if all(host in self.server.names for host in self.headers.get_all("Host", [])):
            return True
        self.send_error(HTTPStatus.FORBIDDEN, explain=UNKNOWN_HOST)
        return False

    def _answer(self, body: bytes = b"") -> None:
        host = self.headers.get("Host") or str(self.server.address.reachable)
        headers = cast(Mapping[str, str], self.headers)
        response = self.server.respond(Request(self.command, self.path, host, headers, body))
        self.send_response(response.status)
        self.send_header("Content-Type", response.content_type)
        self.send_header("Content-Length", str(len(response.body)))
        self.send_header("Cache-Control", "no-store")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(response.body)

    def do_HEAD(self) -> None:
        self._answer()

    def do_GET(self) -> None:
        self._answer()

    def do_POST(self) -> None:
        length = self.headers.get("Content-Length", "0")
        if "Transfer-Encoding" in self.headers or not (length.isascii() and length.isdigit()):
            self.send_error(HTTPStatus.LENGTH_REQUIRED)
        elif len(length) > 10 or int(length) > MOST_BODY_BYTES:
            self.send_error(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        else:
            self._answer(self.rfile.read(int(length)))

    def handle(self) -> None:
        self.server.connections.add(self.connection)
        try:
            super().handle()
        except ConnectionError:
            pass  # a closed tab, or a scrape that gave up
        finally:
            self.server.connections.discard(self.connection)

    def log_message(self, format: str, *args: Any) -> None:
        """The terminal belongs to the run."""


class Server(ThreadingTCPServer):
    """Serves on `listener`, as `name`, from the moment it is made until `close`."""

    daemon_threads = True

    def __init__(self, listener: socket.socket, respond: Responder, name: str) -> None:
        self.address = address_of(listener)
        self.names = HostNames(name, self.address.host)
        super().__init__(self.address, _Handler, bind_and_activate=False)
        self.socket.close()
        self.socket = listener
        self.respond = respond
        self.connections: set[socket.socket] = set()
        threading.Thread(target=self.serve_forever, args=(0.1,), daemon=True).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()
        # A kept-alive connection would go on showing this run to a browser during the next one.
        for connection in list(self.connections):
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)
