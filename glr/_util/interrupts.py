"""Making Ctrl-C end a command even while native code runs, where Python would not notice it."""

from __future__ import annotations

import os
import signal
import threading
import time
from contextlib import suppress

from glr._util.files import unfinished

_GRACE_SECONDS = 0.6


def abort_soon_after_interrupt() -> None:
    """If the main thread has not wound up shortly after Ctrl-C, end the process without it."""
    if os.name != "posix":
        return
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    # Python's own handler writes the signal's number here at once, whatever the thread is doing.
    signal.set_wakeup_fd(writing, warn_on_full_buffer=False)
    threading.Thread(target=_watch, args=(reading,), daemon=True).start()


def _watch(reading: int) -> None:
    while os.read(reading, 1) != bytes([signal.SIGINT]):
        pass
    time.sleep(_GRACE_SECONDS)
    for path in list(unfinished):
        with suppress(OSError):
            path.unlink()
    if not has_aborted.is_set():
        os.write(2, b"\nAborted!\n")
    os._exit(1)


has_aborted = threading.Event()
"""Set once the main thread has said so itself."""
