"""Makes a lab's report while the runner only waits: as the lab is built, and as it is torn down."""

import gc
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from spanlab.experiments.backends.interface import Backend
from spanlab.experiments.outputs.report.page_data import positions_of
from spanlab.experiments.results.format import Result
from spanlab.experiments.run.runner import Observer

_SLOW_IMPORTS = (
    "spanlab.experiments.outputs.report.build",
    "spanlab.experiments.outputs.report.network_figure",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_svg",
    "fontTools.subset",
)


class BackgroundReport(Observer):
    def __init__(self, write: Callable[[], Path | None]) -> None:
        self._write = write
        self._written: Future[Path | None] | None = None

    def run_started(self, result: Result, backend: Backend) -> None:
        threading.Thread(target=_prepare, args=(result,), daemon=True).start()

    def run_finished(self, result: Result) -> None:
        if result["status"] == "finished":
            self._written = ThreadPoolExecutor(1).submit(self._write)

    def path(self) -> Path | None:
        """Wait for the report, or write it now if the run did not get that far."""
        return self._written.result() if self._written else self._write()


def _prepare(result: Result) -> None:
    with suppress(ImportError):  # the report meets it again, and says so
        for name in _SLOW_IMPORTS:
            import_module(name)
        positions_of(result)
    gc.freeze()  # else Python spends half a second at exit on taking these modules apart
