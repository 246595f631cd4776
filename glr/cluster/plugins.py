"""What the scheduler and the workers hold for a job.

This module travels by value and imports glr only when a task runs. So the scheduler needs no glr,
and a worker that has none, or another version, can say so.
"""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin


class Payload(WorkerPlugin):
    """A model or a piece of work. The scheduler gives it to each worker once, as that joins."""

    def __init__(self, content: bytes, version: str) -> None:
        self._content, self._version = content, version
        self._opened: Any = None

    def setup(self, worker: Any) -> None:
        self._worker, self._lock = worker, threading.Lock()

    def opened(self, load: Callable[[bytes], Any]) -> Any:
        """The object, which a worker's threads share."""
        with self._lock:
            if self._opened is None:
                self._opened = load(self._content)
            return self._opened

    def run(self, item: bytes) -> bytes:
        """Do this payload's work on one item."""
        try:
            from glr import __version__

            found = f"glr {__version__}"
        except ImportError:
            found = "no glr"
        if found != f"glr {self._version}":
            has = f"the worker {self._worker.address} has {found}"
            raise ImportError(f"{has}: install glr-nlp {self._version} on every worker")
        from glr.cluster.tasks import run_task

        return run_task(self, self._worker.plugins, item)


class Cleanup(SchedulerPlugin):
    """Removes a client's payloads once it disconnects, even if it was killed."""

    def __init__(self, client: str, name: str) -> None:
        self.client, self.name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            scheduler.remove_plugin(self.name)
            for name in scheduler.worker_plugins:
                if name.startswith(self.name):
                    scheduler.loop.add_callback(scheduler.unregister_worker_plugin, None, name)
