"""A folder of output shards, which is also the record of how far a job has come.

A shard's name holds its number and its input's fingerprint, so one rename both publishes the
output and says what it was made from.
"""

from __future__ import annotations

import json
import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

from glr._util.files import replacing
from glr.errors import InputError
from glr.io.shards import Shard

_JOB = ".job.json"
_COMPLETE = ".complete"
_SHARD = re.compile(r"([0-9]{9})-[0-9a-f]{16}")


class ShardFolder:
    """Opens a new or empty folder for a job, or one that holds part of the same job."""

    def __init__(self, path: str, job: Mapping[str, str]) -> None:
        self._path = Path(path)
        try:
            self._path.mkdir(parents=True, exist_ok=True)
            names = [entry.name for entry in self._path.iterdir()]
            partial = {name for name in names if name[0] == "." and name.endswith(".partial")}
            if _JOB in names:
                self._check(job)
                for name in partial:
                    (self._path / name).unlink(missing_ok=True)
            elif len(names) > len(partial):
                raise InputError(path, None, "the folder holds other files: name a new one")
        except OSError as error:
            raise InputError(path, None, f"cannot keep shards there: {error.strerror}") from None
        self._job = job
        self.done = {int(match[1]): match[0] for match in map(_SHARD.fullmatch, names) if match}
        """The name of each shard that is written."""

    def fill(
        self, shards: Iterable[Shard], answer: Callable[[Iterator[Shard]], Iterable[bytes]]
    ) -> None:
        """Write the shards that are missing, and check the input of the others."""
        wanted: deque[tuple[int, str]] = deque()
        count = 0

        def missing() -> Iterator[Shard]:
            nonlocal count
            for shard in shards:
                count, name = count + 1, f"{shard.number:09}-{shard.digest()[:16]}"
                if shard.number not in self.done:
                    wanted.append((shard.number, name))
                    yield shard
                elif self.done[shard.number] != name:
                    raise self._refusal(f"the input has changed, at or after {shard}")

        for index, output in enumerate(answer(missing())):
            if not index:
                # Written only now, so that a job that fails at once leaves the folder reusable.
                self._write(_JOB, json.dumps(self._job, indent=1).encode())
                (self._path / _COMPLETE).unlink(missing_ok=True)
            number, name = wanted.popleft()
            self._write(name, output)
            self.done[number] = name
        if len(self.done) > count:
            raise self._refusal("the input is shorter than it was")
        self._write(_COMPLETE, b"")

    def _write(self, name: str, content: bytes) -> None:
        with replacing(self._path / name) as file:
            file.write(content)

    def _check(self, job: Mapping[str, str]) -> None:
        try:
            old = dict(json.loads((self._path / _JOB).read_bytes()))
        except (TypeError, ValueError, RecursionError):
            raise self._refusal(f"{_JOB} is damaged") from None
        if changed := [name for name in {**old, **job} if old.get(name) != job.get(name)]:
            raise self._refusal(f"the job there differs in {', '.join(changed[:4])}")

    def _refusal(self, cause: str) -> InputError:
        mend = "run it as before, or name a new folder"
        return InputError(str(self._path), None, f"cannot resume, since {cause}: {mend}")
