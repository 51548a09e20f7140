"""Answers that are never whole in memory."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Self

from . import _sest
from ._arguments import Question
from ._processes import tracked
from ._question import Queries
from ._table import Table

if TYPE_CHECKING:
    from ._sest import _Source


class Stream:
    """An answer that is worked out as it is read. Iterating gives a `Table` for each batch of rows.

    pyarrow, Polars and DuckDB read it as record batches. Each reading asks anew, and sees one commit.
    """

    def __init__(self, source: _Source, question: Question, other: _Source | None, rows: int) -> None:
        self._asked = (source, question, other, rows)
        # Arguments that make no sense are refused now.
        self._start().close()

    def _start(self) -> _sest.Batches:
        return tracked(_sest.Batches(*self._asked))

    def __iter__(self) -> Iterator[Table]:
        batches = self._start()
        try:
            yield from map(Table, iter(batches.next_table, None))
        finally:
            batches.close()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self._start().stream()

    def __repr__(self) -> str:
        return f"<sest.Stream of {self._asked[1].name}>"


class Streaming(Queries[Stream]):
    """A collection whose queries give a `Stream`, from `Collection.stream`."""

    def __init__(self, source: _Source, rows: int) -> None:
        self._source, self._rows = source, rows

    def _ask(self, question: Question, other: Self | None = None) -> Stream:
        return Stream(self._source, question, partners_of(self._source, other), self._rows)


def partners_of(own: _Source, other: object) -> _Source | None:
    """None if they are the collection's own objects."""
    source: _Source | None = getattr(other, "_source", None)
    if other is not None and source is None:
        raise TypeError(f"other must be a Collection, not {type(other).__name__}")
    return None if source == own else source
