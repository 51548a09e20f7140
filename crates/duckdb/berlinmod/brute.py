"""The 17 answers, by looking at every vehicle at every tick."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product
from typing import Any

import numpy as np
from data import World

Row = tuple[Any, ...]


class BruteForce:
    """`q1` to `q17` give the rows of the queries. A vehicle is its number."""

    def __init__(self, world: World) -> None:
        tables, self.places = world.tables, world.places
        self.licence, self.type, self.model = (list(tables["vehicles"][it]) for it in ("licence", "type", "model"))
        self.listed = [self.licence.index(it) for it in tables["licences"]["licence"]]
        self.first, self.second, self.all = self.listed[:10], self.listed[10:20], range(len(self.places))
        self.instants = list(enumerate(tables["instants"]["t"][:10]))
        rows: list[list[Any]] = [list(tables[it].itertuples()) for it in ("periods", "points", "regions")]
        self.periods, self.points, self.regions = rows
        self.reported = [it.to_numpy() for _, it in tables["reports"]["time"].groupby(tables["reports"]["id"].map(int))]

    def inside(self, box: Any) -> Any:
        x, y = self.places.real, self.places.imag
        return (x >= box.xmin) & (x <= box.xmax) & (y >= box.ymin) & (y <= box.ymax)

    def near(self, a: int, b: int, distance: float) -> Any:
        return np.abs(self.places[a] - self.places[b]) <= distance

    def travelled(self, vehicle: int, period: Any) -> float:
        return float(np.nansum(np.abs(np.diff(self.places[vehicle, period.t0 : period.t1 + 1]))))

    def present(self, boxes: list[Any], spans: list[tuple[int, int, int]]) -> Iterator[Row]:
        """Each box, span and licence, if that vehicle is there then."""
        for box in boxes:
            inside = self.inside(box)
            for n, first, last in spans:
                there = np.flatnonzero(inside[:, first : last + 1].any(axis=1))
                yield from ((box.n, n, self.licence[it]) for it in there)

    def at_instants(self, boxes: list[Any]) -> Iterator[Row]:
        return self.present(boxes[:10], [(n, t, t) for n, t in self.instants])

    def in_periods(self, boxes: list[Any]) -> Iterator[Row]:
        return self.present(boxes[:10], [(it.n, it.t0, it.t1) for it in self.periods[:10]])

    def q1(self) -> Iterable[Row]:
        return [(self.licence[it], self.model[it]) for it in self.listed]

    def q2(self) -> Iterable[Row]:
        return [(self.type.count("passenger"),)]

    def q3(self) -> Iterable[Row]:
        found = ((self.licence[it], n, self.places[it, t]) for it, (n, t) in product(self.first, self.instants))
        return [(licence, n, at.real, at.imag) for licence, n, at in found if np.isfinite(at)]

    def q4(self) -> Iterable[Row]:
        return [(point, licence) for point, _, licence in self.present(self.points, [(0, 0, self.places.shape[1])])]

    def q5(self) -> Iterable[Row]:
        for a, b in product(self.first, self.second):
            own, other = (self.places[it, self.reported[it]] for it in (a, b))
            yield self.licence[a], self.licence[b], np.abs(own[:, None] - other).min()

    def q6(self) -> Iterable[Row]:
        pairs = combinations((it for it in self.all if self.type[it] == "truck"), 2)
        return [(self.licence[a], self.licence[b]) for a, b in pairs if self.near(a, b, 10).any()]

    def q7(self) -> Iterable[Row]:
        is_car = np.array(self.type)[:, None] == "passenger"
        for point in self.points:
            inside = self.inside(point) & is_car
            yield from ((point.n, self.licence[it]) for it in np.flatnonzero(inside[:, inside.any(axis=0).argmax()]))

    def q8(self) -> Iterable[Row]:
        return [(self.licence[a], it.n, self.travelled(a, it)) for a, it in product(self.first, self.periods[:10])]

    def q9(self) -> Iterable[Row]:
        return [(period.n, max(self.travelled(it, period) for it in self.all)) for period in self.periods]

    def q10(self) -> Iterable[Row]:
        for a, b in product(self.first, self.all):
            turns = np.flatnonzero(np.diff(self.near(a, b, 3) & (a != b), prepend=False, append=False))
            for first, until in turns.reshape(-1, 2):
                at = self.places[a, first]
                yield self.licence[a], self.licence[b], first, until, at.real, at.imag

    def q11(self) -> Iterable[Row]:
        return self.at_instants(self.points)

    def q12(self) -> Iterable[Row]:
        return [(*a, b[2]) for a, b in combinations(self.q11(), 2) if a[:2] == b[:2]]

    def q13(self) -> Iterable[Row]:
        return self.in_periods(self.regions)

    def q14(self) -> Iterable[Row]:
        return self.at_instants(self.regions)

    def q15(self) -> Iterable[Row]:
        return self.in_periods(self.points)

    def q16(self) -> Iterable[Row]:
        for region in self.regions[:10]:
            inside = self.inside(region)
            for period, a, b in product(self.periods[:10], self.first, self.second):
                own, other, near = (it[period.t0 : period.t1 + 1] for it in (inside[a], inside[b], self.near(a, b, 3)))
                if own.any() and other.any() and not (own & other & near).any():
                    yield region.n, period.n, self.licence[a], self.licence[b]

    def q17(self) -> Iterable[Row]:
        visitors = [self.inside(point).any(axis=1).sum() for point in self.points]
        return [(n, count) for n, count in enumerate(visitors) if count == max(visitors)]
