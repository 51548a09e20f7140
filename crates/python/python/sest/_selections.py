"""The keywords that most queries share."""

from collections.abc import Iterable, Sequence
from typing import Any, TypedDict

from ._values import Id, Zones


class Selection(TypedDict, total=False):
    """Which objects a query is about."""

    where: str | None
    """A condition as in SQL, such as "type between 80 and 89 and speed() > 10kn". Failing it is being absent."""
    ids: Iterable[Id] | Iterable[dict[str, Any]] | None
    """Only these objects. An earlier answer stands for its column `id`."""


class Shown(Selection, total=False):
    """A selection, and the attributes to add to each row."""

    show: str | Sequence[str] | None
    """They become the last columns, for pairs `a_NAME` and `b_NAME`. Of an answer that has all, only these stay."""


class InZones(Shown, total=False):
    """Those, and named regions in place of the one. Each row then has its `zone`."""

    zones: Zones | None
    """A GeoDataFrame, GeoJSON or its file, or a mapping from names to regions."""
    zone_name: str | None
    """The column or property that names a zone; by default `name`, or else the index or the feature's id."""


class WithPartners(Shown, total=False):
    """Those of `Shown`. The selection holds for the partners too, unless they have one of their own."""

    with_where: str | None
    with_ids: Iterable[Id] | Iterable[dict[str, Any]] | None
