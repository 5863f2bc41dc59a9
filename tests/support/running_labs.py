"""Driving real labs from tests."""

import contextlib
import json
import subprocess
import sys
import time
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).resolve().parents[2]
SPANLAB = [sys.executable, "-m", "spanlab"]


def eventually(condition, timeout=90):
    deadline = time.monotonic() + timeout
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return outcome


@contextlib.contextmanager
def background(argv, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(argv, start_new_session=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            for member in [*family(process.pid), process]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    member.kill()


def family(pid, name=""):
    members = []
    with contextlib.suppress(psutil.NoSuchProcess):
        members = psutil.Process(pid).children(recursive=True)
    return [member for member in members if not name or member.name() == name]


def is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def result_in(folder):
    path = folder / "result.json"
    return json.loads(path.read_text()) if path.exists() else {"phases": []}


def finished(*argv, **options):
    return subprocess.run(list(map(str, argv)), capture_output=True, text=True, **options)


def on_private_machine(mode, *script, **options):
    launcher = CHECKOUT / "scripts" / "private_machine.py"
    return finished(sys.executable, launcher, mode, *script, **options)
