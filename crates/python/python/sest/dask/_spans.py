"""Joins the spans of neighbouring slabs of time, a few slabs at a time, so that no task holds all borders."""

from dataclasses import dataclass
from typing import Any

import dask
import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

Ends = tuple[int, int]

_FAN_IN = 16
_OPEN = np.iinfo(np.int64).max


@dataclass(frozen=True)
class Spans:
    """The rules of an answer with the columns `from` and `until`."""

    ids: list[str]
    period: Ends
    min_ticks: int

    def of_slab(self, rows: pa.Table, slab: Ends) -> tuple[pa.Table, pa.Table]:
        """Splits a slab's own answer as `settle` does."""
        if slab[1] != self.period[1]:
            border = pa.scalar(slab[1] + 1, rows["until"].type)
            rows = _with_until(rows, pc.fill_null(rows["until"], border))
        return self.settle(rows, slab)

    def across(self, pieces: list[pa.Table], slab: Ends) -> tuple[pa.Table, pa.Table]:
        """Joins what the slabs that make up this one have left at their borders."""
        if not (rows := pa.concat_tables(pieces).sort_by([(name, "ascending") for name in [*self.ids, "from"]])):
            return rows, rows
        goes_on = _ticks(rows["from"])[1:] == _ticks(rows["until"])[:-1]
        for name in self.ids:
            goes_on &= pc.equal(rows[name][1:], rows[name][:-1]).to_numpy()
        firsts, lasts = np.flatnonzero(np.r_[True, ~goes_on]), np.flatnonzero(np.r_[~goes_on, True])
        return self.settle(_with_until(rows.take(firsts), rows["until"].take(lasts)), slab)

    def settle(self, rows: pa.Table, slab: Ends) -> tuple[pa.Table, pa.Table]:
        """The spans that are whole and long enough, and those that may go on in another slab."""
        first, last = _ticks(rows["from"]), np.where((until := _ticks(rows["until"])) == _OPEN, slab[1], until - 1)
        at_border = np.zeros(len(rows), dtype=bool)
        for ends, own, outer in zip((first, last), slab, self.period, strict=True):
            at_border |= (ends == own) & (own != outer)
        # The difference may only fit unsigned.
        is_long = (last - first).astype(np.uint64) >= max(self.min_ticks - 1, 0)
        return rows.filter(is_long & ~at_border), rows.filter(at_border)

    def whole(self, slabs: list[tuple[Any, Ends]]) -> list[Any]:
        """Takes a delayed answer for each slab, and gives delayed tables of whole spans."""
        level = [(dask.delayed(self.of_slab, nout=2)(rows, slab), slab) for rows, slab in slabs]
        tables = [done for (done, _), _ in level]
        while len(level) > 1:
            groups = [level[at : at + _FAN_IN] for at in range(0, len(level), _FAN_IN)]
            spans = [([left for (_, left), _ in group], (group[0][1][0], group[-1][1][1])) for group in groups]
            level = [(dask.delayed(self.across, nout=2)(pieces, slab), slab) for pieces, slab in spans]
            tables += [done for (done, _), _ in level]
        return tables


def _ticks(column: pa.ChunkedArray) -> Any:
    return pc.fill_null(column.cast(pa.int64()), _OPEN).to_numpy()


def _with_until(rows: pa.Table, until: pa.ChunkedArray) -> pa.Table:
    return rows.set_column(at := rows.schema.get_field_index("until"), rows.field(at), until)
