"""Numbers for the labels that native code sees."""

from __future__ import annotations

import threading
from collections.abc import Hashable
from typing import Generic, TypeVar

Name = TypeVar("Name", bound=Hashable)


class Numbering(Generic[Name]):
    """Threads may add to one."""

    def __init__(self) -> None:
        self.names: list[Name] = []
        self._numbers: dict[Name, int] = {}
        self._lock = threading.Lock()

    def number(self, name: Name) -> int:
        """Its place in `names`, where a new one is added."""
        with self._lock:
            if name not in self._numbers:
                self._numbers[name] = len(self.names)
                self.names.append(name)
            return self._numbers[name]
