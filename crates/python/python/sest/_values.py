"""Python's values as the words that the engine reads, and ticks as Python's values."""

from __future__ import annotations

import json
import math
import operator
import pathlib
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from os import PathLike
from typing import Any, Protocol, SupportsIndex, TypeAlias

from ._errors import InputError

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND = timedelta(microseconds=1)
_CRS_BYTES = 127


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
    """All within `radius` of `centre`. In geographic space the radius is metres, or like "3km", "2nm" or "5mi"."""

    centre: Point
    radius: Distance


Region: TypeAlias = Iterable[float] | Circle | Geometry | Mapping[str, Any] | str | None
Features: TypeAlias = Geometry | Mapping[str, Any] | Path
Zones: TypeAlias = Features | Mapping[Any, Any]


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
    """A number is a tick, or on a utc clock Unix seconds. A time without a zone is UTC. Text may be "now" or "-7d"."""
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
    stated, region = _crs_member(region), getattr(region, "__geo_interface__", region)
    match region:
        case None:
            return None
        case Circle(centre, radius):
            return "circle", f"{point_text(centre)},{radius}"
        case str():
            return "polygon", region
        case Mapping():
            return "polygon", json.dumps({**_geometry(region), **stated}, separators=(",", ":"))
    return "bbox", point_text(region)


def crs_name(crs: Any) -> str:
    """The name that a collection keeps for a reference system, given as text, an EPSG code or one of pyproj."""
    if not hasattr(crs, "to_authority"):
        return str(crs)
    if crs.is_geographic:
        return "EPSG:4326"
    if authority := crs.to_authority():
        return ":".join(authority)
    # A definition that is too long to keep can still be told from others.
    text: str = crs.to_string()
    return text if len(text.encode()) <= _CRS_BYTES else f"{crs.name[:20]} #{zlib.crc32(crs.to_wkt().encode()):08x}"


def _crs_member(shapes: Any) -> dict[str, Any]:
    """What a GeoDataFrame, a GeoSeries or GeoJSON says of its reference system, as GeoJSON says it."""
    if isinstance(shapes, Mapping):
        return {"crs": shapes["crs"]} if "crs" in shapes else {}
    crs = getattr(shapes, "crs", None)
    return {} if crs is None else {"crs": {"type": "name", "properties": {"name": crs_name(crs)}}}


def geojson_text(features: Features) -> str:
    """Of text, a file, or anything with `__geo_interface__`."""
    if isinstance(features, str | PathLike):
        is_text = isinstance(features, str) and features.lstrip().startswith("{")
        return str(features) if is_text else pathlib.Path(features).read_text(encoding="utf-8-sig")
    geojson: Any = getattr(features, "__geo_interface__", features)
    return json.dumps({**_without_nans(geojson), **_crs_member(features)}, separators=(",", ":"), default=str)


def zone_words(zones: Zones) -> str | list[tuple[str, str, str]]:
    """GeoJSON, or of a mapping from names to regions each name, form and text."""
    if isinstance(zones, str | PathLike):
        return geojson_text(zones)
    features: Any = getattr(zones, "__geo_interface__", zones)
    if not isinstance(features, Mapping):
        raise TypeError(f"zones are a GeoDataFrame, GeoJSON or a mapping of regions, not {type(zones).__name__}")
    if isinstance(features.get("type"), str) and features["type"] in ("FeatureCollection", "Feature"):
        return geojson_text(zones)
    if not features or any(region is None for region in features.values()):
        raise InputError("zones need at least one name, and a region for each")
    return [(id_text(name), *words) for name, region in features.items() if (words := region_words(region))]


def _without_nans(geojson: Mapping[str, Any]) -> dict[str, Any]:
    """JSON has no NaN, which pandas has for a missing property and for the bounds of an empty geometry."""
    plain = {key: value for key, value in geojson.items() if key != "bbox"}
    if "features" in plain:
        return plain | {"features": list(map(_without_nans, plain["features"]))}
    properties = (plain.get("properties") or {}).items()
    finite = {str(key): it for key, it in properties if not isinstance(it, float) or math.isfinite(it)}
    return plain | {"properties": finite}


def _geometry(geojson: Mapping[str, Any]) -> Any:
    """Without properties, which JSON may have no form for."""
    if geojson.get("type") == "FeatureCollection":
        geometries = [_geometry(feature) for feature in geojson["features"]]
        return {"type": "GeometryCollection", "geometries": [each for each in geometries if each]}
    return geojson["geometry"] if geojson.get("type") == "Feature" else dict(geojson)
