"""Network namespaces, named by a path under /proc."""

import contextlib
import ctypes
import os
from collections.abc import Iterator
from pathlib import Path

from spanlab.testbed.sandbox.libc import libc

CLONE_NEWNET = 0x40000000
_CURRENT = Path("/proc/thread-self/ns/net")


def _checked(status: int) -> None:
    if status:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def of_process(pid: int) -> str:
    return f"/proc/{pid}/ns/net"


def move_into(namespace: str) -> None:
    with Path(namespace).open("rb") as handle:
        _checked(libc.setns(handle.fileno(), CLONE_NEWNET))


@contextlib.contextmanager
def _coming_back() -> Iterator[None]:
    with _CURRENT.open("rb") as home:
        try:
            yield
        finally:
            _checked(libc.setns(home.fileno(), CLONE_NEWNET))


@contextlib.contextmanager
def inside(namespace: str) -> Iterator[None]:
    """Sockets and processes that this thread makes meanwhile stay in `namespace`."""
    with _coming_back():
        move_into(namespace)
        yield


def create() -> str:
    """A new namespace, which lasts as long as this process."""
    with _coming_back():
        _checked(libc.unshare(CLONE_NEWNET))
        return f"/proc/{os.getpid()}/fd/{os.open(_CURRENT, os.O_RDONLY)}"


def set_own_sysctl(namespace: str, name: str, value: int) -> None:
    """Only for namespaces that spanlab made, and for settings under net/ that are per namespace."""
    with inside(namespace), contextlib.suppress(FileNotFoundError):  # a kernel without IPv6
        Path("/proc/sys/net", name).write_text(str(value))


def silence_ipv6(namespace: str) -> None:
    """Else every new interface floods router solicitations."""
    set_own_sysctl(namespace, "ipv6/conf/default/disable_ipv6", 1)
