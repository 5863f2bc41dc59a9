"""Everything that shapes a run, apart from its topology and campaign."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, Literal, NamedTuple, get_args, get_origin

from spanlab.agent.protocols.spec import MOST_TOLERATED, ProtocolSpec, default_cross_limit
from spanlab.common.errors import InputError, nearest
from spanlab.controller.schemes import SCHEMES, SPANNER, Scheme
from spanlab.spanners.radii import probability
from spanlab.spanners.weight_classes import SMALLEST_EPSILON
from spanlab.topologies.model import Topology


class Flag(NamedTuple):
    """A setting's flag, help and range. The command line, `Lab` and sweeps all go by it."""

    group: str
    metavar: str | None
    help: str
    least: float = 0
    most: float = 0


def _setting(group: str, default: object, *flag: Any) -> Any:
    return field(default=default, metadata={"flag": Flag(group, *flag)})


_run, _protocol = partial(_setting, "the experiment"), partial(_setting, "the protocol")
_simulator, _mininet = partial(_setting, "simulator"), partial(_setting, "Mininet")


@dataclass(frozen=True)
class Settings:
    t: int = _run(2, "T", "limit the stretch: no route is over 2T-1 times the shortest", 1, 1000)
    seed: int = _run(
        1, "S", "the seed of random graphs, coin tosses, failures and delays", -(2**63), 2**64
    )
    backend: Literal["mininet", "sim"] = _run(
        "mininet", None, "Open vSwitch on Mininet, or the simulator, which needs no root"
    )
    protocol: str = _protocol(
        "lean", "NAME", "what the agents run: lean, elkin, baswana-sen, or your module:Class"
    )
    p: str = _protocol(
        "default",
        "P",
        "the chance of heads in the coin tosses that decide how far a vertex's cluster may grow:"
        " a number between 0 and 1, 'paper', 'half', or 'default', which is n^(-1/T) on n vertices",
    )
    n_bound: int | None = _protocol(
        None, "N", "use this upper bound in place of n, the number of vertices", 1, 2**63
    )
    epsilon: float = _protocol(
        0.25, "E", "with weights, keep stretch within (2T-1)(1+E)", SMALLEST_EPSILON, 1000
    )
    cross_limit: int | None = _protocol(
        None,
        "K",
        "a vertex that keeps over K links into other clusters tosses its coins again; if unset,"
        " K is 2T n^(1/T) for lean, and other protocols have no limit",
        1,
        2**31,
    )
    keepalive: float = _protocol(
        0.0,
        "SECONDS",
        "the interval of the agents' keep-alives; with 0 they are off, unless the campaign sets"
        " an interval or has a black hole",
        0,
        3600,
    )
    timeout: float = _run(
        60.0,
        "SECONDS",
        "fail if the agents still send messages this long after a step",
        0.001,
        86_400,
    )
    delays: Literal["sync", "uniform", "skewed"] = _simulator(
        "uniform",
        None,
        "message delays: all equal (sync), random for each message (uniform), or random for each"
        " link and direction (skewed)",
    )
    unit_ms: float = _simulator(
        10.0, "MS", "the longest message delay, in ms of the campaign's time", 0.001, 3_600_000
    )
    controller: Literal["auto", "ryu", "os-ken"] = _mininet(
        "auto", None, "the controller framework; auto is Ryu if installed, else os-ken"
    )
    controller_apps: tuple[str, ...] = _mininet(
        (), "APP", "also run your own controller app, a module or a .py file; may be repeated"
    )
    controller_options: tuple[str, ...] = _mininet(
        (),
        "OPTION",
        "a ryu-manager option without its dashes, such as observe-links; may be repeated",
    )
    rest_port: int | None = _mininet(
        None, "PORT", "publish the apps' REST interface at this port of 127.0.0.1", 1, 65_535
    )
    scheme: Scheme = _mininet(
        SPANNER,
        None,
        "which links carry data: the agents' spanner, RSTP's tree, all links (full), or a spanner"
        " that the controller computes after each change (recompute)",
    )
    hold_down: float = _mininet(
        0.1, "SECONDS", "go on using a live link for this long after it leaves the spanner", 0, 30
    )
    datapath: Literal["auto", "kernel", "userspace"] = _mininet(
        "auto", None, "Open vSwitch's datapath; auto is kernel if available, else userspace"
    )
    switch_daemons: int | None = _mininet(
        None,
        "N",
        "how many Open vSwitch daemons to run; if unset, the network's size decides",
        1,
        4096,
    )
    probe_pairs: int = _mininet(
        20_000,
        "N",
        "send test packets between at most N host pairs in each check, changed routes first",
        1,
        2**31,
    )
    tolerate: int = _protocol(
        0,
        "F",
        "keep extra links, so that the stretch holds after any F link failures, before any repair",
        0,
        MOST_TOLERATED,
    )


