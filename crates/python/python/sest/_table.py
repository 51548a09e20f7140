"""An answer, and its ways out to other libraries."""

from __future__ import annotations

import html
import operator
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import islice
from typing import TYPE_CHECKING, Any, overload

from . import _sest
from ._errors import InputError
from ._frames import as_pandas, as_trajectories, need
from ._origins import restored
from ._values import crs_name, instant

if TYPE_CHECKING:
    import geopandas
    import movingpandas
    import pandas
    import polars
    import pyarrow

_SHOWN_ROWS = 10


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What a table knows besides its rows."""

    shape: tuple[int, int]
    """The first column of the shape, and the first after it."""
    is_geographic: bool
    crs: str | None
    max_gap: int | None
    origins: list[tuple[str, str]]
    """The columns that were loaded with another type, and that type."""
    pages_read: int
    disk_reads: int
    by_kind: list[tuple[str, int]]


@dataclass(frozen=True, kw_only=True)
class Stats:
    """What a query cost."""

    pages_read: int
    """Every page that it asked for, cached or not."""
    disk_reads: int
    """Those that had to be fetched from the file."""
    by_kind: dict[str, int]


class Table:
    """An answer, in memory as Arrow columns. pyarrow, Polars and DuckDB take it as it is, and it can be pickled.

    Iterating gives dicts, `table["id"]` gives a column as a list, and `table[0]` a row.

    Ids are text, and so are attributes that were times or periods; durations are seconds. With `as_loaded`, a
    conversion gives each the type that it had in the tables that it was loaded from.
    """

    def __init__(self, native: _sest.Table) -> None:
        self._native = native

    @property
    def _facts(self) -> Facts:
        return Facts(**self._native.facts)

    @property
    def columns(self) -> list[str]:
        """The names of its columns."""
        return [name for name, _ in self._native.columns()]

    @property
    def stats(self) -> Stats:
        """The pages that the query read."""
        facts = self._facts
        return Stats(pages_read=facts.pages_read, disk_reads=facts.disk_reads, by_kind=dict(facts.by_kind))

    def __len__(self) -> int:
        return len(self._native)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self._native.columns()
        return (self._row(row, columns) for row in range(len(self)))

    def _row(self, row: int, columns: list[tuple[str, bool]]) -> dict[str, Any]:
        cells = zip(columns, self._native.row(row), strict=True)
        return {name: instant(cell) if is_utc and cell is not None else cell for (name, is_utc), cell in cells}

    @overload
    def __getitem__(self, key: str) -> list[Any]: ...
    @overload
    def __getitem__(self, key: int) -> dict[str, Any]: ...
    def __getitem__(self, key: str | int) -> list[Any] | dict[str, Any]:
        if not isinstance(key, str):
            return self._row(range(len(self))[operator.index(key)], self._native.columns())
        if key not in (names := self.columns):
            raise KeyError(f"there is no column {key!r}, only {', '.join(names)}")
        cells, (_, is_utc) = self._native.column(at := names.index(key)), self._native.columns()[at]
        return [None if cell is None else instant(cell) for cell in cells] if is_utc else cells

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._native.stream()

    def to_arrow(self, *, as_loaded: bool = False) -> pyarrow.Table:
        """As a pyarrow table, without a copy."""
        table = need("pyarrow").RecordBatchReader.from_stream(self).read_all()
        return restored(table, self._facts.origins) if as_loaded else table

    def to_polars(self, *, as_loaded: bool = False) -> polars.DataFrame:
        """As a Polars data frame. `as_loaded` needs pyarrow, and leaves periods as text."""
        origins = [it for it in self._facts.origins if as_loaded and not it[1].startswith("period")]
        return need("polars").DataFrame(restored(self.to_arrow(), origins) if origins else self)

    def to_pandas(self, *, as_loaded: bool = False) -> pandas.DataFrame:
        """As a pandas data frame. Whole numbers that may be missing stay whole."""
        return as_pandas(self.to_arrow(as_loaded=as_loaded))

    def to_geopandas(self, crs: Any = None, *, as_loaded: bool = False) -> geopandas.GeoDataFrame:
        """With a `geometry` in place of the coordinates or of `wkt`. `crs` is that of planar ones, if
        the collection does not know it.
        """
        names = self.columns[slice(*self._facts.shape)]
        if not names and "wkt" not in self.columns:
            raise InputError("this answer has no positions: ask for a slice, reports, or trips or cells with wkt=True")
        geopandas, shapely, frame = need("geopandas"), need("shapely"), self.to_pandas(as_loaded=as_loaded)
        if not names:
            outlines = shapely.from_wkt(list(frame.pop("wkt")))
            return geopandas.GeoDataFrame(frame, geometry=outlines, crs=self._crs(crs))
        edges = [frame.pop(name).to_numpy() for name in names]
        if len(edges) == 4:
            # A box across the antimeridian runs on past 180.
            edges[2] = edges[2] + 360 * (edges[0] > edges[2])
        geometry = shapely.points(*edges) if len(edges) == 2 else shapely.box(*edges)
        geometry[need("numpy").isnan(edges[0])] = None
        frame = frame.rename(columns={"geometry": "geometry_1"})
        return geopandas.GeoDataFrame(frame, geometry=geometry, crs=self._crs(crs))

    def _crs(self, given: Any) -> Any:
        if (facts := self._facts).is_geographic or facts.crs is None:
            return "EPSG:4326" if facts.is_geographic else given
        pyproj = need("pyproj")
        if given is not None and not _sest.is_same_crs(crs_name(pyproj.CRS(given)), facts.crs):
            raise InputError(f"the collection is in {facts.crs}, not {given}: use to_crs on the frame")
        try:
            return given or pyproj.CRS(facts.crs)
        except pyproj.exceptions.CRSError:
            # Any name may be kept, such as that of a factory's floor.
            return None

    def to_movingpandas(
        self, crs: Any = None, tick: timedelta = timedelta(seconds=1), *, as_loaded: bool = False
    ) -> movingpandas.TrajectoryCollection:
        """Reports as a trajectory for each unbroken track of two or more.

        A removal, or a silence longer than the max gap, ends a track. If an object has several, they are named like
        `ferry_0`, and their `obj_id` is its id. Times are UTC without a zone, as MovingPandas wants them; ticks become
        times that far apart from 1970 on. A rectangle becomes its centre.
        """
        if self.columns[:2] != ["id", "time"]:
            raise InputError("this answer has no reports: ask for a trajectory or reports")
        frame, pd, np = self.to_geopandas(crs, as_loaded=as_loaded), need("pandas"), need("numpy")
        ticks, is_placed = self.to_arrow()["time"].cast("int64").to_numpy(), frame.geometry.notna().to_numpy()
        order = np.argsort(pd.factorize(frame["id"])[0], kind="stable")
        frame, ticks, is_placed = frame.take(order), ticks[order], is_placed[order]
        is_joined = frame["id"].duplicated().to_numpy() & np.roll(is_placed, 1)
        if (max_gap := self._facts.max_gap) is not None:
            is_joined &= (ticks - np.roll(ticks, 1)).astype("uint64") <= max_gap
        is_utc, frame = self._native.columns()[1][1], frame[is_placed].copy()
        frame["time"] = (
            frame["time"].dt.tz_localize(None) if is_utc else pd.Timestamp(0) + frame["time"] * pd.Timedelta(tick)
        )
        frame = frame.set_geometry(need("shapely").centroid(frame.geometry.to_numpy()), crs=frame.crs)
        return as_trajectories(frame, is_joined[is_placed])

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
