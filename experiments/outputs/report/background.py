"""Makes a lab's report while the runner only waits: as the lab is built, and as it is torn down."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from spanlab.experiments.backends.interface import Backend
from spanlab.experiments.results.format import Result
from spanlab.experiments.run.runner import Observer

_SLOW_IMPORTS = (
    "spanlab.experiments.outputs.report.build",
    "spanlab.experiments.outputs.report.network_figure",
    "spanlab.topologies.layout",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "fontTools.subset",
    "scipy.optimize",
)


class BackgroundReport(Observer):
    def __init__(self, write: Callable[[], Path | None]) -> None:
        self._write = write
        self._imports = threading.Thread(target=_import_all, daemon=True)
        self._written: Future[Path | None] | None = None

    def run_started(self, result: Result, backend: Backend) -> None:
        self._imports.start()

    def run_finished(self, result: Result) -> None:
        if result["status"] == "finished":
            self._written = ThreadPoolExecutor(1).submit(self._write)

    def path(self) -> Path | None:
        """Wait for the report, or write it now if the run did not get that far."""
        return self._written.result() if self._written else self._write()


def _import_all() -> None:
    with suppress(ImportError):  # the report meets it again, and says so
        for name in _SLOW_IMPORTS:
            import_module(name)
    gc.freeze()  # else Python spends half a second at exit on taking these modules apart
