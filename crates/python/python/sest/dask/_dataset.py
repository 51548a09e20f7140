"""The public face of a dataset."""

from __future__ import annotations

import operator
import pathlib
from collections.abc import Iterable
from typing import Self, TypeAlias, Unpack

import dask.dataframe as dd
import pandas as pd

from .._arguments import Question, items, question
from .._options import LoadOptions, Settings, explaining
from .._question import Queries
from .._values import Id, Path, Time, id_text, instant, time_text
from . import _writing
from ._asking import Plan, ask
from ._manifest import Manifest, shard_of, shard_path
from ._version import Version

Frame: TypeAlias = dd.DataFrame | pd.DataFrame


class Dataset(Queries[dd.DataFrame]):
    """A folder of `.sest` files that answers as one collection would.

    Every query gives a lazy Dask DataFrame, with the rows that one file would give. The nearest and closest come in one
    partition, by distance, and so do counts. Others stay in a partition for each shard or slab, in no overall order.
    """

    def __init__(self, path: Path) -> None:
        self._folder = pathlib.Path(path).resolve()
        self._version()

    @property
    def shards(self) -> list[pathlib.Path]:
        """Its files, which `sest.open` and the command can read. Writing to one makes the dataset's answers wrong."""
        return [shard_path(self._folder, number) for number in range(self._version().manifest.shards)]

    def shard_of(self, id: Id) -> pathlib.Path:
        """The file that has all of an object's history."""
        return shard_path(self._folder, shard_of(id_text(id), self._version().manifest.shards))

    def extend(self, frame: Frame, **options: Unpack[LoadOptions]) -> None:
        """Adds rows of any objects and times, or if one is refused none. The options of `write` are the defaults."""
        _writing.extend(frame, self._folder, dict(options))

    def delete(self, ids: Id | Iterable[Id], *, start: Time | None = None, end: Time | None = None) -> int:
        """Erases the reports of one or more objects in a period, and returns how many went.

        Their shards are compacted, so no byte of them is left.
        """
        first, last = self._times(start, end)
        listed = [id for id in items(ids, id_text) if id]
        return _writing.delete(self._folder, {"ids": listed, "start": first, "end": last})

    def expire(self, before: Time) -> int:
        """Erases what is older, except the reports that still hold then, and returns how many went."""
        return _writing.delete(self._folder, {"before": self._times(time_text(before), None)[0]})

    def _times(self, start: Time | None, end: Time | None) -> list[str | None]:
        """As text that means the same to every shard, and at any later time."""
        plan, _ = Plan.of(question("interval", start=start, end=end), version := self._version(), None)
        is_utc, ends = version.manifest.settings["clock"] == "utc", zip((start, end), plan.sharding.period, strict=True)
        return [None if given is None else time_text(instant(tick) if is_utc else tick) for given, tick in ends]

    def _version(self) -> Version:
        return Version(self._folder, Manifest.read_complete(self._folder))

    def _ask(self, question: Question, other: Self | None = None) -> dd.DataFrame:
        if other is not None and not isinstance(other, Dataset):
            raise TypeError(f"other must be a Dataset, not {type(other).__name__}")
        partners = other._version() if other is not None and other._folder != self._folder else None
        return ask(question, self._version(), partners)

    def __repr__(self) -> str:
        return f"<sest.dask.Dataset {str(self._folder)!r}>"


@explaining(LoadOptions, Settings)
def write(
    frame: Frame, path: Path, *, shards: int, roads: Path | None = None, **options: Unpack[LoadOptions]
) -> Dataset:
    """Builds a dataset in a new or empty folder, from a frame of Dask, pandas or GeoPandas.

    The number of shards is for good, and one shard's rows must fit in a worker's memory. `roads` is the GeoJSON file of
    a network, which makes it a collection on roads.
    """
    network = None if roads is None else pathlib.Path(roads).resolve()
    _writing.build(frame, pathlib.Path(path).resolve(), operator.index(shards), network, dict(options))
    return Dataset(path)


def open(path: Path) -> Dataset:
    """Opens a dataset. One whose last write has not ended raises `DamagedError`."""
    return Dataset(path)


def resume(path: Path) -> Dataset:
    """Finishes a deletion that broke off, or an extension from the rows that it had staged; and opens the dataset."""
    _writing.resume(pathlib.Path(path).resolve())
    return Dataset(path)
