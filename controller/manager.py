"""Runs the app, and the user's own beside it, as ryu-manager would.

ryu-manager itself does not start with a current eventlet, and os-ken has no manager.
What is passed to `sys.exit` here is shown as the cause of the controller's death.
"""

import gc
import logging
import os
import shlex
import sys
from collections.abc import Iterator, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

from spanlab.common.garbage import collect_less_often
from spanlab.common.lifeline import exit_with
from spanlab.common.loopback import LOOPBACK
from spanlab.controller.controller_api import FRAMEWORK_VARIABLE, ControllerConfig

RYU_REST_PORT = 8080
OPTION_MODULES = ("controller.controller", "flags", "log", "topology.switches")
"""They declare options when imported, which is too late once the options are parsed."""


def prepare_ryu() -> None:
    import eventlet.wsgi

    # Ryu's WSGI module, which users' apps may load, imports a name that eventlet has dropped.
    vars(eventlet.wsgi).setdefault("ALREADY_HANDLED", object())
    import_module("ryu.lib.hub").patch()


def option_words(options: Sequence[str]) -> Iterator[str]:
    """The dashes are optional, since spanlab's own command line would take them for its own."""
    for option in options:
        try:
            name, *values = shlex.split(option)
        except ValueError:
            sys.exit(f"the controller option {option!r} is empty, or has an open quote")
        yield from ["--" + name.lstrip("-"), *values]


def parse_options(config: ControllerConfig) -> Any:
    from spanlab.controller.openflow.framework import IS_RYU, PACKAGE, module

    for name in OPTION_MODULES:
        module(name)
    cfg, (host, port) = module("cfg"), config.listen
    options, words = cfg.CONF, list(option_words(config.settings.controller_options))
    options.register_cli_opt(cfg.StrOpt("user-flags"))
    parts = [part for word in words for part in word.split("=", 1)]
    if "--user-flags" in parts[:-1]:  # a file that declares more options
        module("utils").import_module(parts[parts.index("--user-flags") + 1])
    options.set_default("use_stderr", False)
    options.set_default("socket_timeout", 600)  # a busy switch must not lose its connection
    if IS_RYU:  # an adopted network's controller shares the machine's addresses and ports
        options.set_default("wsapi_host", LOOPBACK)
        options.set_default("wsapi_port", 0 if config.settings.rest_port else RYU_REST_PORT)
    ours = [f"--ofp-listen-host={host}", f"--ofp-tcp-listen-port={port}"]
    options([*ours, *words], prog=PACKAGE, default_config_files=[], default_config_dirs=[])
    if (options.ofp_listen_host, options.ofp_tcp_listen_port) != (host, port) or options.ctl_cert:
        sys.exit("spanlab connects the switches itself: leave out the ofp- and ctl- options")
    return options


def start_logging(options: Any) -> None:
    from spanlab.controller.openflow.framework import PACKAGE, module

    # Users' apps talk through `self.logger.info`; the framework's own chatter stays out.
    logging.basicConfig(format="%(message)s", stream=sys.stdout)
    module("log").init_log()
    if not options.verbose and options.default_log_level is None:
        logging.getLogger(PACKAGE).setLevel(logging.WARNING)
        logging.getLogger("ofp_event").setLevel(logging.ERROR)


def load_apps(manager: Any, names: Sequence[str]) -> None:
    from spanlab.controller.openflow.framework import PACKAGE, App, ofproto

    try:
        manager.load_apps([f"{PACKAGE}.controller.ofp_handler", "spanlab.controller.app", *names])
    finally:  # Ryu does not even import beside os-ken
        for other in {"ryu", "os_ken"} & sys.modules.keys() - {PACKAGE}:
            sys.exit(f"an app imports {other}: use --controller {other.replace('_', '-')}")
    for name in ",".join(names).split(",") if names else ():
        app = manager.applications_cls.get(name) or manager.load_app(name)
        if app is None:
            sys.exit(f"{name} defines no {App.__name__}")
        if ofproto.OFP_VERSION not in (app.OFP_VERSIONS or [ofproto.OFP_VERSION]):
            sys.exit(f"the app {app.__name__} ({name}) lacks OpenFlow 1.3, which spanlab speaks")


def serve_rest(manager: Any, config: ControllerConfig) -> None:
    from spanlab.common.calls import listen
    from spanlab.controller.apps.rest import for_local_callers, rest_socket
    from spanlab.controller.openflow.framework import IS_RYU, hub, module

    server = module("app.wsgi").start_service(manager) if IS_RYU else None
    if server:
        hub.spawn(server)
    if config.settings.rest_port is None:
        return
    if not server:
        sys.exit("no app serves the REST port: add one of Ryu's, such as ryu.app.ofctl_rest")
    listener, application = listen(rest_socket(config.socket.parent)), server.handle
    wsgi = import_module("eventlet.wsgi")
    hub.spawn(wsgi.server, listener, for_local_callers(application), hub.LoggingWrapper())


def run_apps() -> None:
    if os.environ[FRAMEWORK_VARIABLE] == "ryu":
        prepare_ryu()
    from spanlab.controller.app import read_config
    from spanlab.controller.apps.guard import guard_datapaths
    from spanlab.controller.apps.spanner_news import BULLETIN
    from spanlab.controller.openflow.framework import app_manager, hub

    config = read_config()
    for module in config.settings.scheme.imports:
        import_module(module)
    sys.path.append(str(Path.cwd()))  # for users' apps, and last so that it shadows nothing
    start_logging(parse_options(config))
    guard_datapaths()
    BULLETIN.posted = config.wiring, ()
    manager = app_manager.AppManager.get_instance()
    load_apps(manager, config.settings.controller_apps)
    gc.freeze()  # a full collection in mid-repair would take longer than the repair
    contexts = manager.create_contexts()
    serve_rest(manager, config)
    hub.joinall(manager.instantiate_apps(**contexts))


if __name__ == "__main__":
    exit_with(int(sys.argv[1]))  # the parent's pidfd
    collect_less_often()
    try:
        run_apps()
    except SystemExit as refusal:  # os-ken's threads would keep the process alive
        if isinstance(refusal.code, str):
            print(refusal.code, file=sys.stderr, flush=True)
        os._exit(1)
