"""The keywords of `create` and `load`, and what can be loaded."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from . import _sest
from ._errors import InputError
from ._values import Distance, Duration, Path, crs_name, duration_text


class Settings(TypedDict, total=False):
    """What is chosen when a collection is made. `Database.compact` can change some later."""

    space: Literal["planar", "geographic"]
    clock: Literal["ticks", "utc"]
    motion: Literal["step", "linear"]
    """Between two reports an object stays put, which is the default, or moves in a straight line."""
    max_gap: Duration | None
    """The longest silence across which two reports are joined; by default any."""
    hold: Duration | None
    """How long a report stays valid if it is not joined to a next one; by default the max gap. 0 is its own instant."""
    crs: Any
    """The reference system of the coordinates, such as "EPSG:32631"; by default what the data says."""
    decimals: int | None
    """Rounds coordinates, for a smaller file."""
    method: str


class LoadOptions(Settings, total=False):
    """How to read rows: the flags of `sest import`. Whatever is left out is guessed."""

    id: str
    id_from_file: bool
    time: str | Sequence[str]
    """A column; a date and a time of day; or a year, a month, a day and any of an hour, a minute and a second."""
    x: str
    y: str
    box: Sequence[str]
    """The columns of xmin, ymin, xmax and ymax."""
    box_size: Sequence[str]
    """The columns of left, top, width and height."""
    geometry: str
    lat_lon: str
    """One column with a latitude and then a longitude in each cell."""
    lon_lat: str
    road: str
    fraction: str
    snap: Distance
    match: bool | Distance
    """Stores each track as its likeliest way over the roads within this distance of its points; True is 50 m."""
    removed: str
    columns: Sequence[str]
    """Names for the columns of a file with no header."""
    keep: Sequence[str]
    """The attributes to store, which may be none; by default every other column."""
    text: Sequence[str]
    """The columns that stay as they are written, even if they look like numbers."""
    time_unit: Literal["s", "ms", "us", "ns"]
    time_format: str
    timezone: str
    """The zone of times that have none; by default UTC."""
    day_first: bool
    month_first: bool
    encoding: str
    delimiter: str
    skip_lines: int
    """How many lines come before the header."""
    records: str
    """The list that holds the records of a JSON file, such as "result.track"."""
    keep_invalid: bool
    """Stores the rows that their file marks as invalid or as outliers."""
    verbatim: bool
    skip_bad_rows: bool


class ArrowTable(Protocol):
    """Such as a data frame of pandas or Polars, a pyarrow table or reader, or a DuckDB relation."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Data: TypeAlias = Path | ArrowTable

PLACES = {"x", "y", "box", "box_size", "geometry", "lat_lon", "lon_lat", "road", "fraction"}
_TEXT: dict[str, Callable[[Any], str]] = {"max_gap": duration_text, "hold": duration_text, "crs": crs_name}


def keywords(given: Mapping[str, Any], known: frozenset[str]) -> dict[str, list[str]]:
    """Each as a list of words. A switch that is on has none, and one that is off is left out."""
    words: dict[str, list[str]] = {}
    for name, value in given.items():
        if name not in known:
            raise TypeError(f"there is no option {name!r}.{_sest.near_miss(name, sorted(known))}")
        if isinstance(value, list | tuple):
            words[name] = list(map(str, value))
        elif value is not None and value is not False:
            words[name] = [] if value is True else [_TEXT.get(name, str)(value)]
    return words


def source(data: Any, words: dict[str, list[str]]) -> object:
    """What the native module reads. What a GeoDataFrame knows of itself goes into `words`."""
    if isinstance(data, str | os.PathLike):
        return os.fspath(data)
    if getattr(data, "active_geometry_name", None) is not None:
        if PLACES.isdisjoint(words):
            words["geometry"] = [data.active_geometry_name]
        if "geometry" in words and data.crs is not None:
            _note_crs(crs_name(data.crs), words)
        return data.to_arrow()
    if not hasattr(data, "__arrow_c_stream__"):
        raise TypeError(f"cannot load a {type(data).__name__}: give a path, or a table such as a data frame")
    return _Exported(data.__arrow_c_stream__())


def _note_crs(name: str, words: dict[str, list[str]]) -> None:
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
