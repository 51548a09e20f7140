"""Taking a database to another process, by a fork or a pickle."""

import copyreg
import os
import weakref
from typing import Any, TypeVar

from . import _sest

_Handle = _sest.Database | _sest.Snapshot | _sest.Transaction | _sest.Batches
_Native = TypeVar("_Native", bound=_Handle)
_live: weakref.WeakSet[_Handle] = weakref.WeakSet()


def tracked(native: _Native) -> _Native:
    """Has a forked child let go of it at once, so that an idle one keeps no lock of a parent that is killed."""
    _live.add(native)
    return native


def connect(path: str | os.PathLike[str], opening: dict[str, object]) -> _sest.Database:
    """Pickles name this function."""
    return tracked(_sest.Database(path, opening))


def _after_fork() -> None:
    for native in list(_live):
        native.forked()


def _refuse(native: object) -> Any:
    raise TypeError(f"a {type(native).__name__.lower()} belongs to its process: pickle the Database instead")


copyreg.pickle(_sest.Database, lambda native: (connect, native.reopening()))
copyreg.pickle(_sest.Snapshot, _refuse)
copyreg.pickle(_sest.Transaction, _refuse)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
