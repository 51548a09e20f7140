"""A query's arguments as the text that `sest-questions` reads, by the kind of each parameter."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from . import _sest
from ._errors import InputError
from ._values import duration_text, id_text, point_text, region_words, time_text


@dataclass(frozen=True, slots=True)
class Question:
    """What `src/question.rs` reads. It can be sent to another process."""

    name: str
    arguments: dict[str, list[str]]
    expects_removals: bool = False


def _count_text(count: int) -> str:
    if operator.index(count) < 0:
        raise InputError(f"a count cannot be negative, as {count} is")
    return str(min(operator.index(count), 2**62))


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
    for keyword, value in values.items():
        kind, is_required = _PARAMETERS[name][keyword]
        if kind == "Region":
            arguments |= {form: [text] for form, text in filter(None, [region_words(value)])}
        elif kind == "Switch":
            arguments[keyword] = [""] if value else []
        elif kind == "Step":
            arguments[keyword] = list(map(str, value))
        elif value is not None or is_required:
            arguments[keyword] = [_TEXT.get(kind, str)(value)]
    return Question(name, arguments)
