"""Events as they settle."""

from __future__ import annotations

import time
from types import TracebackType
from typing import Any, Self

from . import _sest
from ._values import instant

# Between two such waits the cursor is saved, and Python answers Ctrl-C.
_WAIT = 0.1


class Watcher:
    """An iterator of alerts, from `Collection.watch`: dicts of `id`, `time`, `event` and any further columns.

    Use it in a `with` block, which saves its cursor at the end. If an exception ends the block, the alert that was
    being dealt with comes again next time. After a kill, so may those of the last moments.
    """

    def __init__(self, native: _sest.Watcher, *, once: bool) -> None:
        self._native, self._once = native, once

    @property
    def late(self) -> int:
        """How many of the collection's reports came after a newer one of their object, and so alerted nobody."""
        return self._native.late()

    def poll(self, timeout: float = 0) -> dict[str, Any] | None:
        """The next alert, or None if none settles within so many seconds."""
        deadline = time.monotonic() + timeout
        while (row := self._native.next_row(min(_WAIT, deadline - time.monotonic()))) is None:
            if time.monotonic() >= deadline:
                return None
        alert = dict(zip(self._native.columns, row, strict=True))
        return alert | {"time": instant(alert["time"])} if self._native.is_utc else alert

    def close(self) -> None:
        """Saves the cursor, with every alert so far as dealt with."""
        self._native.close(True)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> dict[str, Any]:
        if (alert := self.poll(0 if self._once else float("inf"))) is None:
            raise StopIteration
        return alert

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._native.close(kind is None)
