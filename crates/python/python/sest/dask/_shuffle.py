"""Brings each shard's rows into one partition, in the order in which they came."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa

from .._errors import InputError
from .._values import id_text
from ._manifest import shard_of

_SHARD = "__sest_shard"
_ORDER = "__sest_order"
# An order is the number of a partition of the frame, and then so many bits of a row in it.
_ROW_BITS = 36


def by_shard(frame: dd.DataFrame, id_column: str, shards: int) -> list[Any]:
    """A delayed partition for each shard, for `rows`."""
    meta = frame._meta.assign(**{_SHARD: np.int64(0), _ORDER: np.int64(0)})
    marked = frame.map_partitions(_mark, id_column, shards, meta=meta)
    partitions: list[Any] = marked.set_index(_SHARD, divisions=list(range(shards + 1))).to_delayed()
    return partitions


def _mark(
    rows: pd.DataFrame, id_column: str, shards: int, partition_info: dict[str, Any] | None = None
) -> pd.DataFrame:
    codes, ids = pd.factorize(rows[id_column])
    # A missing id has the code -1. Its row goes to the first shard, to be refused or skipped there.
    places = np.array([*(shard_of(id_text(id), shards) for id in ids.tolist()), 0], dtype=np.int64)
    first = (partition_info or {}).get("number", 0) << _ROW_BITS
    return rows.assign(**{_SHARD: places[codes], _ORDER: np.arange(first, first + len(rows), dtype=np.int64)})


def rows(partition: pd.DataFrame) -> pa.Table:
    """In their first order, since of two rows for one id and time the later wins."""
    table = pa.Table.from_pandas(partition, preserve_index=False)
    return table.take(np.argsort(partition[_ORDER].to_numpy(), kind="stable")).drop_columns(_ORDER)


@contextmanager
def naming_origins(partition: pd.DataFrame) -> Iterator[None]:
    """Has an error about one of the `rows` say where in the frame it came from."""

    def origin(place: re.Match[str]) -> str:
        number, row = divmod(int(np.sort(partition[_ORDER].to_numpy())[int(place[1]) - 1]), 1 << _ROW_BITS)
        return f"partition {number}, row {row + 1}"

    try:
        yield
    except InputError as error:
        raise InputError(re.sub(r"^the table, row (\d+)", origin, str(error))) from None
