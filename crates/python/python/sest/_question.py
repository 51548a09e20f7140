"""Every query, once, for a collection and for a dataset. Each only puts its arguments into words."""

import operator
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, Self, TypeVar

from ._errors import InputError
from ._steps import Near, Step
from ._values import (
    Distance,
    Duration,
    Id,
    Point,
    Region,
    Time,
    duration_text,
    id_text,
    optional_time,
    point_text,
    region_words,
    time_text,
)

Answer = TypeVar("Answer")


@dataclass(slots=True)
class Question:
    """What `src/question.rs` reads. It can be sent to another process."""

    query: str
    region: tuple[str, str] | None = None
    start: str | None = None
    end: str | None = None
    id: str = ""
    point: str = ""
    k: int | None = None
    amount: str = ""
    steps: tuple[str, ...] = ()


def question(
    query: str, region: Region, at: Time | None, start: Time | None, end: Time | None, **rest: Any
) -> Question:
    """About a region, and an instant or a period."""
    if at is None:
        return Question(query, region_words(region), optional_time(start), optional_time(end), **rest)
    if start is not None or end is not None:
        raise InputError("give at, or start and end, not both")
    return Question(query, region_words(region), moment := time_text(at), moment, **rest)


def _count(k: int) -> int:
    if operator.index(k) < 0:
        raise InputError(f"k cannot be negative, as {k} is")
    return min(k, 2**62)


class Queries(ABC, Generic[Answer]):
    """The queries.

    A region is `(west, south, east, north)`, a `Circle`, WKT, GeoJSON, or anything with `__geo_interface__`; None is
    everywhere. A period is `at`, or `start` and `end`, which are both included and may each be left open. Distances are
    metres in geographic space. In a span, `until` is the first tick after it, and null if it lasts to the period's end.
    """

    @abstractmethod
    def _ask(self, question: Question, other: Self | None = None) -> Answer: ...

    def slice(self, region: Region = None, *, at: Time) -> Answer:
        """Who is inside at an instant, and where: `id` and the shape."""
        return self._ask(question("slice", region, time_text(at), None, None))

    def position(self, id: Id, *, at: Time) -> Answer:
        """Where one object is at an instant: one row as of `slice`, or none."""
        return self._ask(question("position", None, time_text(at), None, None, id=id_text(id)))

    def interval(
        self, region: Region = None, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """Who is inside at some time of the period: `id`."""
        return self._ask(question("interval", region, at, start, end))

    def visits(
        self,
        region: Region = None,
        *,
        min_dwell: Duration = 0,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
    ) -> Answer:
        """Each longest stay inside that lasts at least `min_dwell`: `id`, `from` and `until`."""
        return self._ask(question("visits", region, at, start, end, amount=duration_text(min_dwell)))

    def events(
        self,
        region: Region = None,
        *,
        moves: bool = False,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
    ) -> Answer:
        """Each `enter` and `leave`, and with `moves` each report inside: `id`, `time` and `event`."""
        return self._ask(question("moves" if moves else "events", region, at, start, end))

    def trajectory(
        self, id: Id, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """One object's stored reports: `id`, `time`, the shape, `removed` if there are removals, and the attributes."""
        return self._ask(question("trajectory", None, at, start, end, id=id_text(id)))

    def reports(
        self, region: Region = None, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """The stored reports that lie there and then, as of `trajectory`. `load` takes them back."""
        return self._ask(question("reports", region, at, start, end))

    def latest(self, region: Region = None) -> Answer:
        """Each object's last report, if it lies inside and no removal follows it."""
        return self._ask(question("latest", region, None, None, None))

    def nearest(
        self, point: Point, k: int = 10, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """The `k` objects that came closest to a point, nearest first: `id`, `distance` and its first `time`."""
        return self._ask(question("nearest", None, at, start, end, point=point_text(point), k=_count(k)))

    def nearest_to(
        self,
        id: Id,
        k: int = 10,
        *,
        other: Self | None = None,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
    ) -> Answer:
        """The `k` objects, here or in `other`, that came closest to one object at one same time; as of `nearest`."""
        return self._ask(question("nearest_to", None, at, start, end, id=id_text(id), k=_count(k)), other)

    def pairs(
        self,
        k: int = 10,
        *,
        other: Self | None = None,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
    ) -> Answer:
        """The `k` pairs that came closest: `a`, `b`, `distance` and `time`. With `other`, `b` is from there."""
        return self._ask(question("pairs", None, at, start, end, k=_count(k)), other)

    def join(
        self,
        within: Distance,
        region: Region = None,
        *,
        other: Self | None = None,
        at: Time | None = None,
        start: Time | None = None,
        end: Time | None = None,
    ) -> Answer:
        """Each longest span in which two objects are that close, both inside: `a`, `b`, `from` and `until`."""
        return self._ask(question("join", region, at, start, end, amount=str(within)), other)

    def pattern(self, *steps: Step | Near | str, k: int | None = None) -> Answer:
        """Who takes the steps in turn: `id`. With `Near` steps also `distance`, and just the best `k`."""
        return self._ask(Question("pattern", steps=tuple(map(str, steps)), k=None if k is None else _count(k)))

    def route(self, id: Id, *, at: Time | None = None, start: Time | None = None, end: Time | None = None) -> Answer:
        """On roads, those that one object used, in order: `road`, `from` and `until`."""
        return self._ask(question("route", None, at, start, end, id=id_text(id)))

    def roads(
        self, region: Region = None, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """On roads, their versions there and then: `road`, `from` and `until`."""
        return self._ask(question("roads", region, at, start, end))

    def movements(
        self, region: Region = None, *, at: Time | None = None, start: Time | None = None, end: Time | None = None
    ) -> Answer:
        """On roads, each piece of movement: `id`, `road`, `from`, `until`, `first_fraction` and `last_fraction`."""
        return self._ask(question("movements", region, at, start, end))
