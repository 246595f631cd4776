"""Mapping work over a Dask cluster: in order, in bounded memory, and with short errors."""

from __future__ import annotations

import logging
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from itertools import count
from typing import Any, TypeVar, cast

import cloudpickle
import dask
from dask.utils import parse_timedelta
from distributed import Client, KilledWorker, get_worker

import glr
from glr.cluster import plugins
from glr.cluster.tasks import model_bytes, outcome, packed
from glr.errors import GlrError, warn
from glr.grammar.model import Model

T = TypeVar("T")
R = TypeVar("R")

# Enough that the others stay busy while one slow task holds up the results.
_TASKS_AHEAD_PER_THREAD = 4
_RESENDS = 2
_POLL_SECONDS = 1.0
_FETCH_SECONDS = 600.0

cloudpickle.register_pickle_by_value(plugins)


@contextmanager
def connected(address: str) -> Iterator[Cluster]:
    """Connect to a scheduler. Leaving cancels whatever is unfinished."""
    timeout = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    # These log a traceback for each fault that is reported here in a line, even after closing.
    for name in "distributed", "tornado.application", "asyncio":
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except OSError:
        cause = f"no Dask scheduler answered at {address} in {timeout:g} s"
        raise GlrError(f"{cause}: check the address, and that it is running") from None
    except (TypeError, ValueError) as error:
        raise GlrError(f"{address!r} is no address such as tcp://HOST:8786 ({error})") from None
    try:
        yield Cluster(client, address, timeout)
    finally:
        with suppress(OSError):
            client.close()


class Cluster:
    """One client's use of a scheduler. `timeout` is how many seconds it may have no workers."""

    def __init__(self, client: Any, address: str, timeout: float) -> None:
        self._client, self._address, self._timeout = client, address, timeout
        self._name = f"glr-{uuid.uuid4().hex}"
        self._numbers = count()
        self._models: dict[Model, str] = {}
        self._threads, self._counted_at = 0, -_POLL_SECONDS
        self._no_workers_since: float | None = None
        with self._reporting_disconnection():
            client.register_plugin(plugins.Cleanup(client.id, self._name))

    def map(self, work: Callable[[T], R], items: Iterable[T], /) -> Iterator[R]:
        """A `Mapper`. A model in `work` is sent only the first time, so it must not change."""
        payload = self._send(packed(work, self._send_model))
        pending: deque[tuple[Any, str]] = deque()
        unread, fault = iter(items), None
        while True:
            room = _TASKS_AHEAD_PER_THREAD * max(self._count_threads(), 1)
            try:
                while len(pending) < room and (item := next(unread, None)) is not None:
                    pending.append((self._submit(payload, item), str(item)))
            except GlrError as error:
                # The work on the earlier input is still good.
                unread, fault = iter(()), error
            if not pending:
                break
            if (reply := self._reply(*pending[0])) is not None:
                pending.popleft()
                yield outcome(reply)
        if fault:
            raise fault
        # A worker that is joining or dying can refuse this, which costs only memory.
        with suppress(OSError, KeyError):
            self._client.unregister_worker_plugin(payload)

    def _send_model(self, model: Model) -> str:
        if model not in self._models:
            self._models[model] = self._send(model_bytes(model))
        return self._models[model]

    def _send(self, content: bytes) -> str:
        name = f"{self._name}-payload-{next(self._numbers)}"
        register = partial(self._client.register_plugin, plugins.Payload(content, glr.__version__))
        with self._reporting_disconnection():
            # It fails if any worker dies meanwhile.
            for _ in range(_RESENDS):
                with suppress(OSError):
                    register(name)
                    return name
            register(name)
        return name

    def _submit(self, payload: str, item: object) -> Any:
        number = next(self._numbers)
        with self._reporting_disconnection():
            # A lambda travels by value, so the scheduler can unpack it without glr.
            return self._client.submit(
                lambda payload, item: cast(Any, get_worker().plugins[payload]).run(item),
                payload,
                pickle.dumps(item),
                key=f"{self._name}-{number}",
                priority=-number,
            )

    def _reply(self, future: Any, place: str) -> bytes | None:
        """A task's reply, or None if it is not ready after a short wait."""
        with self._reporting_disconnection(), suppress(TimeoutError):
            if (error := future.exception(_POLL_SECONDS)) is None:
                return future.result(_FETCH_SECONDS)
            if isinstance(error, CancelledError):
                raise error
            if isinstance(error, KilledWorker):
                cause = "workers keep dying on the shard that starts here"
                mend = "see their logs, and give them more memory or lower --max-memory"
                raise GlrError(f"{place}: {cause}: {mend}")
            if isinstance(error, ImportError):
                raise GlrError(str(error))
            raise GlrError(f"{place}: a worker failed on the shard that starts here: {error!r}")
        return None

    def _count_threads(self) -> int:
        now = time.monotonic()
        if now - self._counted_at < _POLL_SECONDS:
            return self._threads
        with self._reporting_disconnection():
            self._threads, self._counted_at = sum(self._client.nthreads().values()), now
        if self._threads:
            self._no_workers_since = None
        elif self._no_workers_since is None:
            self._no_workers_since = now
            warn(self._address, None, f"no workers: waiting up to {self._timeout:g} s for one")
        elif now - self._no_workers_since > self._timeout:
            mend = f"start some with: dask worker {self._address}"
            raise GlrError(f"the scheduler has no workers: {mend}")
        return self._threads

    @contextmanager
    def _reporting_disconnection(self) -> Iterator[None]:
        try:
            yield
        except GlrError:
            raise
        except Exception as error:
            # A client that has lost its scheduler raises errors of many kinds.
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise GlrError(f"lost the connection to the cluster at {self._address}") from None