class Setting(NamedTuple):
    """What a field of `Settings` declares, for a value in the form that users give it."""

    kind: Any
    """int, float, str, or tuple for a list of texts."""
    choices: tuple[str, ...] | None
    default: object
    flag: Flag

    def wanted_instead(self, value: Any) -> str | None:
        if value is None and self.default is None:
            return None
        if self.choices:
            return None if value in self.choices else f"one of {', '.join(self.choices)}"
        if self.kind is str:
            return None if isinstance(value, str) else "text"
        if self.kind is tuple:
            fits = isinstance(value, tuple | list) and all(isinstance(each, str) for each in value)
            return None if fits else "a list of texts"
        wanted = "a whole number" if self.kind is int else "a number"
        if isinstance(value, bool) or not isinstance(
            value, int if self.kind is int else int | float
        ):
            return wanted
        if value > self.flag.most:
            return f"at most {self.flag.most:,}"
        return None if value >= self.flag.least else f"{wanted}, at least {self.flag.least:g}"


def _declared(kind: Any, flag: Flag, default: Any) -> Setting:
    if kind is Scheme:
        return Setting(str, tuple(SCHEMES), default.name, flag)
    if get_origin(kind) is Literal:
        return Setting(str, get_args(kind), default, flag)
    return Setting(get_args(kind)[0] if default is None else type(default), None, default, flag)


SETTINGS = {f.name: _declared(f.type, f.metadata["flag"], f.default) for f in fields(Settings)}


def settings_from_data(data: Mapping[str, Any]) -> Settings:
    """From a mapping such as a result's `settings`. Raises InputError for the first mistake."""
    values = {name: setting.default for name, setting in SETTINGS.items()} | dict(data)
    values["p"] = str(values["p"])
    for name, value in values.items():
        if name not in SETTINGS:
            raise InputError(f"no setting {name!r}{nearest(str(name), SETTINGS)}")
        if wanted := SETTINGS[name].wanted_instead(value):
            raise InputError(f"{name} must be {wanted}, not {value!r}")
    typed: dict[str, Any] = {k: tuple(v) if isinstance(v, list) else v for k, v in values.items()}
    typed["scheme"] = SCHEMES[typed["scheme"]]
    settings = Settings(**typed)
    try:
        probability(settings.p, 2, settings.t)
    except ValueError as error:
        raise InputError(str(error)) from None
    if settings.backend == "sim" and not settings.scheme.has_agents:
        raise InputError(f"the scheme {data['scheme']} needs real switches: use --backend mininet")
    if settings.tolerate and not settings.scheme.has_agents:
        raise InputError(f"the scheme {data['scheme']} has no agents to tolerate failures")
    for_apps = settings.controller_apps or settings.controller_options or settings.rest_port
    if settings.backend == "sim" and for_apps:
        raise InputError("the simulator has no controller to run apps: use --backend mininet")
    return settings


def settings_as_data(settings: Settings) -> dict[str, Any]:
    data = {k: list(v) if isinstance(v, tuple) else v for k, v in vars(settings).items()}
    return data | {"scheme": settings.scheme.name}


def protocol_spec(settings: Settings, topology: Topology) -> ProtocolSpec:
    """What every agent is told. Raises InputError if the protocol cannot be had."""
    n = len(topology.nodes)
    if settings.n_bound is not None and settings.n_bound < n:
        raise InputError(f"n_bound {settings.n_bound} is no upper bound on {n} vertices")
    try:
        spec = ProtocolSpec(
            name=settings.protocol,
            t=settings.t,
            p=probability(settings.p, settings.n_bound or n, settings.t),
            seed=settings.seed,
            epsilon=None if topology.weights is None else settings.epsilon,
            cross_limit=settings.cross_limit
            or default_cross_limit(settings.protocol, settings.n_bound or n, settings.t),
            tolerate=settings.tolerate,
        )
        spec.load()
    except ValueError as error:
        raise InputError(str(error)) from None
    return spec


def stretch_bound(settings: Settings, topology: Topology) -> float:
    return protocol_spec(settings, topology).stretch()
