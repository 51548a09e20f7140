"""The steps of a pattern. Each prints as the words that the command takes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ._values import Distance, Duration, Point, Region, Time, duration_text, point_text, region_words, time_text


def _range(ends: Any, text: Callable[[Any], str]) -> str:
    pair = ends if isinstance(ends, tuple | list) else [ends]
    return "/".join(".." if end is None else text(end) for end in pair)


@dataclass(frozen=True)
class Step:
    """What must hold at one tick. `during` and `after` take one value, or two with None for an open end."""

    relation: Literal["inside", "enter", "leave"] = "inside"
    region: Region = None
    _: KW_ONLY
    stay: Duration | None = None
    """It stays inside that long, and the next step counts from the end."""
    within: Distance | None = None
    """It is that close to where it was at the step before."""
    during: Time | tuple[Time | None, Time | None] | None = None
    after: Duration | tuple[Duration | None, Duration | None] | None = None
    """How long after the step before."""
    heading: tuple[float, float] | None = None
    """Its leg points from the first angle clockwise to the second, in degrees. 0 is north, or growing y."""
    closest: Point | None = None
    """Ranks the matches by how close they came to this point at this step."""

    def __str__(self) -> str:
        region = region_words(self.region)
        words = [
            self.relation,
            region and "=".join(region),
            self.stay is not None and f"for={duration_text(self.stay)}",
            self.within is not None and f"within={self.within}",
            self.during is not None and f"during={_range(self.during, time_text)}",
            self.after is not None and f"after={_range(self.after, duration_text)}",
            self.heading is not None and f"heading={_range(self.heading, str)}",
            self.closest is not None and f"closest={point_text(self.closest)}",
        ]
        return " ".join(word for word in words if word)


@dataclass(frozen=True)
class Near:
    """Ranks a pattern's matches by how close they came to a point. It takes no part in the order of steps."""

    point: Point
    _: KW_ONLY
    during: Time | tuple[Time | None, Time | None] = (None, None)

    def __str__(self) -> str:
        return f"near={point_text(self.point)} during={_range(self.during, time_text)}"
