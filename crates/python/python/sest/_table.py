"""An answer, and its ways out to other libraries. None of them is imported before it is needed."""

from __future__ import annotations

import html
import importlib
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import TYPE_CHECKING, Any

from . import _sest
from ._errors import InputError
from ._values import crs_name, instant

if TYPE_CHECKING:
    import geopandas
    import movingpandas
    import pandas
    import polars
    import pyarrow

_SHOWN_ROWS = 10


def _need(module: str) -> Any:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"this needs {module}: pip install {module}", name=error.name) from error


def as_pandas(table: pyarrow.Table) -> pandas.DataFrame:
    """A column's type follows the schema alone, and not whether this table has nulls."""
    pa, pd = _need("pyarrow"), _need("pandas")
    frame = table.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype(), pa.bool_(): pd.BooleanDtype()}.get)
    plain = {pa.int64(): "int64", pa.bool_(): "bool"}
    required = {field.name: plain[field.type] for field in table.schema if field.type in plain and not field.nullable}
    converted: pandas.DataFrame = frame.astype(required) if required else frame
    return converted


@dataclass(frozen=True, kw_only=True)
class Stats:
    """What a query cost."""

    pages_read: int
    """Every page that it asked for, cached or not."""
    disk_reads: int
    """Those that had to be fetched from the file."""
    by_kind: dict[str, int]


class Table:
    """An answer, in memory as Arrow columns. pyarrow, Polars and DuckDB take it as it is, and iterating gives dicts."""

    def __init__(self, native: _sest.Table) -> None:
        self._native = native

    @property
    def columns(self) -> list[str]:
        """The names of its columns."""
        return [name for name, _ in self._native.columns()]

    @property
    def stats(self) -> Stats:
        """The pages that the query read."""
        pages_read, disk_reads, by_kind = self._native.stats()
        return Stats(pages_read=pages_read, disk_reads=disk_reads, by_kind=dict(by_kind))

    def __len__(self) -> int:
        return len(self._native)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self._native.columns()
        for row in range(len(self)):
            cells = zip(columns, self._native.row(row), strict=True)
            yield {name: instant(cell) if is_utc and cell is not None else cell for (name, is_utc), cell in cells}

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.stream()

    def to_arrow(self) -> pyarrow.Table:
        """As a pyarrow table, without a copy."""
        return _need("pyarrow").table(self)

    def to_polars(self) -> polars.DataFrame:
        """As a Polars data frame."""
        return _need("polars").DataFrame(self)

    def to_pandas(self) -> pandas.DataFrame:
        """As a pandas data frame. Whole numbers that may be missing stay whole."""
        return as_pandas(self.to_arrow())

    def to_geopandas(self, crs: Any = None) -> geopandas.GeoDataFrame:
        """With a `geometry` in place of the coordinates or of `wkt`. `crs` is that of planar ones, if
        the collection does not know it.
        """
        names = self.columns[slice(*self._native.shape)]
        if not names and "wkt" not in self.columns:
            raise InputError("this answer has no positions: ask for a slice, reports, or trips or cells with wkt=True")
        geopandas, shapely, frame = _need("geopandas"), _need("shapely"), self.to_pandas()
        if not names:
            outlines = shapely.from_wkt(list(frame.pop("wkt")))
            return geopandas.GeoDataFrame(frame, geometry=outlines, crs=self._crs(crs))
        edges = [frame.pop(name).to_numpy() for name in names]
        if len(edges) == 4:
            # A box across the antimeridian runs on past 180.
            edges[2] = edges[2] + 360 * (edges[0] > edges[2])
        geometry = shapely.points(*edges) if len(edges) == 2 else shapely.box(*edges)
        geometry[_need("numpy").isnan(edges[0])] = None
        frame = frame.rename(columns={"geometry": "geometry_1"})
        return geopandas.GeoDataFrame(frame, geometry=geometry, crs=self._crs(crs))

    def _crs(self, given: Any) -> Any:
        if self._native.is_geographic or self._native.crs is None:
            return "EPSG:4326" if self._native.is_geographic else given
        pyproj = _need("pyproj")
        if given is not None and not _sest.is_same_crs(crs_name(pyproj.CRS(given)), self._native.crs):
            raise InputError(f"the collection is in {self._native.crs}, not {given}: use to_crs on the frame")
        try:
            return given or pyproj.CRS(self._native.crs)
        except pyproj.exceptions.CRSError:
            # Any name may be kept, such as that of a factory's floor.
            return None

    def to_movingpandas(
        self, crs: Any = None, tick: timedelta = timedelta(seconds=1)
    ) -> movingpandas.TrajectoryCollection:
        """Reports as a trajectory for each object that has two or more.

        Times are UTC without a zone, as MovingPandas wants them; ticks become times that far apart from 1970 on. A
        rectangle becomes its centre, and removals are left out.
        """
        if self.columns[:2] != ["id", "time"]:
            raise InputError("this answer has no reports: ask for a trajectory or reports")
        frame, pd, shapely = self.to_geopandas(crs), _need("pandas"), _need("shapely")
        frame = frame[frame.geometry.notna()].copy()
        is_utc = self._native.columns()[1][1]
        frame["time"] = (
            frame["time"].dt.tz_localize(None) if is_utc else pd.Timestamp(0) + frame["time"] * pd.Timedelta(tick)
        )
        frame = frame.set_geometry(shapely.centroid(frame.geometry.to_numpy()), crs=frame.crs)
        return _need("movingpandas").TrajectoryCollection(frame, "id", t="time")

    def _preview(self) -> tuple[list[list[str]], str]:
        def text(cell: object) -> str:
            shown = "" if cell is None else str(cell)
            return shown if shown.isprintable() else repr(shown)

        rows = [self.columns, *(row.values() for row in islice(self, _SHOWN_ROWS))]
        return [
            [text(cell) for cell in row] for row in rows
        ], f"{len(self):,} rows, {self.stats.pages_read:,} pages read"

    def __repr__(self) -> str:
        rows, total = self._preview()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), f"[{total}]"])

    def _repr_html_(self) -> str:
        (header, *rows), total = self._preview()

        def line(tag: str, cells: list[str]) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        return f"<table>{line('th', header)}{''.join(line('td', row) for row in rows)}</table><p>{total}</p>"
