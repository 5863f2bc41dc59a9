"""Running tools and long-lived children. No command line goes through a shell."""

import contextlib
import os
import re
import select
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar

from spanlab.common.errors import MachineError
from spanlab.testbed.sandbox import netns

TOOL_TIMEOUT = 120.0
IP_BATCH = 300
"""ip leaves a descriptor open for each namespace that a command names."""
USUAL_SOCKET_FOLDER = Path("/run/openvswitch")
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def tool_path() -> str:
    """A user's PATH often lacks the folders where Debian puts network tools."""
    return os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])


def environment(extra: Mapping[str, str] | None = None) -> dict[str, str]:
    return {**os.environ, "PATH": tool_path(), **(extra or {})}


def python_module(name: str) -> list[str]:
    # -P: a user's own controller.py or random.py in the current folder must shadow nothing.
    return [sys.executable, "-P", "-m", name]


def _within(namespace: str | None) -> contextlib.AbstractContextManager[None]:
    return netns.inside(namespace) if namespace else contextlib.nullcontext()


def last_line(text: str) -> str:
    return (text.strip().splitlines() or ["it gave no reason"])[-1]


def run_tool(
    argv: Sequence[str],
    *,
    namespace: str | None = None,
    script: Iterable[str] = (),
    env: Mapping[str, str] | None = None,
) -> str:
    try:
        with _within(namespace):
            done = subprocess.run(
                argv,
                input="".join(f"{line}\n" for line in script),
                capture_output=True,
                text=True,
                env=environment(env),
                timeout=TOOL_TIMEOUT,
                start_new_session=True,  # Ctrl-C is for the runner to handle
            )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise MachineError(f"{argv[0]} failed: {error}") from error
    if done.returncode:
        raise MachineError(f"{argv[0]} failed: {'; '.join(done.stderr.strip().splitlines()[:3])}")
    return done.stdout


def run_to_end(
    command: Sequence[str], shown_as: Sequence[str], timeout: float | None
) -> subprocess.CompletedProcess[str]:
    """Run a user's command. On a time-out or Ctrl-C, all that it started ends too."""
    # Files, since a pipe would stay open for as long as anything that it left in the background.
    with TemporaryFile("w+", errors="replace") as out, TemporaryFile("w+", errors="replace") as err:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=err,
            env=environment(),
            start_new_session=True,
        )
        try:
            process.wait(timeout)
        except BaseException as error:
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            if isinstance(error, subprocess.TimeoutExpired):
                error.cmd = shown_as
            raise
        out.seek(0)
        err.seek(0)
        return subprocess.CompletedProcess(shown_as, process.returncode, out.read(), err.read())


@cache
def system_socket_folder() -> Path:
    """Where the installed Open vSwitch was built to keep its sockets."""
    found = re.search(r"default: unix:(\S+)/db\.sock", run_tool(["ovs-vsctl", "--help"]))
    return Path(found[1]) if found else USUAL_SOCKET_FOLDER


def ip_batch(commands: Iterable[str], namespace: str | None = None) -> None:
    remaining = iter(commands)
    while batch := list(islice(remaining, IP_BATCH)):
        run_tool(["ip", "-batch", "-"], namespace=namespace, script=batch)


def in_parallel(
    work: Callable[[Item], Outcome], items: Iterable[Item], threads: int = 8
) -> list[Outcome]:
    """For work that mostly waits for the kernel or for a tool."""
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))


class Child:
    """A long-lived process whose last words are kept for the message if it dies."""

    def __init__(
        self,
        title: str,
        argv: Sequence[str],
        log: Path,
        namespace: str | None = None,
        env: Mapping[str, str] | None = None,
        **options: Any,
    ) -> None:
        self._title, self._log = title, log
        with _within(namespace), log.open("w") as errors:
            self.process = subprocess.Popen(
                argv,
                stdin=subprocess.DEVNULL,
                stderr=errors,
                env=environment(env),
                start_new_session=True,
                **options,
            )

    def check(self) -> None:
        status = self.process.poll()
        if status is not None:
            cause = f"signal {-status}" if status < 0 else last_line(self._log.read_text())
            raise MachineError(f"{self._title} died: {cause}")

    def wait_until(self, condition: Callable[[], object], timeout: float = TOOL_TIMEOUT) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            self.check()
            if time.monotonic() > deadline:
                raise MachineError(f"{self._title} was not ready within {timeout:g} s")
            time.sleep(0.005)

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()


def has_exited(pidfd: int, timeout: float | None = 0) -> bool:
    watcher = select.poll()
    watcher.register(pidfd, select.POLLIN)
    return bool(watcher.poll(None if timeout is None else timeout * 1000))
