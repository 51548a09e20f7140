"""Arrow tables as the frames of other libraries. None of them is imported before it is needed."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import geopandas
    import movingpandas
    import pandas
    import pyarrow


def need(module: str) -> Any:
    """An optional dependency."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"this needs {module}: pip install {module}", name=error.name) from error


def as_pandas(table: pyarrow.Table) -> pandas.DataFrame:
    """A column's type follows the schema alone, and not whether this table has nulls.

    It converts column by column, since pyarrow's own way takes milliseconds for the smallest table.
    """
    fields = zip(table.schema, table.columns, strict=True)
    columns = {field.name: _values(column, _dtype(field.type, field.nullable)) for field, column in fields}
    frame: pandas.DataFrame = need("pandas").DataFrame(columns, copy=False)
    return frame


@cache
def _dtype(kind: pyarrow.DataType, is_nullable: bool) -> Any:
    pa, pd = need("pyarrow"), need("pandas")
    masked = {pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()} if is_nullable else {}
    return pa.schema([("it", kind)]).empty_table().to_pandas(types_mapper=masked.get)["it"].dtype


def _values(column: pyarrow.ChunkedArray, dtype: Any) -> Any:
    """Arrow's own buffers cannot be written to, so what would share them is copied."""
    if hasattr(dtype, "__from_arrow__"):
        return dtype.__from_arrow__(column).copy()
    if dtype.kind == "O":
        return column.to_pandas()
    values = column.to_numpy()
    return values if values.flags.writeable else values.copy()


def as_trajectories(reports: geopandas.GeoDataFrame, is_joined: Any) -> movingpandas.TrajectoryCollection:
    """`is_joined` says of each report whether it goes on from the one before."""
    movingpandas = need("movingpandas")
    tracks = [
        movingpandas.Trajectory(track.copy(), name, traj_id_col="id", obj_id=id, t="time")
        for id, name, track in _named_tracks(reports, (~is_joined).cumsum())
    ]
    return movingpandas.TrajectoryCollection(tracks)


def _named_tracks(reports: pandas.DataFrame, numbers: Any) -> Iterator[tuple[Any, Any, pandas.DataFrame]]:
    by_object: dict[Any, list[pandas.DataFrame]] = {}
    for _, track in reports.groupby(numbers):
        if len(track) > 1:
            by_object.setdefault(track["id"].iloc[0], []).append(track)
    for id, tracks in by_object.items():
        for number, track in enumerate(tracks):
            yield id, id if len(tracks) == 1 else f"{id}_{number}", track
