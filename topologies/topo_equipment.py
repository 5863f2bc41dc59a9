"""Reads from a Mininet `Topo` what Mininet would build of it, and notes what a lab cannot."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from ipaddress import IPv4Address, IPv4Interface
from itertools import count
from typing import Any

from mininet.link import Intf, Link, TCIntf, TCLink, TCULink
from mininet.node import CPULimitedHost, Host, Node, OVSSwitch, Switch
from mininet.nodelib import NAT

from spanlab.common.errors import InputError, shown
from spanlab.common.safe_text import listing
from spanlab.topologies.equipment import (
    HIGHEST_PORT,
    INTERFACE_NAME,
    MAC_ADDRESS,
    Bridge,
    End,
    Equipment,
    HostPlan,
    IpRoute,
    Wire,
    datapath_ids,
    default_address,
)
from spanlab.topologies.host_classes import pack
from spanlab.topologies.ip_paths import way_out
from spanlab.topologies.link_options import SHAPE_OPTIONS, shape_of

_DRAWING = {"x", "y", "pos", "position", "latitude", "longitude", "lat", "lon", "lng"}
_SWITCH_OPTIONS = {"isSwitch", "dpid", "cls", "protocols", "batch", *_DRAWING}
_HOST_OPTIONS = {"isSwitch", "ip", "mac", "defaultRoute", "cls", "inNamespace", *_DRAWING}
_NEVER_PASSED_ON = {"privateDirs", "cpu", "cores"}
_LINK_OPTIONS = {"cls", "intf", "ip", "mac", "port", "key", "use_htb", "use_tbf", *SHAPE_OPTIONS}
_END_OPTIONS = re.compile(r"(?:node|port|intfName|addr|params|cls)[12]")
_STOCK_LINKS = (None, Link, TCLink, TCULink, Intf, TCIntf)


class TopoReader:
    def __init__(self, topo: Any, source: str, used: Iterable[str] = ()) -> None:
        """`used` are link attributes that the caller makes use of, such as the weight."""
        self._topo, self._source, self._used = topo, source, set(used)
        self._left_out: dict[str, dict[str, None]] = defaultdict(dict)
        self._numbers = {name: n for n, name in enumerate(topo.hosts(), 1)}
        self._bridges: dict[str, str] = {}
        self._ports: dict[str, set[int]] = defaultdict(set)
        self._interfaces: set[tuple[str, str]] = set()
        self._serial = count(1)

    def read(self) -> Equipment:
        bridges = self._read_switches()
        wires = [list(self._wire(options)) for *_, options in self._links()]
        places = defaultdict(list)
        for wire in wires:
            for side, end in enumerate(wire):
                places[end.node].append((end.port, side, wire))
        hosts = []
        for name in self._topo.hosts():
            own = sorted(places[str(name)], key=lambda place: place[0])
            with self._naming(f"host {shown(name)}"):
                host, ends = self._host(name, [wire[side] for _, side, wire in own])
            for (_, side, wire), end in zip(own, ends, strict=True):
                wire[side] = end
            hosts.append(host)
        left_out = (f"{what} ({listing(where)})" for what, where in self._left_out.items())
        return Equipment(bridges, tuple(hosts), tuple((a, b) for a, b in wires), tuple(left_out))

    def _links(self) -> Iterator[tuple[str, str, dict[str, Any]]]:
        for first, second, options in self._topo.links(withInfo=True):
            if first == second:
                self._left_out["links from a node to itself"][str(first)] = None
            else:
                yield first, second, options

    @contextmanager
    def _naming(self, place: str) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._source}: {place}: {error}") from None

    def _leave_out(self, kind: str, where: str, options: Mapping[str, Any], kept: set[str]) -> None:
        for name, value in options.items():
            if name not in kept and value:
                self._left_out[f"the {kind} option {name}"][where] = None

    def _read_switches(self) -> tuple[Bridge, ...]:
        names, wishes = self._topo.switches(), []
        for name in names:
            kind, options = _class_and_options(self._topo.nodeInfo(name))
            if kind not in (None, OVSSwitch):
                self._left_out[f"the switch class {_name_of(kind)}"][str(name)] = None
            kept = _SWITCH_OPTIONS | (
                {"failMode"} if options.get("failMode") == "secure" else set()
            )
            self._leave_out("switch", str(name), options, kept)
            with self._naming(f"switch {shown(name)}"):
                wishes.append(_dpid(options.get("dpid"), str(name)))
            self._bridges[name] = self._device_name("", str(name), "sw")
        dpids = datapath_ids(wishes)
        for name, wish, dpid in zip(names, wishes, dpids, strict=True):
            if wish != dpid and self._topo.nodeInfo(name).get("dpid"):
                self._left_out["dpids that are 0 or repeated"][str(name)] = None
        return tuple(map(Bridge, self._bridges.values(), dpids))

    def _device_name(self, namespace: str, wish: str, stem: str) -> str:
        name = wish
        while (
            not INTERFACE_NAME.fullmatch(name)
            or (namespace, name) in self._interfaces
            or (name != wish and name in self._numbers)
        ):
            name = f"{stem}{next(self._serial)}"
            self._left_out["names that no interface can have"][wish] = None
        self._interfaces.add((namespace, name))
        return name

    def _wire(self, given: Mapping[str, Any]) -> Wire:
        where = f"{given['node1']}-{given['node2']}"
        kind, options = _class_and_options(given)
        for own in kind, *(options.get(name) for name in ("intf", "cls1", "cls2")):
            if own not in _STOCK_LINKS:
                self._left_out[f"the link class {_name_of(own)}"][where] = None
        shared = {k: v for k, v in options.items() if not _END_OPTIONS.fullmatch(k)}
        with self._naming(f"link {shown(where)}"):
            return self._end(options, "1", shared, where), self._end(options, "2", shared, where)

    def _end(self, link: Mapping[str, Any], side: str, shared: dict[str, Any], where: str) -> End:
        options = {**(link.get(f"params{side}") or {}), **shared}
        self._leave_out("link", where, options, _LINK_OPTIONS | self._used)
        name, port, shape = link[f"node{side}"], link[f"port{side}"], shape_of(options)
        if name not in self._bridges and name not in self._numbers:
            raise InputError(f"no host or switch {shown(name)} was added")
        if shape.loss == 100:
            raise InputError("with loss=100 it carries nothing; fail it in a campaign instead")
        node, is_switch = self._bridges.get(name, str(name)), name in self._bridges
        taken = self._ports[node]
        if not (isinstance(port, int) and is_switch <= port <= HIGHEST_PORT) or port in taken:
            self._left_out["port numbers that are repeated or out of range"][str(name)] = None
            wanted = taken.union(self._topo.ports[name])
            port = next(number for number in count(1) if number not in wanted)
        taken.add(port)
        wish = str(link.get(f"intfName{side}") or f"{node}-eth{port}")
        interface = self._device_name("" if is_switch else node, wish, "if")
        if is_switch:
            if options.get("ip") or options.get("mac") or link.get(f"addr{side}"):
                self._left_out["addresses on switches' ports"][str(name)] = None
            return End(node, port, interface, shape=shape)
        mac = _mac(options.get("mac") or link.get(f"addr{side}"))
        mac = mac or f"02:00:{self._numbers[name]:04x}{port:04x}"
        return End(node, port, interface, _mac(mac), _address(options.get("ip")), shape)

    def _host(self, name: str, ends: list[End]) -> tuple[HostPlan, list[End]]:
        kind, options = _class_and_options(self._topo.nodeInfo(name))
        if ends:  # a host's own options are for its first interface
            default = ends[0].address or default_address(self._numbers[name])
            address = _address(options.get("ip", default)) or ends[0].address
            ends[0] = ends[0]._replace(address=address, mac=_mac(options.get("mac")) or ends[0].mac)
        if options.get("inNamespace") is False:
            self._left_out["the way out of the lab, by inNamespace=False"][str(name)] = None
        route = _default_route(options["defaultRoute"]) if options.get("defaultRoute") else None
        routes = (route,) if route and way_out(ends, route.gateway, route.interface) else ()
        if isinstance(kind, type) and issubclass(kind, CPULimitedHost | NAT | Switch):
            # These change the machine itself: its control groups, firewall or bridges.
            self._left_out[f"the host class {_name_of(kind)}"][str(name)] = kind = None
        if kind in (None, Host, Node):
            self._leave_out("host", str(name), options, _HOST_OPTIONS)
            if options.get("defaultRoute") and not routes:
                self._left_out["default routes that lead nowhere"][str(name)] = None
            return HostPlan(str(name), routes), ends
        self._leave_out("host", str(name), options, options.keys() - _NEVER_PASSED_ON)
        passed = {k: v for k, v in options.items() if k not in (*_NEVER_PASSED_ON, "inNamespace")}
        try:
            code = pack(kind, passed | {"ip": (ends and ends[0].address) or None})
        except Exception as error:
            raise InputError(f"its class cannot be sent to the lab's process: {error}") from None
        # Only a guess until the class has run: most with several links are routers.
        return HostPlan(str(name), routes, len(ends) > 1, _name_of(kind), code), ends


def _class_and_options(given: Mapping[str, Any]) -> tuple[Any, dict[str, Any]]:
    options = dict(given)
    kind: Any = options.pop("cls", None)
    while isinstance(kind, partial):
        kind, options = kind.func, kind.keywords | options
    return kind, options


def _name_of(kind: Any) -> str:
    return str(getattr(kind, "__name__", type(kind).__name__))


def _dpid(given: object, name: str) -> int:
    """As Mininet has it: hexadecimal if given, and else the first number in the name."""
    if not given:
        digits = re.search(r"[0-9]{1,18}", name)
        return int(digits[0]) if digits else 0
    text = str(given).replace(":", "").removeprefix("0x")
    if not re.fullmatch(r"[0-9a-fA-F]{1,16}", text):
        raise InputError(f"a dpid is up to 16 hexadecimal digits, not {shown(given)}")
    return int(text, 16)


def _mac(given: object) -> str:
    if not given:
        return ""
    digits = "".join(part.zfill(2) for part in re.split("[:-]", str(given).lower()))
    mac = ":".join(re.findall("..?", digits))
    if not MAC_ADDRESS.fullmatch(mac):
        raise InputError(f"{shown(given)} is not a MAC address that a host can have")
    return mac


def _address(given: object) -> str:
    if not given:
        return ""
    text = str(given).strip()
    try:
        address = IPv4Interface(text if "/" in text else f"{text}/8")
    except ValueError:
        raise InputError(f"{shown(given)} is not an IPv4 address such as 10.0.0.1/8") from None
    return "" if address.ip.is_unspecified else str(address)


def _default_route(given: object) -> IpRoute | None:
    """Mininet takes an interface's name, or the words that follow `ip route add default`."""
    words = str(given).split()
    parts = dict(zip(words[::2], words[1::2], strict=False)) if words[1:] else {"dev": str(given)}
    try:
        gateway = str(IPv4Address(parts["via"])) if "via" in parts else ""
    except ValueError:
        return None
    return (
        IpRoute("0.0.0.0/0", gateway, parts.get("dev", "")) if gateway or "dev" in parts else None
    )
