"""Stands in for tcpdump in a lab without root.

tcpdump takes itself for root there, tries to become another user, and gives up when it cannot.
It has only the user's own rights to begin with. So it is told to stay who it is, and its call to
`setgroups`, which such a namespace forbids, does nothing.
"""

import ctypes
import os
import platform
import signal
import struct
import sys

from spanlab.testbed.sandbox.libc import libc

SETGROUPS = {"x86_64": 116, "aarch64": 159, "riscv64": 159}
PR_SET_SECCOMP, SECCOMP_MODE_FILTER = 22, 2
_LOAD, _JUMP_IF_EQUAL, _RETURN = 0x20, 0x15, 0x06
_SKIP_WITH_SUCCESS, _ALLOW = 0x00050000, 0x7FFF0000


def skip_system_call(number: int) -> None:
    program = [
        (_LOAD, 0, 0, 0),
        (_JUMP_IF_EQUAL, 0, 1, number),
        (_RETURN, 0, 0, _SKIP_WITH_SUCCESS),
        (_RETURN, 0, 0, _ALLOW),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *line) for line in program))
    header = struct.pack("HP", len(program), ctypes.addressof(code))
    libc.prctl(PR_SET_SECCOMP, ctypes.c_ulong(SECCOMP_MODE_FILTER), header)


if __name__ == "__main__":
    if platform.machine() in SETGROUPS:  # elsewhere tcpdump says itself what stops it
        skip_system_call(SETGROUPS[platform.machine()])
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    os.execv(sys.argv[1], [sys.argv[1], "-Z", "root", *sys.argv[2:]])
