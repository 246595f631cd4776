"""How work is packed by the client, and unpacked and done by a worker."""

from __future__ import annotations

import io
import pickle
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from glr._util.files import InMemory
from glr.errors import GlrError, collecting_warnings, warn_again
from glr.grammar.model import Model
from glr.io.model_file import load_model, write_model


@lru_cache(1)  # a job needs them for its fingerprint, and again to send
def model_bytes(model: Model) -> bytes:
    """What the model's file would hold."""
    write_model(model, file := io.BytesIO())
    return file.getvalue()


def _model_from(content: bytes) -> Model:
    return load_model(InMemory("the client's model", content))


def packed(work: object, send: Callable[[Model], str]) -> bytes:
    """A pickle in which each model is only the name of the payload that `send` put it in."""

    class Pickler(pickle.Pickler):
        def persistent_id(self, value: object) -> str | None:
            return send(value) if isinstance(value, Model) else None

    Pickler(buffer := io.BytesIO()).dump(work)
    return buffer.getvalue()


def run_task(payload: Any, payloads: Mapping[str, Any], item: bytes) -> bytes:
    """On a worker: the result, the warnings and any error, for `outcome`."""

    class Unpickler(pickle.Unpickler):
        def persistent_load(self, name: str) -> Model:
            return payloads[name].opened(_model_from)

    with collecting_warnings() as collected:
        try:
            work = payload.opened(lambda content: Unpickler(io.BytesIO(content)).load())
            return pickle.dumps((work(pickle.loads(item)), collected, None))
        except GlrError as error:
            return pickle.dumps((None, collected, str(error)))


def outcome(reply: bytes) -> Any:
    """On the client: as if the task had run here."""
    result, collected, error = pickle.loads(reply)
    warn_again(collected)
    if error is not None:
        raise GlrError(error)
    return result
