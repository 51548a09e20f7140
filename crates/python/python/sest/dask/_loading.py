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
from .._options import PLACES, keywords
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


def words(options: Options) -> Options:
    """In a form that JSON holds, and that `load` still takes."""
    return keywords(options, sest.LoadOptions.__optional_keys__)


def lasting(options: Options) -> Options:
    """Those that say how the frame's columns are read."""
    passing = sest.Settings.__optional_keys__ | {"skip_bad_rows"}
    return words({name: value for name, value in options.items() if name not in passing})


def with_defaults(options: Options, defaults: Options) -> Options:
    """An option replaces the defaults that it would contradict."""
    replaced = {name for group in (PLACES, _TIME_FORMS) if not group.isdisjoint(options) for name in group}
    return {name: value for name, value in defaults.items() if name not in replaced} | options


def prepared(frame: dd.DataFrame) -> dd.DataFrame:
    """With a named index as a column."""
    if not isinstance(frame, dd.DataFrame):
        raise TypeError(f"a Dask DataFrame is needed, not a {type(frame).__name__}")
    if any(str(kind) == "geometry" for kind in frame.dtypes):
        raise InputError("a dataset takes no Shapely objects: give columns of coordinates, or of WKB with space=")
    return frame.reset_index(drop=frame.index.name in (None, *frame.columns))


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


def load(transaction: sest.Transaction, partition: pd.DataFrame, rows: pa.Table, options: Options) -> Outcome:
    """`rows` are those of the partition."""
    if partition.empty:
        return Outcome()
    with _shuffle.naming_origins(partition):
        loaded = transaction.load(rows, **options)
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
