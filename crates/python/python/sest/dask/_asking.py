"""Puts a question to the shards, and combines their answers, as its description says."""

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
from .._arguments import Question
from .._table import as_pandas
from ._loading import ARROW_TYPES
from ._manifest import COLLECTION, Manifest, shard_of, shard_path


@dataclass(frozen=True)
class Version:
    """A dataset as one write left it."""

    folder: Path
    manifest: Manifest

    @contextmanager
    def shard(self, number: int) -> Iterator[sest.Collection]:
        """The manifest changes before any shard does, so a snapshot that is older than this look at it is right."""
        # Dask spreads the work over the cores already.
        database = sest.open(shard_path(self.folder, number), read_only=True, threads=1)
        with database, database.snapshot() as snapshot:
            if not self.manifest.is_current(self.folder):
                raise sest.Error(f"{self.folder} has been written since this was asked: ask again")
            yield snapshot.collection(COLLECTION)


@dataclass(frozen=True, kw_only=True)
class Sharding:
    """Whom to ask, and what to do with their answers. `sest_questions::Sharding` says what each means."""

    shards: str
    subject: str | None
    ids: list[str]
    sums: list[str]
    rank: str | None
    k: int | None
    has_attributes: bool


def ask(question: Question, own: Version, other: Version | None) -> dd.DataFrame:
    """Arguments that make no sense are refused here, before anything is scheduled."""
    question = replace(question, expects_removals=own.manifest.removals > 0)
    with own.shard(0) as shard:
        fields = _sest.sharding(shard._source, question)
    empty = sest.Table(fields.pop("empty"))
    plan = Plan(question, sharding := Sharding(**fields), own, other)
    meta, label = plan.conformed(empty), f"sest-{question.name}"
    answers = dd.from_map(_answer, plan.tasks(), args=[plan], meta=meta, label=label, enforce_metadata=False)
    if merge := _best if sharding.rank else _summed if sharding.sums else None:
        return answers.repartition(npartitions=1).map_partitions(merge, sharding, meta=answers._meta)
    return answers


@dataclass(frozen=True)
class Plan:
    """A question, and where its objects and their partners are."""

    question: Question
    sharding: Sharding
    own: Version
    other: Version | None

    def tasks(self) -> list[tuple[int, int | None]]:
        """Each is a shard, and one of partners unless those are its own."""
        shards, partners = range(self.own.manifest.shards), range((self.other or self.own).manifest.shards)
        home = [shard_of(self.sharding.subject or "", len(shards))]
        pairs: Any
        match self.sharding.shards:
            case "SubjectWithEach":
                pairs = product(home, partners)
            case "Pairs":
                pairs = product(shards, partners) if self.other else combinations_with_replacement(shards, 2)
            case alone:
                return [(shard, None) for shard in {"Each": shards, "Any": [0], "Subject": home}[alone]]
        return [(shard, None if shard == partner and not self.other else partner) for shard, partner in pairs]

    def answer(self, shard: int, partner: int | None) -> pd.DataFrame:
        """One task's rows."""
        partners = nullcontext() if partner is None else (self.other or self.own).shard(partner)
        with self.own.shard(shard) as own, partners as other:
            if other is None or self.other or self.sharding.shards != "Pairs":
                return self.conformed(own._ask(self.question, other))
            return _smaller_first(self._pairs_across(own, other), *self.sharding.ids)

    def _pairs_across(self, own: sest.Collection, other: sest.Collection) -> pd.DataFrame:
        """Ties go by the smaller id, which may be in either shard. If one straddles the `k`th place, both are asked."""
        rank, k = self.sharding.rank, self.sharding.k
        if not (rank and k):
            return own._ask(self.question, other).to_pandas()
        one_more = replace(self.question, arguments=self.question.arguments | {"k": [str(k + 1)]})
        found = own._ask(one_more, other).to_pandas()
        if len(found) <= k or found[rank].iloc[k] > found[rank].iloc[k - 1]:
            return found
        both = pd.concat([found, other._ask(self.question, own).to_pandas()], ignore_index=True)
        return _smaller_first(both, *self.sharding.ids).drop_duplicates(self.sharding.ids)

    def conformed(self, answer: sest.Table) -> pd.DataFrame:
        """With the attributes that the whole dataset has, though this shard may lack some."""
        table, attributes = answer.to_arrow(), self.own.manifest.attributes if self.sharding.has_attributes else {}
        fixed = table.drop_columns([name for name in attributes if name in table.column_names])
        for name, kind in attributes.items():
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


def _smaller_first(pairs: pd.DataFrame, a: str, b: str) -> pd.DataFrame:
    is_in_order = np.less(*_ranks(pairs[a], pairs[b]))
    return pairs.assign(**{a: pairs[a].where(is_in_order, pairs[b]), b: pairs[b].where(is_in_order, pairs[a])})


def _best(found: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    ranks = _ranks(*(found[name] for name in sharding.ids))
    order = np.lexsort([*reversed(ranks), found[sharding.rank].to_numpy()])
    return found.take(order[: sharding.k]).reset_index(drop=True)


def _summed(found: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    keys = [name for name in found.columns if name not in sharding.sums]
    return found.groupby(keys, as_index=False, sort=False, dropna=False).sum()[found.columns]
