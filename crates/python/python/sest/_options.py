"""The keywords of `create` and `load`, and what can be loaded."""

import inspect
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict, TypeVar

from . import _sest
from ._errors import InputError
from ._origins import loadable
from ._values import Distance, Duration, Path, crs_name, duration_text

_Function = TypeVar("_Function", bound=Callable[..., object])
Words: TypeAlias = dict[str, list[str]]


class Settings(TypedDict, total=False):
    """What is chosen when a collection is made. `Database.compact` can change some later.

    space: "geographic" for degrees on the globe, or "planar".
    clock: "utc" for dates and times, or "ticks" for whole numbers such as frames.
    motion: between two reports an object stays put ("step", the default) or moves in a straight line ("linear").
    max_gap: the longest silence across which two reports are joined; by default any.
    hold: how long a report stays valid if it is not joined to a next one; by default the max gap. 0 is its own instant.
    crs: the reference system of the coordinates, such as "EPSG:32631"; by default what the data says.
    decimals: rounds coordinates to so many, for a smaller file.
    method: the index, by default "sest-l".
    """

    space: Literal["planar", "geographic"]
    clock: Literal["ticks", "utc"]
    motion: Literal["step", "linear"]
    max_gap: Duration | None
    hold: Duration | None
    crs: Any
    decimals: int | None
    method: str


class LoadOptions(Settings, total=False):
    """How to read rows: the flags of `sest import`. Whatever is left out is guessed.

    id: the column of ids.
    id_from_file: each file is one object, named after the file.
    time: its column; or a date and a time of day; or a year, a month, a day and any of an hour, a minute and a second.
    x, y: the columns of a point; in degrees, longitude and latitude.
    box: the columns of xmin, ymin, xmax and ymax.
    box_size: the columns of left, top, width and height.
    geometry: a column of WKT, WKB or GeoJSON.
    lat_lon, lon_lat: one column with both coordinates in each cell, in that order.
    road, fraction: the columns of a place on a road.
    snap: puts each point on the nearest road within this distance.
    match: stores each track as its likeliest way over the roads within this distance of its points; True is 50 m.
    removed: the column that says that an object is gone.
    columns: names for the columns of a file with no header.
    keep: the attributes to store, which may be none; by default every other column.
    text: the columns that stay as they are written, even if they look like numbers.
    time_unit: of times that are bare numbers: "s", "ms", "us" or "ns".
    time_format: of times that are text, as for `strptime`.
    timezone: the zone of times that have none; by default UTC.
    day_first, month_first: how to read a date such as 01/02/2024.
    encoding: of a text file, such as "windows-1252".
    delimiter: what separates a file's columns.
    skip_lines: how many lines come before the header.
    records: the list that holds the records of a JSON file, such as "result.track".
    keep_invalid: stores the rows that their file marks as invalid or as outliers.
    verbatim: leaves the ' before a cell that a spreadsheet would run.
    skip_bad_rows: counts the rows that cannot be read, in place of refusing the load.
    """

    id: str
    id_from_file: bool
    time: str | Sequence[str]
    x: str
    y: str
    box: Sequence[str]
    box_size: Sequence[str]
    geometry: str
    lat_lon: str
    lon_lat: str
    road: str
    fraction: str
    snap: Distance
    match: bool | Distance
    removed: str
    columns: Sequence[str]
    keep: Sequence[str]
    text: Sequence[str]
    time_unit: Literal["s", "ms", "us", "ns"]
    time_format: str
    timezone: str
    day_first: bool
    month_first: bool
    encoding: str
    delimiter: str
    skip_lines: int
    records: str
    keep_invalid: bool
    verbatim: bool
    skip_bad_rows: bool


def explaining(*options: type) -> Callable[[_Function], _Function]:
    """Adds what those classes say of their keywords to a function's help."""

    def explain(function: _Function) -> _Function:
        function.__doc__ = "\n\n".join(inspect.cleandoc(it.__doc__ or "") for it in (function, *options))
        return function

    return explain


class ArrowTable(Protocol):
    """Such as a data frame of pandas or Polars, a pyarrow table or reader, or a DuckDB relation."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Data: TypeAlias = Path | ArrowTable

PLACES = {"x", "y", "box", "box_size", "geometry", "lat_lon", "lon_lat", "road", "fraction"}
_TEXT: dict[str, Callable[[Any], str]] = {"max_gap": duration_text, "hold": duration_text, "crs": crs_name}


def keywords(given: Mapping[str, Any], known: frozenset[str]) -> Words:
    """Each as a list of words. A switch that is on has none, and one that is off is left out."""
    words: Words = {}
    for name, value in given.items():
        if name not in known:
            raise TypeError(f"there is no option {name!r}.{_sest.near_miss(name, sorted(known))}")
        if isinstance(value, list | tuple):
            words[name] = list(map(str, value))
        elif value is not None and value is not False:
            words[name] = [] if value is True else [_TEXT.get(name, str)(value)]
    return words


def source(data: Any, words: Words) -> object:
    """What the native module reads. What a GeoDataFrame knows of itself goes into `words`."""
    if isinstance(data, str | os.PathLike):
        return os.fspath(data)
    if getattr(data, "active_geometry_name", None) is not None:
        note_geometry(data.active_geometry_name, data.crs, words)
        data = data.to_arrow()
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(f"cannot load a {type(data).__name__}: give a path, or a table such as a data frame")
    return _Exported(loadable(data).__arrow_c_stream__())


def note_geometry(column: str, crs: Any, words: Words) -> None:
    """A frame's geometries are its shapes, unless other columns are named."""
    if PLACES.isdisjoint(words):
        words["geometry"] = [column]
    if "geometry" in words and crs is not None:
        _note_crs(crs_name(crs), words)


def _note_crs(name: str, words: Words) -> None:
    """`space=` overrules what a frame says."""
    if words.get("space", [None])[0] not in (None, "geographic" if name == "EPSG:4326" else "planar"):
        return
    if "crs" not in words:
        words |= {"crs": [name], "crs_is_stated": []}
    if not _sest.is_same_crs(other := words["crs"][0], name):
        raise InputError(f"a frame is in {name}, but the load is in {other}: transform it first, with to_crs")


class _Exported:
    """A stream that has been asked for already, so that a table's own error reaches the caller as it is."""

    def __init__(self, capsule: object) -> None:
        self._capsule = capsule

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._capsule
