"""A collection to ask about."""

from __future__ import annotations

import html
import operator
import pathlib
import sys
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Self, Unpack

from . import _sest
from ._arguments import Question, question
from ._errors import InputError, NotFoundError
from ._files import write_text
from ._question import Queries
from ._selections import InZones, Selection
from ._stream import Streaming, partners_of
from ._table import Table
from ._values import Distance, Duration, Features, Path, Region, Time, geojson_text, instant
from ._watcher import Watcher


def choose(names: list[str], name: str | None, *, may_be_new: bool = False) -> str:
    """Which of a file's collections is meant. Without a name it is the only one, and a new one is `main`."""
    listed = ", ".join(map(repr, names))
    if name is None and len(names) > 1:
        raise InputError(f"the database has several collections: name one of {listed}")
    chosen = name if name is not None else names[0] if names else "main"
    if chosen in names or may_be_new:
        return chosen
    others = f", only {listed}.{_sest.near_miss(chosen, names)}" if names else ": `load` makes one"
    raise NotFoundError(f"the database has no collection {chosen!r}{others}")


@dataclass(frozen=True, kw_only=True)
class Info:
    """A collection's settings, size and extent. Times are `datetime` on a utc clock, and else ticks."""

    space: str
    clock: str
    shape: str
    motion: str
    max_gap: timedelta | int | None
    decimals: int | None
    method: str
    objects: int
    reports: int
    removals: int
    roads: int
    extent: tuple[float, float, float, float] | None
    first: datetime | int | None
    last: datetime | int | None
    attributes: list[str]
    hold: timedelta | int | None = None
    crs: str | None = None
    attribute_types: dict[str, str | None] = field(default_factory=dict)
    """Each one's "boolean", "integer", "float" or "text"; None if it has had no value."""


@dataclass(frozen=True, kw_only=True)
class Map:
    """A web page that plays history back. As the value of a notebook's cell it shows inline."""

    html: str = field(repr=False)
    notes: list[str]
    """What was thinned out."""

    def save(self, path: Path) -> None:
        """Writes the page, which needs no server and no network."""
        write_text(pathlib.Path(path), self.html)

    def _repr_html_(self) -> str:
        style = "width: 100%; height: 600px; border: 0"
        return (
            f'<iframe title="Map" sandbox="allow-scripts" style="{style}" srcdoc="{html.escape(self.html)}"></iframe>'
        )


class Collection(Queries[Table]):
    """Some objects' history. One of a `Database` answers from the latest commit, and one of a `Snapshot` from that.

    Rows are sorted by id and then time; events by time; and the nearest and closest by distance. Threads can share it.
    """

    def __init__(self, reader: _sest.Database | _sest.Snapshot, name: str) -> None:
        self._source = (reader, name)

    @property
    def name(self) -> str:
        """Its name in the database."""
        return self._source[1]

    def info(self) -> Info:
        """Its settings, size and extent."""
        fields = _sest.describe(self._source)
        if fields["clock"] == "utc":
            fields |= {end: instant(fields[end]) for end in ("first", "last") if fields[end] is not None}
            fields |= {it: timedelta(microseconds=fields[it]) for it in ("max_gap", "hold") if fields[it] is not None}
        fields["attribute_types"] = dict(zip(fields["attributes"], fields["attribute_types"], strict=True))
        return Info(**fields)

    def map(
        self,
        region: Region = None,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        positions: int | None = None,
        tiles: str | None = None,
        y_down: bool = False,
        colour_by: str | None = None,
        background: Features | None = None,
        **selection: Unpack[Selection],
    ) -> Map:
        """A map of the period, with those inside the region lit up.

        Past `positions`, by default 500,000, tracks are thinned. `tiles` is where street tiles come from once they are
        turned on, with `{z}`, `{x}` and `{y}`. `y_down` is for the coordinates of images. `colour_by` names an
        attribute, or "speed" or "id". `background` is a GeoDataFrame, GeoJSON or its file, to draw beneath.
        """
        if positions is not None and positions < 100:
            raise InputError("positions must be at least 100")
        looks = {"title": self.name, "positions": positions, "tiles": tiles, "y_down": y_down}
        looks |= {"colour_by": colour_by, "background": None if background is None else geojson_text(background)}
        window = question("interval", region=region, at=at, start=start, end=end, **selection)
        page, notes = _sest.draw(self._source, window, dict(looks))
        return Map(html=page, notes=notes)

    def watch(
        self,
        region: Region = None,
        *,
        min_dwell: Duration = 0,
        silent: Duration | None = None,
        within: Distance | None = None,
        start: Time | None = None,
        cursor: Path | None = None,
        once: bool = False,
        **selection: Unpack[InZones],
    ) -> Watcher:
        """Each `enter` and `leave`, once, as soon as its object has reported past it; from `start`, or from now on.

        It also tells of an object that has been `silent` that long, and when two come `within` a distance. It goes on
        from the file `cursor` if that exists, and keeps its place there. With `once` it ends when it has caught up.
        """
        if not isinstance(database := self._source[0], _sest.Database):
            raise InputError("a snapshot never changes: watch a collection of the database")
        asked = question(
            "watch", region=region, min_dwell=min_dwell, silent=silent, within=within, start=start, **selection
        )
        return Watcher(_sest.Watcher(database, self.name, asked, cursor), once=once)

    def stream(self, rows: int = 65_536) -> Streaming:
        """The same queries, for answers too large for memory: `ships.stream().reports()` comes in batches of `rows`."""
        if operator.index(rows) < 1:
            raise InputError("a batch has at least one row")
        return Streaming(self._source, min(rows, sys.maxsize))

    def _ask(self, question: Question, other: Self | None = None) -> Table:
        partners = partners_of(self._source, other)
        return Table(_sest.ask([self._source], question, partners and [partners]))

    def __repr__(self) -> str:
        return f"<sest.Collection {self.name!r}>"
