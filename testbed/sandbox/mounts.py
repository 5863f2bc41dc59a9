"""What a lab's processes see of the file system: its own Open vSwitch in place of the machine's.

The tools find a switch by a path, and paths ignore network namespaces. Mounts hold where variables
and PATH would not: under sudo, and for a tool that is called by its full name.
"""

import contextlib
import ctypes
import os
import re
import shlex
import shutil
from pathlib import Path

from spanlab.controller.wiring import Wiring
from spanlab.testbed.processes.tools import (
    USUAL_SOCKET_FOLDER,
    python_module,
    system_socket_folder,
    tool_path,
)
from spanlab.testbed.sandbox.directory import OVS_VARIABLES, REAL_TOOLS
from spanlab.testbed.sandbox.libc import libc

_RECURSIVE_BIND = 0x1000 | 0x4000
_DATA_FOLDERS = ("etc/openvswitch", "var/lib/openvswitch", "var/log/openvswitch")
_TOOLS_OF_ONE_DAEMON = ("ovs-vsctl", "ovs-appctl", "ovs-dpctl", "ovs-tcpdump", "ovsdb-client")
_OWN_CALL = 'case $OVS_RUNDIR in {folder}/*) exec {real} "$@" ;; esac'
"""spanlab names the daemon itself, and should not wait for Python to start."""
_HOSTS = Path("/etc/hosts")


def prepare(folder: Path) -> None:
    """Before any host is made, since each takes a copy of the mounts."""
    for variable in OVS_VARIABLES:
        os.environ.pop(variable, None)
    for sockets in _socket_folders():
        _replace_with_link(sockets, folder / "ovs0")
    for prefix in "/", "/usr/local":
        for data in filter(Path.is_dir, (Path(prefix, name) for name in _DATA_FOLDERS)):
            _cover(data, "755")
    _cover(folder, "700")
    (folder / REAL_TOOLS).mkdir()
    for tool in _TOOLS_OF_ONE_DAEMON:
        _stand_in_for(tool, "ovs_tools", folder, _OWN_CALL)
    if (setgroups := Path("/proc/self/setgroups")).exists() and "deny" in setgroups.read_text():
        _stand_in_for("tcpdump", "rootless_tcpdump", folder)
    with contextlib.suppress(OSError):  # hosts are then known by their addresses alone
        _bind(Path(shutil.copyfile(_HOSTS, folder / "hosts")), _HOSTS)


def show_network(wiring: Wiring, folder: Path) -> None:
    """Let ovs-ofctl find every switch, and any program find a host by its name."""
    for switch in wiring.switches:
        for name in f"{switch.bridge}.mgmt", f"{switch.bridge}.snoop":
            if switch.ovs_folder and Path(switch.ovs_folder) != folder / "ovs0":
                (folder / "ovs0" / name).symlink_to(Path(switch.ovs_folder, name))
    named = [host for host in wiring.hosts.values() if re.fullmatch(r"[A-Za-z][\w.-]*", host.name)]
    lines = "".join(f"{host.ip} {host.name}\n" for host in named if host.ip)
    with contextlib.suppress(OSError):
        (folder / "hosts").write_bytes(lines.encode() + (folder / "hosts").read_bytes())


def _socket_folders() -> set[Path]:
    paths = USUAL_SOCKET_FOLDER, system_socket_folder()
    return {path.parent.resolve() / path.name for path in paths if path.parent.is_dir()}


def _replace_with_link(path: Path, target: Path) -> None:
    """Rebuild the folder around it. A mount on `path` itself would need it to exist, and would
    fall away when the machine's service restarts and makes it anew."""
    original = os.open(path.parent, os.O_PATH)
    _cover(path.parent, "755")
    path.symlink_to(target)
    for entry in Path(f"/proc/self/fd/{original}").iterdir():
        if entry.name != path.name:
            with contextlib.suppress(OSError):  # it has just gone
                _show_again(entry, path.parent / entry.name)
    os.close(original)


def _show_again(entry: Path, place: Path) -> None:
    if entry.is_symlink():
        place.symlink_to(entry.readlink())
        return
    (place.mkdir if entry.is_dir() else place.touch)()
    _bind(entry, place)


def _stand_in_for(tool: str, module: str, folder: Path, shortcut: str = "") -> None:
    """Calls of the tool go to a module of this package, with the real one as first argument."""
    if not (found := shutil.which(tool, path=tool_path())):
        return
    real, script = folder / REAL_TOOLS / tool, folder / f"{tool}.sh"
    _show_again(Path(found).resolve(), real)
    command = shlex.join([*python_module(f"{__package__}.{module}"), str(real)])
    first = shortcut.format(folder=folder, real=real)
    script.write_text(f'#!/bin/sh\n{first}\nexec {command} "$@"\n')
    script.chmod(0o755)
    _bind(script, Path(found))


def _cover(folder: Path, mode: str) -> None:
    _mount(b"spanlab", folder, b"tmpfs", 0, f"mode={mode}".encode())


def _bind(source: Path, place: Path) -> None:
    _mount(bytes(source), place, None, _RECURSIVE_BIND, None)


def _mount(source: bytes, place: Path, kind: bytes | None, flags: int, data: bytes | None) -> None:
    if libc.mount(source, bytes(place), kind, ctypes.c_ulong(flags), data):
        number = ctypes.get_errno()
        raise OSError(number, f"cannot mount on {place}: {os.strerror(number)}")
