"""Changing history."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Any, Literal, Self, Unpack

from . import _sest
from ._collection import choose
from ._errors import InputError
from ._options import Data, LoadOptions, Settings, Words, explaining, keywords, source
from ._values import Geometry, Id, Path, Point, Time, coordinates, duration_text, id_text, optional_time, time_text


@dataclass(frozen=True, kw_only=True)
class Loaded:
    """What a load understood and did."""

    added: int
    replaced: int
    """Rows with the id and time of an earlier one."""
    skipped: int
    """Rows without a position, and bad ones if those are skipped."""
    roles: dict[str, str]
    """Where the first input has its id, time and coordinates."""
    attributes: list[str]
    """The first input's attributes, by their names in the collection."""
    notes: list[str]
    _warnings: list[str] = field(repr=False)
    _sources: list[tuple[str, str, str]] = field(repr=False)
    """Each attribute, its column and that one's Arrow type."""
    _times: dict[str, str | None] = field(repr=False)
    """The order of day and month, and the unit of numbers, that times were read with."""


def warned(loaded: Loaded) -> Loaded:
    """Warns the caller of `load` of the columns that were lost."""
    for warning in loaded._warnings:
        warnings.warn(f"{warning}; keep= names the attributes to store", stacklevel=3)
    return loaded


class Writer:
    """A collection in a transaction. A call that is refused changes nothing, and the transaction goes on."""

    def __init__(self, native: _sest.Transaction, name: str) -> None:
        self._native, self._name = native, name

    def insert(
        self, id: Id, time: Time, place: Point | tuple[str, float], attributes: Mapping[str, object] | None = None
    ) -> None:
        """Reports where an object is: at `(x, y)`, in `(xmin, ymin, xmax, ymax)`, or at `("road", fraction)`.

        It replaces a report of the same id and time. For many rows, `Transaction.load` is far quicker.
        """
        values: Any = place
        is_on_road = isinstance(values, tuple | list) and len(values) == 2 and isinstance(values[0], str)
        values = tuple(values) if is_on_road else coordinates(values)
        if len(values) not in (2, 4):
            raise InputError(f"a place has two or four coordinates, not {len(values)}")
        cells = [(name, _plain(value)) for name, value in (attributes or {}).items()]
        self._native.insert(self._name, (id_text(id), time_text(time), values), cells)

    def remove(self, id: Id, time: Time) -> None:
        """Says that an object is gone from then on, until it reports again."""
        self._native.insert(self._name, (id_text(id), time_text(time), None), [])

    def delete(self, id: Id, *, start: Time | None = None, end: Time | None = None) -> int:
        """Deletes an object's reports of a period as if they were never made, and returns how many went."""
        return self._native.delete(self._name, id_text(id), optional_time(start), optional_time(end))

    def expire(self, before: Time) -> int:
        """Deletes what is older, except the reports that still hold then, and returns how many went."""
        return self._native.expire(self._name, time_text(before))

    def set_road(
        self, road: Id, line: Iterable[Point] | Geometry, *, at: Time | None = None, one_way: bool = False
    ) -> None:
        """Gives a road a polyline from a time on, or one that has always been there.

        Matching follows a `one_way` road only from its first point to its last.
        """
        geometry: Any = getattr(line, "__geo_interface__", {"type": "LineString", "coordinates": line})
        if geometry["type"] != "LineString":
            raise InputError(f"a road is a LineString, not a {geometry['type']}")
        points = [(x, y) for x, y, *_ in map(coordinates, geometry["coordinates"])]
        self._native.set_road(self._name, id_text(road), points, optional_time(at), one_way)

    def close_road(self, road: Id, *, at: Time) -> None:
        """Closes a road from a time on. Objects on it are absent meanwhile."""
        self._native.set_road(self._name, id_text(road), None, time_text(at), False)

    def load_roads(self, path: Path, *, at: Time | None = None, id: str | None = None) -> int:
        """Sets or closes the roads of a file of GeoJSON or OpenStreetMap's PBF, and returns how many.

        `id` names the property with the roads' ids; by default a feature's own id wins. If it fails, the
        transaction ends.
        """
        count, notes = self._native.load_roads(self._name, path, optional_time(at), id)
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return count


def _plain(value: Any) -> object:
    """A NumPy value as Python's own, a missing one as None, a time or a period as text, and a duration as seconds."""
    if str(value) in ("<NA>", "NaT") and not isinstance(value, str):
        return None
    if hasattr(value, "freqstr") and not hasattr(value, "isoformat"):
        return str(value)
    if isinstance(value, timedelta) or getattr(getattr(value, "dtype", None), "kind", None) == "m":
        return int(duration_text(value).removesuffix("us")) / 1e6
    value = value.item() if hasattr(value, "item") and value.dtype.kind != "M" else value
    return time_text(value) if hasattr(value, "isoformat") or hasattr(value, "dtype") else value


class Transaction:
    """The one writer. Its `with` block commits all of its changes, or after an exception none."""

    def __init__(self, native: _sest.Transaction) -> None:
        self._native, self._has_ended = native, False

    def collection(self, name: str | None = None) -> Writer:
        """A collection to change. The name may be left out if there is only one."""
        return Writer(self._native, choose(self._native.names(), name))

    @explaining(Settings)
    def create(
        self,
        name: str = "main",
        *,
        shape: Literal["point", "rectangle", "road"] | None = None,
        **settings: Unpack[Settings],
    ) -> Writer:
        """Makes a collection, by default of geographic points on a utc clock; or opens one with these settings."""
        self._native.create(name, keywords({"shape": shape, **settings}, Settings.__optional_keys__ | {"shape"}))
        return Writer(self._native, name)

    @explaining(LoadOptions, Settings)
    def load(self, *data: Data, collection: str | None = None, **options: Unpack[LoadOptions]) -> Loaded:
        """Adds the rows of files and tables, in any order, and makes the collection if it is missing.

        A file may be anything that `sest import` reads. A table is anything with `__arrow_c_stream__`, or a
        GeoDataFrame. If a row is refused, the transaction ends with nothing changed.
        """
        return warned(self._load(data, keywords(options, LoadOptions.__optional_keys__), collection))

    def _load(self, data: Sequence[Data], words: Words, collection: str | None = None) -> Loaded:
        if not data:
            raise TypeError("load needs a file or a table")
        sources = [source(each, words) for each in data]
        fields = self._native.load(choose(self._native.names(), collection, may_be_new=True), sources, words)
        columns, times = fields.pop("attributes"), {name: fields.pop(name) for name in ("date_order", "time_unit")}
        names, lost = [name for name, *_ in columns], fields.pop("warnings")
        return Loaded(**fields, attributes=names, _warnings=lost, _sources=columns, _times=times)

    def commit(self) -> None:
        """Keeps all changes. They are on the disk when it returns."""
        self._has_ended = True
        self._native.commit()

    def rollback(self) -> None:
        """Keeps none."""
        self._has_ended = True
        self._native.rollback()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is None and not self._has_ended:
            self.commit()
        self.rollback()
