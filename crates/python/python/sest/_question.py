"""Every query, once, for a collection and for a dataset. Each is only a typed signature."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Generic, Self, TypeVar, Unpack

from ._arguments import Question, question
from ._selections import InZones, Selection, Shown, WithPartners
from ._steps import Near, Step
from ._values import Distance, Duration, Id, Point, Region, Time, Zones

Answer = TypeVar("Answer")


class Queries(ABC, Generic[Answer]):
    """The queries.

    A region is `(west, south, east, north)`, a `Circle`, WKT, GeoJSON, or anything with `__geo_interface__`; None is
    everywhere. A period is `at`, or `start` and `end`, which are both included and may each be left open. Distances are
    metres in geographic space. In a span, `until` is the first tick after it, and null if it lasts to the period's end.

    `where=` and `ids=` narrow a query, `show=` adds attributes to its rows, and `zones=` takes the region's place: see
    `Selection`, `Shown`, `InZones` and `WithPartners`.
    """

    @abstractmethod
    def _ask(self, question: Question, other: Self | None = None) -> Answer: ...

    def slice(self, region: Region = None, *, at: Time, **selection: Unpack[InZones]) -> Answer:
        """Who is inside at an instant, and where: `id` and the shape."""
        return self._ask(question("slice", region=region, at=at, **selection))

    def position(self, id: Id, *, at: Time, **selection: Unpack[Shown]) -> Answer:
        """Where one object is at an instant: one row as of `slice`, or none."""
        return self._ask(question("position", id=id, at=at, **selection))

    def interval(
        self,
        region: Region = None,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[InZones],
    ) -> Answer:
        """Who is inside at some time of the period: `id`."""
        return self._ask(question("interval", region=region, at=at, start=start, end=end, **selection))

    def visits(
        self,
        region: Region = None,
        *,
        min_dwell: Duration = 0,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[InZones],
    ) -> Answer:
        """Each longest stay inside that lasts at least `min_dwell`: `id`, `from` and `until`."""
        return self._ask(
            question("visits", region=region, min_dwell=min_dwell, at=at, start=start, end=end, **selection)
        )

    def events(
        self,
        region: Region = None,
        *,
        moves: bool = False,
        count: bool = False,
        min_dwell: Duration = 0,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[InZones],
    ) -> Answer:
        """Each `enter` and `leave`, and with `moves` each report inside: `id`, `time` and `event`.

        With `count`, how many there are of each kind: `event` and `count`. With `min_dwell`, a visit that is
        shorter as a whole has none.
        """
        return self._ask(
            question(
                "events",
                region=region,
                moves=moves,
                count=count,
                min_dwell=min_dwell,
                at=at,
                start=start,
                end=end,
                **selection,
            )
        )

    def trajectory(
        self,
        id: Id,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """One object's stored reports: `id`, `time`, the shape, `removed` if there are removals, and the attributes."""
        return self._ask(question("trajectory", id=id, at=at, start=start, end=end, **selection))

    def reports(
        self,
        region: Region = None,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """The stored reports that lie there and then, as of `trajectory`. `load` takes them back."""
        return self._ask(question("reports", region=region, at=at, start=start, end=end, **selection))

    def latest(self, region: Region = None, **selection: Unpack[Shown]) -> Answer:
        """Each object's last report, if it lies inside and no removal follows it."""
        return self._ask(question("latest", region=region, **selection))

    def nearest(
        self,
        point: Point,
        k: int = 10,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """The `k` objects that came closest to a point, nearest first: `id`, `distance` and its first `time`."""
        return self._ask(question("nearest", point=point, k=k, at=at, start=start, end=end, **selection))

    def nearest_to(
        self,
        id: Id,
        k: int = 10,
        *,
        other: Self | None = None,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[WithPartners],
    ) -> Answer:
        """The `k` objects, here or in `other`, that came closest to one object at one same time; as of `nearest`."""
        return self._ask(question("nearest", of=id, k=k, at=at, start=start, end=end, **selection), other)

    def pairs(
        self,
        k: int = 10,
        *,
        other: Self | None = None,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[WithPartners],
    ) -> Answer:
        """The `k` pairs that came closest: `a`, `b`, `distance` and `time`. With `other`, `b` is from there."""
        return self._ask(question("pairs", k=k, at=at, start=start, end=end, **selection), other)

    def join(
        self,
        within: Distance,
        region: Region = None,
        *,
        min_dwell: Duration = 0,
        other: Self | None = None,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[WithPartners],
    ) -> Answer:
        """Each longest span in which two objects are that close, both inside: `a`, `b`, `from` and `until`."""
        return self._ask(
            question(
                "join", within=within, min_dwell=min_dwell, region=region, at=at, start=start, end=end, **selection
            ),
            other,
        )

    def pattern(self, *steps: Step | Near | str, k: int | None = None, **selection: Unpack[Shown]) -> Answer:
        """Who takes the steps in turn: `id`. With `Near` or `closest` also `distance`, and just the best `k`."""
        return self._ask(question("pattern", step=steps, k=k, **selection))

    def travel(
        self, *, at: Time | None = None, start: Time | None = None, end: Time | None = None, **selection: Unpack[Shown]
    ) -> Answer:
        """How far each object went: `id`, its `first` and `last` report, `reports`, `distance` and `max_speed`."""
        return self._ask(question("travel", at=at, start=start, end=end, **selection))

    def stops(
        self,
        within: Distance,
        min_dwell: Duration,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """Each run of reports that lasts so long, that near its first: `id`, `first`, `last` and the shape."""
        return self._ask(
            question("stops", within=within, min_dwell=min_dwell, at=at, start=start, end=end, **selection)
        )

    def trips(
        self,
        within: Distance | None = None,
        min_dwell: Duration | None = None,
        *,
        wkt: bool = False,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """Each journey between silences, and between any such `stops`: `id`, `first`, `last`, `distance` and both ends.

        With `wkt` it has its line too, which `to_geopandas` takes.
        """
        return self._ask(
            question("trips", within=within, min_dwell=min_dwell, wkt=wkt, at=at, start=start, end=end, **selection)
        )

    def spikes(
        self,
        max_speed: float | str,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """Each report that jumps away and back faster than a speed such as "40kn": `id`, `time` and the shape."""
        return self._ask(question("spikes", max_speed=max_speed, at=at, start=start, end=end, **selection))

    def resample(
        self,
        every: Duration,
        region: Region = None,
        *,
        count: bool = False,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[InZones],
    ) -> Answer:
        """The `slice` at each multiple of `every`: `id`, `time` and the shape. With `count`, `time` and `count`."""
        return self._ask(
            question("resample", every=every, region=region, count=count, at=at, start=start, end=end, **selection)
        )

    def flows(
        self,
        zones: Zones,
        *,
        zone_name: str | None = None,
        min_dwell: Duration = 0,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Selection],
    ) -> Answer:
        """How often a visit to one zone is followed by one to another: `origin`, `destination` and `count`."""
        return self._ask(
            question(
                "flows", zones=zones, zone_name=zone_name, min_dwell=min_dwell, at=at, start=start, end=end, **selection
            )
        )

    def density(
        self,
        cell: float | None = None,
        region: Region = None,
        *,
        h3: int | None = None,
        wkt: bool = False,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Selection],
    ) -> Answer:
        """The `objects` in each square of side `cell`, or hexagon of resolution `h3`, and their `duration` there.

        With `wkt` a cell has its polygon too, which `to_geopandas` takes.
        """
        return self._ask(
            question("density", cell=cell, region=region, h3=h3, wkt=wkt, at=at, start=start, end=end, **selection)
        )

    def route(
        self,
        id: Id,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Selection],
    ) -> Answer:
        """On roads, those that one object used, in order: `road`, `from` and `until`."""
        return self._ask(question("route", id=id, at=at, start=start, end=end, **selection))

    def roads(
        self, region: Region = None, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """On roads, their versions there and then: `road`, `from` and `until`."""
        return self._ask(question("roads", region=region, at=at, start=start, end=end))

    def movements(
        self,
        region: Region = None,
        *,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
        **selection: Unpack[Shown],
    ) -> Answer:
        """On roads, each piece of movement: `id`, `road`, `from`, `until`, `first_fraction` and `last_fraction`."""
        return self._ask(question("movements", region=region, at=at, start=start, end=end, **selection))
