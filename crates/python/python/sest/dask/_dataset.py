"""The public face of a dataset."""

import operator
import pathlib
from typing import Self, Unpack

import dask.dataframe as dd

from .._arguments import Question
from .._options import LoadOptions
from .._question import Queries
from .._values import Id, Path, id_text
from . import _writing
from ._asking import Version, ask
from ._manifest import Manifest, shard_of, shard_path


class Dataset(Queries[dd.DataFrame]):
    """A folder of `.sest` files that answers as one collection would.

    Every query gives a lazy Dask DataFrame, with the rows that one file would give. The nearest and closest come in one
    partition, by distance, and so do counts. Others stay in a partition for each shard or pair, in no overall order.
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

    def extend(self, frame: dd.DataFrame, **options: Unpack[LoadOptions]) -> None:
        """Adds rows of any objects and times, or if one is refused none. The options of `write` are the defaults."""
        _writing.extend(frame, self._folder, dict(options))

    def _version(self) -> Version:
        return Version(self._folder, Manifest.read_complete(self._folder))

    def _ask(self, question: Question, other: Self | None = None) -> dd.DataFrame:
        if other is not None and not isinstance(other, Dataset):
            raise TypeError(f"other must be a Dataset, not {type(other).__name__}")
        partners = other._version() if other is not None and other._folder != self._folder else None
        return ask(question, self._version(), partners)

    def __repr__(self) -> str:
        return f"<sest.dask.Dataset {str(self._folder)!r}>"


def write(
    frame: dd.DataFrame, path: Path, *, shards: int, roads: Path | None = None, **options: Unpack[LoadOptions]
) -> Dataset:
    """Builds a dataset in a new or empty folder, with the options of `load`.

    The number of shards is for good, and one shard's rows must fit in a worker's memory. `roads` is the GeoJSON file of
    a network, which makes it a collection on roads.
    """
    network = None if roads is None else pathlib.Path(roads).resolve()
    _writing.build(frame, pathlib.Path(path).resolve(), operator.index(shards), network, dict(options))
    return Dataset(path)


def open(path: Path) -> Dataset:
    """Opens a dataset. One whose build or extension has not ended raises `DamagedError`."""
    return Dataset(path)


def resume(path: Path) -> Dataset:
    """Finishes an extension that broke off, from the rows that it had staged; and opens the dataset."""
    _writing.resume(pathlib.Path(path).resolve())
    return Dataset(path)
