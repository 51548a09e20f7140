"""A dataset as one write left it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import sest

from .. import _sest
from ._manifest import COLLECTION, Manifest, shard_path

if TYPE_CHECKING:
    from .._sest import _Source


@dataclass(frozen=True)
class Version:
    """It can be sent to a worker."""

    folder: Path
    manifest: Manifest

    @property
    def shards(self) -> range:
        """Their numbers."""
        return range(self.manifest.shards)

    @contextmanager
    def open(self, shards: Iterable[int]) -> Iterator[list[_Source]]:
        """The manifest changes before any shard does, so snapshots that are older than this look at it are right."""
        with ExitStack() as stack:
            sources: list[_Source] = []
            for number in shards:
                # Dask spreads the work over the cores already.
                database = stack.enter_context(sest.open(shard_path(self.folder, number), read_only=True, threads=1))
                sources.append((stack.enter_context(database.snapshot())._native, COLLECTION))
            if not self.manifest.is_current(self.folder):
                raise sest.Error(f"{self.folder} has been written since this was asked: ask again")
            yield sources

    def reported_period(self) -> tuple[int, int] | None:
        """The ticks of the first and the last report of all shards."""
        ends: list[int] = []
        for number in self.shards:
            with self.open([number]) as (shard,):
                ends += _sest.reported_period(shard) or ()
        return (min(ends), max(ends)) if ends else None
