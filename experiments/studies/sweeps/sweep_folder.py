"""A sweep's folder: which runs it holds already, and keeping each new one as it finishes."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from spanlab.common.atomic import write_atomically
from spanlab.common.errors import InputError
from spanlab.experiments.outputs.report.csv_files import Row, write_csv
from spanlab.experiments.outputs.report.exports import PHASE_COLUMNS, phase_rows
from spanlab.experiments.results.aggregation import scores_of
from spanlab.experiments.results.derived import remove_derived
from spanlab.experiments.results.folders import SWEEP_TABLE
from spanlab.experiments.results.format import Result
from spanlab.experiments.results.loading import load_result
from spanlab.experiments.results.store import RESULT_FILE
from spanlab.experiments.studies.sweeps.jobs import Job, Outcome
from spanlab.experiments.studies.sweeps.user_code import own_code

RELEASED_LEAN = "lean-0.1"
CODE_FILE = "code.sha256"
"""Beside each result: the digest of spanlab's own code that made it. Release 0.1 wrote none."""


@dataclass
class Run:
    job: Job
    status: str
    """ok, failed (a check did) or error (it did not get to its end)."""
    cause: str
    phases: list[Row]
    scores: dict[str, float | None] = field(default_factory=dict)


def _run_of(job: Job, result: Result | None, error: str | None) -> Run:
    if result is None:
        return Run(job, "error", error or "", [])
    extra = {"vertices": len(result["nodes"])}
    rows: list[Row] = [
        extra | {column: row[column] for column in PHASE_COLUMNS if column in row}
        for row in phase_rows(result)
    ]
    if error is not None:
        return Run(job, "error", error, rows)
    problems = (f"phase {p['index']}: {text}" for p in result["phases"] for text in p["problems"])
    return Run(job, "ok" if result["ok"] else "failed", next(problems, ""), rows, scores_of(result))


def _as_released(job: Job) -> Job:
    """Else the seeds of one mean would come from two protocols."""
    if job.settings.protocol != "lean":
        return job
    return replace(job, settings=replace(job.settings, protocol=RELEASED_LEAN))


class Sweep:
    def __init__(self, jobs: Sequence[Job], out: Path) -> None:
        self._jobs = jobs
        self._out = out
        self._runs: dict[str, Run] = {}
        self._code = own_code(jobs[0].settings.backend == "mininet")
        self.keeps_released_lean = False
        """Whether it holds runs of release 0.1's lean, which chose other links than today's."""

    @property
    def runs(self) -> list[Run]:
        """In the file's order, whatever order they finished in."""
        return [self._runs[job.name] for job in self._jobs if job.name in self._runs]

    @property
    def pending(self) -> list[Job]:
        jobs = [job for job in self._jobs if job.name not in self._runs]
        return [_as_released(job) for job in jobs] if self.keeps_released_lean else jobs

    def resume(self) -> None:
        """Take up the runs that got to their end earlier. Any other is run again."""
        for job in self._jobs:
            if not self._file(job).is_file() or self._is_stale(job):
                continue
            try:
                result = load_result(self._file(job))
            except InputError:
                continue
            if result["status"] == "finished":
                self._runs[job.name] = _run_of(job, result, None)
                if job.settings.protocol == "lean":
                    released = "tolerate" not in result["settings"]
                    self.keeps_released_lean |= released or result["protocol"] == RELEASED_LEAN

    def _is_stale(self, job: Job) -> bool:
        stamp = self._file(job).with_name(CODE_FILE)
        return stamp.is_file() and stamp.read_bytes().strip() != self._code.encode()

    def keep(self, job: Job, outcome: Outcome) -> Run:
        result = None
        if outcome.result is not None:
            remove_derived(self._file(job).parent)
            with write_atomically(self._file(job), binary=True) as file:
                file.write(outcome.result)
            with write_atomically(self._file(job).with_name(CODE_FILE)) as file:
                file.write(f"{self._code}\n")
            result = load_result(self._file(job))
        run = self._runs[job.name] = _run_of(job, result, outcome.error)
        return run

    def write_table(self) -> Path:
        """One row for each phase of each run; a run that finished no phase has one row too."""
        rows = (
            {**run.job.axes, "run": run.job.name, "status": run.status, "cause": run.cause, **phase}
            for run in self.runs
            for phase in run.phases or [{}]
        )
        columns = (*self._jobs[0].axes, "run", "status", "cause", "vertices", *PHASE_COLUMNS)
        write_csv(self._out / SWEEP_TABLE, rows, columns)
        return self._out / SWEEP_TABLE

    def _file(self, job: Job) -> Path:
        return self._out / "runs" / job.name / RESULT_FILE
