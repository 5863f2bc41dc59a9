"""The flags that commands which run experiments share, and a run as the command line shows it."""

import argparse
import signal
import threading
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from spanlab.common.errors import InputError
from spanlab.common.safe_text import printable
from spanlab.experiments.model.settings import (
    SETTINGS,
    Settings,
    settings_as_data,
    settings_from_data,
)
from spanlab.experiments.results.derived import REPORT_PAGE
from spanlab.experiments.results.folders import CAPTURE_FILE, check_folder, default_folder
from spanlab.topologies.model import Topology

if TYPE_CHECKING:
    from spanlab.experiments.campaigns.plan import Plan
    from spanlab.experiments.outputs.live.monitor import Monitor

DEFAULTS = Settings()


def add_campaign_argument(parser: argparse.ArgumentParser, default: str) -> None:
    from spanlab.experiments.campaigns.sources import shipped_names

    parser.add_argument(
        "--campaign",
        metavar="FILE",
        help=f"the script of failures: a YAML file, or one of {', '.join(shipped_names())}"
        f" (default: {default})",
    )


def add_settings_arguments(
    parser: argparse.ArgumentParser, without: Collection[str] = (), with_defaults: bool = True
) -> None:
    """A flag for each setting not in `without`. One that is not given is None in the namespace."""
    group = cache(parser.add_argument_group)
    for name, (kind, choices, default, flag) in SETTINGS.items():
        if name in without:
            continue
        option = f"-{name}" if name == "t" else "--" + name.replace("_", "-")
        add = partial(group(flag.group).add_argument, dest=name, metavar=flag.metavar)
        if kind is tuple:
            add(option.removesuffix("s"), action="append", help=flag.help)
        else:
            told = (
                f" (default: {default})"
                if with_defaults and default not in (None, "default")
                else ""
            )
            add(option, type=kind, choices=choices, help=flag.help + told)


def add_folder_arguments(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out", type=Path, metavar="DIR", help="where results go (default: a new folder in runs/)"
    )
    group.add_argument("--force", action="store_true", help="replace a result that is in DIR")
    return group


def add_listen_argument(group: "argparse._ActionsContainer") -> None:
    group.add_argument(
        "--listen",
        metavar="HOST:PORT",
        help="serve the live page and metrics here (default: 127.0.0.1:8850, or a free port if"
        " that is taken)",
    )


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    group = add_folder_arguments(parser)
    group.description = (
        "A simulated run has a live page only with --listen, --hold or --prometheus."
    )
    group.add_argument(
        "--no-report", action="store_true", help="write no report; spanlab report can make it later"
    )
    add_listen_argument(group)
    group.add_argument(
        "--hold", action="store_true", help="keep the live page up after the run, until Ctrl-C"
    )
    group.add_argument(
        "--prometheus", action="store_true", help="run Prometheus, with its data in DIR/prometheus"
    )
    group.add_argument(
        "--pcap",
        action="store_true",
        help=f"record the agents' frames in DIR/{CAPTURE_FILE} (Mininet only)",
    )


def settings_from(args: argparse.Namespace, base: Settings = DEFAULTS) -> Settings:
    """`base`, changed by the flags that were given."""
    given = {name: getattr(args, name, None) for name in SETTINGS}
    changes = {name: value for name, value in given.items() if value is not None}
    return settings_from_data(settings_as_data(base) | changes)


@contextmanager
def ended_like_ctrl_c() -> Iterator[None]:
    """Let SIGTERM and a closed terminal unwind the run, so that it is saved and torn down."""

    def interrupt(number: int, frame: object) -> NoReturn:
        raise KeyboardInterrupt

    with ExitStack() as stack:
        if threading.current_thread() is threading.main_thread():
            for number in (
                signal.SIGINT,
                signal.SIGTERM,
                getattr(signal, "SIGHUP", signal.SIGTERM),
            ):
                # A script's `&` turns SIGINT off unasked, but nohup's choice stands.
                if number == signal.SIGINT or signal.getsignal(number) == signal.SIG_DFL:
                    stack.callback(signal.signal, number, signal.signal(number, interrupt))
        yield


def run_plan(args: argparse.Namespace, topology: Topology, plan: "Plan", settings: Settings) -> int:
    """Run with the table, the live page and the report, and return the exit status."""
    from spanlab.experiments.outputs.report.background import BackgroundReport
    from spanlab.experiments.outputs.terminal import run_on_screen
    from spanlab.experiments.run.runner import Experiment

    out = args.out or default_folder(topology.name)
    pcap = out / CAPTURE_FILE if args.pcap else None
    check_folder(out, CAPTURE_FILE if args.pcap and not args.force else None)
    experiment = Experiment(topology, settings, out, plan=plan, overwrite=args.force, pcap=pcap)
    with ended_like_ctrl_c(), ExitStack() as stack:
        if monitor := _serve(args, settings, out, stack):
            experiment.observers.append(monitor)
        report = BackgroundReport(partial(finish_folder, args, out))
        if settings.backend != "sim" and not args.no_report:
            experiment.observers.append(report)
        try:
            run_on_screen(experiment)
        except BaseException:
            if experiment.saved_phases:
                with suppress(OSError, InputError):  # what ended the run is the error to show
                    announce_report(report.path())
            raise
        announce_report(report.path())
        if monitor and args.hold:
            with suppress(KeyboardInterrupt):
                print(f"still serving {monitor.url}; press Ctrl-C to stop", flush=True)
                threading.Event().wait()
    return 0 if experiment.result["ok"] else 1


def _serve(
    args: argparse.Namespace, settings: Settings, out: Path, stack: ExitStack
) -> "Monitor | None":
    if settings.backend == "sim" and not (args.listen or args.hold or args.prometheus):
        return None
    from spanlab.experiments.outputs.live.monitor import Monitor

    monitor = Monitor(args.listen, out / "prometheus" if args.prometheus else None, args.hold)
    announce(stack.enter_context(monitor))
    return monitor


def announce(monitor: "Monitor", page: str | None = None) -> None:
    print(f"live page: {page or monitor.url}", flush=True)
    if monitor.prometheus_url:
        print(f"Prometheus: {monitor.prometheus_url}", flush=True)


def finish_folder(args: argparse.Namespace, out: Path) -> Path | None:
    """Return the report's path, if one is wanted."""
    if args.force:  # the replaced run's page and capture would pass for this run's
        (out / REPORT_PAGE).unlink(missing_ok=True)
        if not args.pcap:
            (out / CAPTURE_FILE).unlink(missing_ok=True)
    if args.no_report:
        return None
    from spanlab.experiments.outputs.report.build import write_report

    return write_report(out)


def announce_report(path: Path | None) -> None:
    if path:
        print(printable(f"report: {path}"), flush=True)
