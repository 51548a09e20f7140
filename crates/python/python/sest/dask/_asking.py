"""Puts a question to the shards, and combines their answers.

Each object's history is whole in one shard, so a question about single objects is a union. Two objects may lie in any
two shards, so one about pairs goes to each pair of them.
"""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from functools import cmp_to_key
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa

import sest

from .. import _sest
from .._question import Question
from .._table import as_pandas
from ._loading import ARROW_TYPES
from ._manifest import COLLECTION, Manifest, shard_of, shard_path

_ABOUT_ONE = {"trajectory", "position", "route"}
_WITH_ATTRIBUTES = {"trajectory", "reports", "latest"}


@dataclass(frozen=True)
class Version:
    """A dataset as one write left it."""

    folder: Path
    manifest: Manifest

    @contextmanager
    def shard(self, number: int) -> Iterator[sest.Collection]:
        """The manifest changes before any shard does, so a snapshot that is older than this look at it is right."""
        with sest.open(shard_path(self.folder, number), read_only=True) as database, database.snapshot() as snapshot:
            if not self.manifest.is_current(self.folder):
                raise sest.Error(f"{self.folder} has been written since this was asked: ask again")
            yield snapshot.collection(COLLECTION)


@dataclass(frozen=True)
class Plan:
    """A question, and where its objects and their partners are."""

    question: Question
    own: Version
    other: Version | None

    def frame(self) -> dd.DataFrame:
        """Arguments that make no sense are refused here, before anything is scheduled."""
        with self.own.shard(0) as shard:
            meta = self._conformed(sest.Table(_sest.ask(shard._source, self.question, None, False)))
        tasks = self._tasks()
        answers = dd.from_map(
            _answer, tasks, args=[self], meta=meta, label=f"sest-{self.question.query}", enforce_metadata=False
        )
        if "distance" not in meta.columns or self.question.query in _WITH_ATTRIBUTES:
            return answers
        return answers.repartition(npartitions=1).map_partitions(_best, self.question.k, meta=answers._meta)

    def _tasks(self) -> list[tuple[int, int | None]]:
        """Each is a shard, and one of partners unless those are its own."""
        query, shards = self.question.query, range(self.own.manifest.shards)
        home, partners = shard_of(self.question.id, len(shards)), range((self.other or self.own).manifest.shards)
        pairs: Any
        if query == "nearest_to":
            pairs = product([home], partners)
        elif query in ("pairs", "join"):
            pairs = product(shards, partners) if self.other else combinations_with_replacement(shards, 2)
        else:
            # Every shard has the whole network.
            return [(shard, None) for shard in ([home] if query in _ABOUT_ONE else [0] if query == "roads" else shards)]
        return [(shard, None if shard == partner and not self.other else partner) for shard, partner in pairs]

    def answer(self, shard: int, partner: int | None) -> pd.DataFrame:
        """One task's rows."""
        partners = nullcontext() if partner is None else (self.other or self.own).shard(partner)
        with self.own.shard(shard) as own, partners as other:
            if other is None or self.other or self.question.query == "nearest_to":
                return self._conformed(own._ask(self.question, other))
            if self.question.query == "join":
                return _smaller_first(own._ask(self.question, other).to_pandas())
            return _smaller_first(self._pairs_across(own, other))

    def _pairs_across(self, own: sest.Collection, other: sest.Collection) -> pd.DataFrame:
        """Ties go by the smaller id, which may be in either shard. If one straddles the `k`th place, both are asked."""
        k = self.question.k or 0
        found = own._ask(replace(self.question, k=k + 1), other).to_pandas()
        if k == 0 or len(found) <= k or found["distance"].iloc[k] > found["distance"].iloc[k - 1]:
            return found
        both = _smaller_first(pd.concat([found, other._ask(self.question, own).to_pandas()], ignore_index=True))
        return both.drop_duplicates(["a", "b"])

    def _conformed(self, answer: sest.Table) -> pd.DataFrame:
        """With the columns that the whole dataset has, though this shard may lack some."""
        table, manifest = answer.to_arrow(), self.own.manifest
        if self.question.query not in _WITH_ATTRIBUTES:
            return as_pandas(table)
        if manifest.removals and self.question.query != "latest" and "removed" not in table.column_names:
            removed = pa.field("removed", pa.bool_(), nullable=False)
            table = table.add_column(answer._native.shape[1], removed, pa.repeat(False, len(table)))
        fixed = table.drop_columns([name for name in manifest.attributes if name in table.column_names])
        for name, kind in manifest.attributes.items():
            values = table[name] if name in table.column_names else pa.nulls(len(table))
            fixed = fixed.append_column(name, values.cast(ARROW_TYPES.get(kind, kind)))
        return as_pandas(fixed)


def _answer(task: tuple[int, int | None], plan: Plan) -> pd.DataFrame:
    return plan.answer(*task)


def _ranks(*columns: "pd.Series[str]") -> list[Any]:
    """Numbers that sort as the ids of some columns do."""
    codes, ids = pd.factorize(pd.concat(columns))
    names, key = list(ids), cmp_to_key(_sest.compare_ids)
    ranks = np.argsort(sorted(range(len(names)), key=lambda at: key(names[at])))
    return np.split(ranks[codes], len(columns))


def _smaller_first(pairs: pd.DataFrame) -> pd.DataFrame:
    a, b = _ranks(pairs["a"], pairs["b"])
    return pairs.assign(a=pairs["a"].where(a < b, pairs["b"]), b=pairs["b"].where(a < b, pairs["a"]))


def _best(found: pd.DataFrame, k: int | None) -> pd.DataFrame:
    ranks = _ranks(*(found[name] for name in ("id", "a", "b") if name in found.columns))
    order = np.lexsort([*reversed(ranks), found["distance"].to_numpy()])
    return found.take(order[:k]).reset_index(drop=True)
