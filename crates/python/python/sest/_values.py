"""Python's values as the words that the engine reads, and ticks as Python's values."""

import json
import operator
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from os import PathLike
from typing import Any, Protocol, SupportsIndex, TypeAlias

from ._errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)


class Geometry(Protocol):
    """Such as a Shapely geometry or a GeoDataFrame."""

    @property
    def __geo_interface__(self) -> Mapping[str, Any]: ...


class NumpyValue(Protocol):
    """Such as a `datetime64`."""

    @property
    def dtype(self) -> Any: ...


Path: TypeAlias = str | PathLike[str]
Id: TypeAlias = str | SupportsIndex | float
Time: TypeAlias = date | str | float | NumpyValue
Duration: TypeAlias = timedelta | str | float | NumpyValue
Distance: TypeAlias = float | str
Point: TypeAlias = Iterable[float] | Geometry


@dataclass(frozen=True)
class Circle:
    """All within `radius` of `centre`. In geographic space the radius is metres, or like "3km" or "2nm"."""

    centre: Point
    radius: Distance


Region: TypeAlias = Iterable[float] | Circle | Geometry | Mapping[str, Any] | str | None


def id_text(id: Id) -> str:
    """A whole number stands for its digits."""
    if isinstance(id, str):
        return id
    if isinstance(id, float) and id.is_integer() and abs(id) < 1e15:
        return str(int(id))
    if isinstance(id, bool) or not isinstance(id, SupportsIndex):
        raise InputError(f"an id is text or a whole number, not {id!r}")
    return str(operator.index(id))


def _numpy_kind(value: object) -> str | None:
    return getattr(getattr(value, "dtype", None), "kind", None)


def time_text(time: Any) -> str:
    """A number is a tick, or on a utc clock Unix seconds. A time without a zone is UTC."""
    if isinstance(time, date):
        return time.isoformat()
    if time is None:
        raise InputError("a time is needed, not None")
    return str(time.astype("datetime64[us]") if _numpy_kind(time) == "M" else time)


def optional_time(time: Time | None) -> str | None:
    """None is an open end."""
    return None if time is None else time_text(time)


def duration_text(duration: Any) -> str:
    """A number is ticks, or on a utc clock seconds."""
    if isinstance(duration, timedelta):
        return f"{duration // _MICROSECOND}us"
    if _numpy_kind(duration) == "m":
        return f"{duration.astype('timedelta64[us]').astype('int64')}us"
    return str(duration)


def instant(micros: int) -> datetime:
    """A tick of a utc clock."""
    return _EPOCH + micros * _MICROSECOND


def coordinates(point: Any) -> tuple[float, ...]:
    """Of a sequence of numbers, or of a point geometry less its height."""
    if not hasattr(point, "__geo_interface__"):
        return tuple(map(float, point))
    if (geometry := point.__geo_interface__)["type"] != "Point":
        raise InputError(f"a point is needed, not a {geometry['type']}")
    return tuple(map(float, geometry["coordinates"][:2]))


def point_text(point: Point) -> str:
    """Numbers with commas between them, and every digit."""
    return ",".join(map(repr, coordinates(point)))


def region_words(region: Region) -> tuple[str, str] | None:
    """Its form, and the text that goes with that."""
    region = getattr(region, "__geo_interface__", region)
    match region:
        case None:
            return None
        case Circle(centre, radius):
            return "circle", f"{point_text(centre)},{radius}"
        case str():
            return "polygon", region
        case Mapping():
            return "polygon", json.dumps(_geometry(region), separators=(",", ":"))
    return "bbox", point_text(region)


def _geometry(geojson: Mapping[str, Any]) -> Any:
    """Without properties, which JSON may have no form for."""
    if geojson.get("type") == "FeatureCollection":
        geometries = [_geometry(feature) for feature in geojson["features"]]
        return {"type": "GeometryCollection", "geometries": [each for each in geometries if each]}
    return geojson["geometry"] if geojson.get("type") == "Feature" else dict(geojson)
