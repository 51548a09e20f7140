"""A query's arguments as the text that `sest-questions` reads, by the kind of each parameter."""

import operator
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from . import _sest
from ._errors import InputError
from ._values import duration_text, id_text, point_text, region_words, time_text, zone_words


@dataclass(frozen=True, slots=True)
class Question:
    """What `src/question.rs` reads. It can be sent to another process."""

    name: str
    arguments: dict[str, list[str]]
    zones: list[tuple[str, str, str]] = field(default_factory=list)
    now: int = field(default_factory=lambda: time.time_ns() // 1000)
    expects_removals: bool = False
    expected_period: tuple[int, int] | None = None
    slab: tuple[int, int] | None = None
    expected_attributes: tuple[list[str], list[str]] = field(default_factory=lambda: ([], []))


def _count_text(count: int) -> str:
    if operator.index(count) < 0:
        raise InputError(f"a count cannot be negative, as {count} is")
    return str(min(operator.index(count), 2**62))


def items(values: Any, text: Callable[[Any], str]) -> list[str]:
    """One value stands for a list of it. An empty text marks a list as given."""
    if hasattr(values, "columns"):
        values = values["id"]
    if hasattr(values, "to_pylist"):
        values = values.to_pylist()
    return ["", *map(text, [values] if isinstance(values, str) or not isinstance(values, Iterable) else values)]


_PARAMETERS = _sest.parameters()
_TEXT: dict[str, Callable[[Any], str]] = {
    "Count": _count_text,
    "Duration": duration_text,
    "Id": id_text,
    "Point": point_text,
    "Time": time_text,
}


def question(name: str, /, **values: Any) -> Question:
    """None leaves an optional parameter out."""
    arguments: dict[str, list[str]] = {}
    zones: list[tuple[str, str, str]] = []
    for keyword, value in values.items():
        if (known := _PARAMETERS[name]).get(keyword, ("IdsFile",))[0] == "IdsFile":
            raise TypeError(f"{name} has no option {keyword!r}.{_sest.near_miss(keyword, sorted(known))}")
        kind, is_required = _PARAMETERS[name][keyword]
        if kind == "Region":
            arguments |= {form: [text] for form, text in filter(None, [region_words(value)])}
        elif kind == "Switch":
            arguments[keyword] = [""] if value else []
        elif kind == "Step":
            arguments[keyword] = list(map(str, value))
        elif value is None and not is_required:
            continue
        elif kind in ("Ids", "Attributes"):
            arguments[keyword] = items(value, id_text if kind == "Ids" else str)
        elif kind != "Zones":
            arguments[keyword] = [_TEXT.get(kind, str)(value)]
        elif isinstance(words := zone_words(value), str):
            arguments[keyword] = [words]
        else:
            zones = words
    return Question(name, arguments, zones)
