"""Choosing, checking and holding the folder that results go to."""

import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from enum import Enum
from pathlib import Path

from spanlab.common.errors import InputError
from spanlab.experiments.results.derived import COMPARISON_PAGE, COMPARISON_TABLE
from spanlab.experiments.results.store import RESULT_FILE

CAPTURE_FILE = "capture.pcap"


def slug(text: str) -> str:
    """A short piece of a file name that recalls `text`."""
    return re.sub(r"[^A-Za-z0-9]+", "-", text)[:40].strip("-") or "run"


def default_folder(name: str) -> Path:
    """A new name under runs/. Its random end keeps apart runs that start in the same second."""
    return Path("runs") / f"{time.strftime('%Y%m%d-%H%M%S')}-{slug(name)}-{secrets.token_hex(3)}"


class Contents(Enum):
    """A folder holds one of these, since each writes its own tables/ or figures/."""

    RUN = "a single run"
    COMPARISON = "a comparison"
    SWEEP = "a sweep"


MANIFEST_FILE, SWEEP_TABLE = "compare.json", "sweep.csv"
_SIGNS = {
    Contents.RUN: (RESULT_FILE,),
    Contents.COMPARISON: (MANIFEST_FILE, COMPARISON_TABLE, COMPARISON_PAGE),
    # A sweep that was killed has no table yet.
    Contents.SWEEP: (SWEEP_TABLE, f"runs/*-t*-seed*-{'[0-9a-f]' * 12}/{RESULT_FILE}"),
}


def contents_of(folder: Path) -> Contents | None:
    found = (kind for kind, signs in _SIGNS.items() for x in signs if any(folder.glob(x)))
    return next(found, None)


def check_folder(
    folder: Path,
    result_file: str | None = None,
    *,
    holds: Contents = Contents.RUN,
    replace: bool = True,
) -> None:
    """Refuse a folder that cannot be written, or that holds `result_file`. Creates nothing.

    One with other contents than it `holds` is always refused, and one with the same unless those
    are to be replaced.
    """
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"cannot write results to {folder}: {existing} is not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"cannot write results to {folder}: {existing} is not writable")
    if (found := contents_of(folder)) and found is not holds:
        raise InputError(
            f"{folder} holds {found.value}, which this would spoil; choose another --out"
        )
    if (found and not replace) or (result_file and os.path.lexists(folder / result_file)):
        raise InputError(
            f"{folder} already holds a result; choose another --out, or pass --force to replace it"
        )


@contextmanager
def held_folder(
    folder: Path, result_file: str | None = None, *, holds: Contents = Contents.RUN
) -> Iterator[None]:
    """Make the folder and keep other runs out. Folders made here go again if they stay empty."""
    check_folder(folder, holds=holds)
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write results to {folder}: {error.strerror}") from None
    with ExitStack() as stack:
        _lock(folder, stack)
        check_folder(folder, result_file, holds=holds)
        try:
            yield
        finally:
            with suppress(OSError):
                for path in made:
                    path.rmdir()


def _lock(folder: Path, until: ExitStack) -> None:
    try:
        import fcntl

        descriptor = os.open(folder, os.O_RDONLY)
        until.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"another run is writing to {folder}; choose another --out") from None
    except (ImportError, OSError):
        pass  # Windows and some network file systems have no such locks, and are good for results
