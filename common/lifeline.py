"""Makes a process end with its parent, even after `kill -9`."""

import os
import select
import threading
from collections.abc import Callable


def own_pidfd() -> int:
    """For a child to watch. Unlike PR_SET_PDEATHSIG it follows the process, not one thread."""
    return os.pidfd_open(os.getpid())


def exit_with(
    pidfd: int, channel: int | None = None, first: Callable[[], object] = lambda: None
) -> None:
    """Exit when that process ends, or when the far end hangs up the channel."""
    watcher = select.poll()
    watcher.register(pidfd, select.POLLIN)
    if channel is not None:
        watcher.register(channel, select.POLLRDHUP)

    def watch() -> None:
        watcher.poll()
        try:
            first()
        finally:
            os._exit(0)

    threading.Thread(target=watch, daemon=True).start()
