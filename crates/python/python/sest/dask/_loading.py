"""Has every shard read its rows as one file would: a trial settles the guesses, and the outcomes must agree."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import dask.dataframe as dd
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

import sest

from .._errors import InputError
from .._frames import need
from .._options import PLACES, Words, keywords, note_geometry
from . import _shuffle

Options = dict[str, Any]

# The kinds of attribute that are not the names of Arrow types. Huge integers are those that floats do not hold.
ARROW_TYPES = {"null": "large_string", "huge": "int64"}

_SAMPLE_ROWS = 1000
_TIME_FORMS = {"time_unit", "time_format", "day_first", "month_first"}


@dataclass(frozen=True)
class Outcome:
    """How one shard read its rows."""

    kinds: dict[str, str] = field(default_factory=dict)
    times: dict[str, str | None] = field(default_factory=dict)


def words(options: Options) -> Words:
    """In a form that JSON holds, and that a load takes."""
    return keywords(options, sest.LoadOptions.__optional_keys__ | {"crs_is_stated"})


def lasting(options: Options) -> Options:
    """Those that say how the frame's columns are read."""
    passing = sest.Settings.__optional_keys__ | {"skip_bad_rows"}
    return words({name: value for name, value in options.items() if name not in passing})


def with_defaults(options: Options, defaults: Options) -> Options:
    """An option replaces the defaults that it would contradict."""
    replaced = {name for group in (PLACES, _TIME_FORMS) if not group.isdisjoint(options) for name in group}
    return {name: value for name, value in defaults.items() if name not in replaced} | options


def prepared(frame: Any, options: Options) -> tuple[dd.DataFrame, Options]:
    """With a named index as a column, and geometries as WKB. What those know of themselves goes into the options."""
    if not isinstance(frame, dd.DataFrame | pd.DataFrame):
        raise TypeError(f"a data frame of Dask, pandas or GeoPandas is needed, not a {type(frame).__name__}")
    if isinstance(frame, pd.DataFrame):
        spread, meta = dd.from_pandas(_as_wkb(frame), npartitions=1, sort=False), frame
    else:
        meta = frame._meta
        spread = frame.map_partitions(_as_wkb, meta=_as_wkb(meta)) if _geometries(meta) else frame
    return spread.reset_index(drop=spread.index.name in (None, *spread.columns)), _noted(meta, options)


def _geometries(frame: Any) -> list[str]:
    return [name for name, kind in frame.dtypes.items() if str(kind) == "geometry"]


def _noted(frame: Any, options: Options) -> Options:
    if not (geometries := _geometries(frame)):
        return options
    noted = words(options)
    (active,) = noted.get("geometry", [getattr(frame, "active_geometry_name", None) or geometries[0]])
    note_geometry(active, frame[active].array.crs if active in geometries else None, noted)
    return noted | options


def _as_wkb(rows: Any) -> pd.DataFrame:
    plain, binary = pd.DataFrame(rows).copy(deep=False), pd.ArrowDtype(pa.binary())
    for name in _geometries(plain):
        plain[name] = pd.array(need("shapely").to_wkb(plain[name].to_numpy()), dtype=binary)
    return plain


def trial(frame: dd.DataFrame, load: Callable[[pa.Table], sest.Loaded]) -> sest.Loaded | None:
    """Tries the first rows, and if they settle too little, their whole partition. None if the frame is empty."""
    for number in range(frame.npartitions):
        partition = frame.partitions[number]
        if (sample := partition.map_partitions(pd.DataFrame.head, _SAMPLE_ROWS).compute()).empty:
            continue
        try:
            return load(pa.Table.from_pandas(sample, preserve_index=False))
        except InputError:
            pass
        try:
            return load(pa.Table.from_pandas(partition.compute(), preserve_index=False))
        except InputError as error:
            raise InputError(str(error).replace("the table", f"partition {number}", 1)) from None
    return None


def plan(frame: dd.DataFrame, tried: sest.Loaded, shards: int, options: Options) -> tuple[Options, list[Any]]:
    """The options for every shard, and each one's rows."""
    column = {str(name).strip(): name for name in frame.columns}.get(tried.roles["id"])
    if column is None:
        raise InputError("a dataset's ids must be a column of the frame")
    for note in tried.notes:
        warnings.warn(note, stacklevel=4)
    pinned: Options = {"id": tried.roles["id"]} | ({order: True} if (order := tried._times["date_order"]) else {})
    return words(options | pinned), _shuffle.by_shard(frame, column, shards)


def load(transaction: sest.Transaction, partition: pd.DataFrame, rows: pa.Table, options: Words) -> Outcome:
    """`rows` are those of the partition."""
    if partition.empty:
        return Outcome()
    with _shuffle.naming_origins(partition):
        loaded = transaction._load([rows], dict(options))
    columns = dict(zip(map(str.strip, (flat := rows.flatten()).column_names), flat.columns, strict=True))
    return Outcome({name: _kind(kind, columns.get(column)) for name, column, kind in loaded._sources}, loaded._times)


def _kind(declared: str, values: Any) -> str:
    if declared != "int64" or values is None:
        return declared
    plain = values.cast(values.type.value_type) if pa.types.is_dictionary(values.type) else values
    least, most = (end or 0 for end in pc.min_max(plain).as_py().values())
    return "large_string" if least < -(2**63) or most >= 2**63 else "huge" if max(most, -least) > 2**53 else declared


def agreed(known: dict[str, str], outcomes: list[Outcome]) -> dict[str, str]:
    """The kinds of all attributes. Integers and floats make floats, and any other mixture text, as in one file."""
    for name, way_out in [("date_order", "day_first= or month_first="), ("time_unit", "time_unit=")]:
        if len(ways := sorted({way for each in outcomes if (way := each.times.get(name))})) > 1:
            raise InputError(f"some of the frame's times look like {' and some like '.join(ways)}: say {way_out}")
    wider = {frozenset({"int64", "float64"}): "float64", frozenset({"int64", "huge"}): "huge"}
    merged = dict(known)
    for name, kind in (item for each in outcomes for item in each.kinds.items()):
        both = frozenset({merged.get(name, kind), kind} - {"null"} or {"null"})
        merged[name] = min(both) if len(both) == 1 else wider.get(both, "large_string")
    return merged
