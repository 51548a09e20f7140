"""An open file."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from typing import Self, Unpack

from . import _sest
from ._collection import Collection, choose
from ._options import Data, LoadOptions, Settings, explaining, keywords
from ._processes import connect, tracked
from ._transaction import Loaded, Transaction, warned
from ._values import Path


@dataclass(frozen=True, kw_only=True)
class Check:
    """What `Database.check` found. It is true if the file is sound."""

    pages: int
    reports: int
    problems: list[str]

    def __bool__(self) -> bool:
        return not self.problems


class _Reader:
    _native: _sest.Database | _sest.Snapshot

    def collections(self) -> list[str]:
        """The names of the collections, sorted."""
        return self._native.names()

    def collection(self, name: str | None = None) -> Collection:
        """A collection to ask about. The name may be left out if there is only one."""
        return Collection(self._native, choose(self.collections(), name))

    def close(self) -> None:
        """Ends it. So does the end of its `with` block."""
        self._native.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Snapshot(_Reader):
    """The database as one commit left it, for queries that must agree. Until it is closed, the log cannot shrink."""

    def __init__(self, native: _sest.Snapshot) -> None:
        self._native = native


class Database(_Reader):
    """An open file, from `sest.open`. Threads can share it.

    In another process, whether forked or sent a pickle, it and its collections open the file again by themselves.
    """

    _native: _sest.Database

    def __init__(self, native: _sest.Database, path: str) -> None:
        self._native, self._path = native, path

    def snapshot(self) -> Snapshot:
        """Holds on to the latest commit."""
        return Snapshot(tracked(self._native.snapshot()))

    def transaction(self) -> Transaction:
        """Starts writing, once any other writer is done. Readers go on meanwhile."""
        return Transaction(tracked(self._native.begin()))

    @explaining(LoadOptions, Settings)
    def load(self, *data: Data, collection: str | None = None, **options: Unpack[LoadOptions]) -> Loaded:
        """Adds the rows of files and tables in a transaction of its own: all of them, or none. See `Transaction.load`.

        Its notes also tell if each object has just one report, or objects fall silent while nothing limits their hold.
        """
        with self.transaction() as transaction:
            loaded = warned(transaction._load(data, keywords(options, LoadOptions.__optional_keys__), collection))
            name = choose(transaction._native.names(), collection)
        return replace(loaded, notes=[*loaded.notes, *_sest.review((self._native, name))])

    def compact(self, collection: str | None = None, **settings: Unpack[Settings]) -> None:
        """Gives free space back, and leaves no byte of what was deleted or expired.

        It can also change a collection's `motion`, `max_gap`, `hold` and `method`, and name its `crs`. None clears a
        setting, and one that is left out stays. The answers are then those of a fresh load with the new settings.
        """
        if not settings and collection is None:
            return self._native.compact()
        words, cleared = keywords(settings, Settings.__optional_keys__), [k for k, v in settings.items() if v is None]
        return self._native.change_settings(choose(self.collections(), collection), words, cleared)

    def check(self) -> Check:
        """Verifies every page. Damage is listed, and raises nothing."""
        pages, reports, problems = self._native.check()
        return Check(pages=pages, reports=reports, problems=problems)

    def backup(self, path: Path) -> None:
        """Copies the latest commit to a new file, while writes go on."""
        self._native.backup(path)

    def __repr__(self) -> str:
        return f"<sest.Database {self._path!r}>"


def open(
    path: Path,
    *,
    create: bool = True,
    read_only: bool = False,
    lock_timeout: float = 5.0,
    durable: bool = True,
    page_size: int | None = None,
    cache_bytes: int | None = None,
    threads: int | None = None,
) -> Database:
    """Opens a database, and makes it first if there is none.

    With `create=False` a missing file is an error, and with `read_only` it never makes or changes one.
    `lock_timeout` is how many seconds to wait for another writer.
    Unless `durable`, a commit does not wait for the disk, and a power cut may lose the last ones. `page_size` is for
    a new file, by default 4,096; `cache_bytes` is by default 64 MiB. A load, a join, a long interval or a check uses
    up to `threads`, by default one for each core.
    """
    opening: dict[str, object] = {
        "create": create,
        "read_only": read_only,
        "lock_timeout": lock_timeout,
        "durable": durable,
        "page_size": page_size,
        "cache_bytes": cache_bytes,
        "threads": threads,
    }
    return Database(connect(path, opening), os.fspath(path))
