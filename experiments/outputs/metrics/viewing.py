"""Prometheus and Grafana together, for a finished run or a live lab. They leave no file behind."""

import math
import shutil
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NoReturn
from urllib.parse import urlsplit

from spanlab.common import catalogue as m
from spanlab.common.errors import InputError, MachineError
from spanlab.common.loopback import LOOPBACK
from spanlab.dashboards.prometheus.configuration import configuration
from spanlab.experiments.outputs.live.server import (
    DEFAULT,
    Address,
    listen_on,
    parse_address,
)
from spanlab.experiments.outputs.metrics.backfill import backfill
from spanlab.experiments.outputs.metrics.grafana_server import Grafana, TimeRange, installed_grafana
from spanlab.experiments.outputs.metrics.prometheus_server import Prometheus, require_programs
from spanlab.experiments.results.format import Result
from spanlab.experiments.results.loading import load_result

GRAFANA_ADDRESS = Address(LOOPBACK, 3000)
MARGIN_SECONDS = 5
LAST_SCRAPE_SECONDS = 30
POLL_SECONDS = 0.5
GONE_SECONDS = 3
"""A lab that misses a scrape or two is only busy."""
SCRAPED_AT = f"max(timestamp({m.NODES.name}))"

Say = Callable[[str], None]


def show_in_grafana(run: str, say: Say) -> NoReturn:
    """`run` is a folder, a live page's URL, or empty for the default one. Ends by an exception."""
    is_live = not run or run.startswith("http://")
    lab = parse_address(urlsplit(run).netloc) if run and is_live else DEFAULT
    result = None if is_live else load_result(run)
    if result and not result["phases"]:
        raise InputError(f"{run} holds no finished phase")
    installed = installed_grafana()
    require_programs()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="spanlab-")))
        any_port = listen_on(Address(LOOPBACK, 0), "Prometheus", or_any_port=False)
        prometheus = Prometheus(folder / "prometheus", any_port)
        stack.callback(prometheus.stop)
        if result:
            times = _serve_stored(result, Path(run), prometheus, say)
        else:
            prometheus.serve(configuration(lab.url, 0, 0))
            times = TimeRange(time.time())
        reservation = listen_on(GRAFANA_ADDRESS, "Grafana", or_any_port=True)
        grafana = Grafana(folder / "grafana", reservation, installed)
        stack.callback(grafana.stop)
        say(
            "starting Grafana"
            + ("" if installed else " in Docker, which may fetch its image first")
        )
        grafana.start(prometheus.address.url, times)
        say(f"Prometheus: {prometheus.address.url}")
        say(f"Grafana: {grafana.link(times)}")
        say(f"{'scraping any lab at ' + lab.url if is_live else 'serving'}; press Ctrl-C to stop")
        _watch(prometheus, grafana, is_live, say)


def _serve_stored(result: Result, run: Path, prometheus: Prometheus, say: Say) -> TimeRange:
    scraped = (run if run.is_dir() else run.parent) / "prometheus" / "data"
    data = prometheus.log.with_name("data")
    if result["status"] == "running":
        say("the run has not ended, so this shows it so far; to follow it, give its page's address")
    if not scraped.is_dir():
        say("the run had no --prometheus, so its series come from result.json: one value a phase")
        start, end = backfill(result, data)
        prometheus.serve({})
        return TimeRange(start - MARGIN_SECONDS, end)
    # A copy, since Prometheus rewrites the data that it serves, and a held run still has it open.
    shutil.copytree(scraped, data, ignore=shutil.ignore_patterns("lock"))
    prometheus.serve({})
    start, end = result["phases"][0]["wall_started"], result["phases"][-1]["wall_ended"]
    last_scrape = prometheus.number(SCRAPED_AT, end + LAST_SCRAPE_SECONDS) or end
    return TimeRange(start - MARGIN_SECONDS, math.ceil(last_scrape))


def _watch(prometheus: Prometheus, grafana: Grafana, is_live: bool, say: Say) -> NoReturn:
    """Panels of the present go blank when a lab stops, so it then gets a link to its past."""
    first = last = None
    while prometheus.is_running and grafana.is_running:
        time.sleep(POLL_SECONDS)
        if is_live and (scraped := prometheus.number(SCRAPED_AT, time.time())):
            first, last = first or scraped, scraped
        elif first and last and time.time() > last + GONE_SECONDS:
            link = grafana.link(TimeRange(first - MARGIN_SECONDS, last + 0.001))
            say(f"the lab has stopped; its run: {link}")
            first = last = None
    name, server = ("Grafana", grafana) if prometheus.is_running else ("Prometheus", prometheus)
    raise MachineError(f"{name} has stopped: {server.last_words()}")
