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

    def reported_period(self) -> tuple[int, int] | None:
        """The ticks of the first and the last report of all shards."""
        ends: list[int] = []
        for number in range(self.manifest.shards):
            with self.shard(number) as shard:
                ends += _sest.reported_period(shard._source) or ()
        return (min(ends), max(ends)) if ends else None


@dataclass(frozen=True, kw_only=True)
class Sharding:
    """Whom to ask, and what to do with their answers. `sest_questions::Sharding` says what each means."""

    shards: str
    subject: str | None
    ids: list[str]
    sums: list[str]
    rank: str | None
    k: int | None
    is_sorted: bool
    needs_period: bool
    has_attributes: bool
    attributes: list[tuple[str, str, str, bool]]


def ask(question: Question, own: Version, other: Version | None) -> dd.DataFrame:
    """Arguments that make no sense are refused here, before anything is scheduled."""
    attributes = list(own.manifest.attributes), list((other or own).manifest.attributes)
    question = replace(question, expects_removals=own.manifest.removals > 0, expected_attributes=attributes)
    with own.shard(0) as shard, other.shard(0) if other else nullcontext() as partners:
        fields = _sest.sharding(shard._source, question, None if partners is None else partners._source)
    empty = sest.Table(fields.pop("empty"))
    if (sharding := Sharding(**fields)).needs_period:
        question = replace(question, expected_period=own.reported_period())
    plan = Plan(question, sharding, own, other)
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
            case "OrderedPairs":
                pairs = product(shards, partners)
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
            return _smaller_first(self._pairs_across(own, other), self.sharding)

    def _pairs_across(self, own: sest.Collection, other: sest.Collection) -> pd.DataFrame:
        """Ties go by the smaller id, which may be in either shard. If one straddles the `k`th place, both are asked."""
        rank, k = self.sharding.rank, self.sharding.k
        if not (rank and k):
            return self.conformed(own._ask(self.question, other))
        one_more = replace(self.question, arguments=self.question.arguments | {"k": [str(k + 1)]})
        found = self.conformed(own._ask(one_more, other))
        if len(found) <= k or found[rank].iloc[k] > found[rank].iloc[k - 1]:
            return found
        both = pd.concat([found, self.conformed(other._ask(self.question, own))], ignore_index=True)
        return _smaller_first(both, self.sharding).drop_duplicates(self.sharding.ids)

    def conformed(self, answer: sest.Table) -> pd.DataFrame:
        """With the attributes in the order and of the types that the whole dataset has."""
        table, kinds = answer.to_arrow(), [it.manifest.attributes for it in (self.own, self.other or self.own)]
        attributes = {
            column: kinds[is_of_partners].get(name) for column, name, _, is_of_partners in self.sharding.attributes
        }
        fixed = table.drop_columns(list(attributes))
        for column in self.own.manifest.attributes if self.sharding.has_attributes else attributes:
            kind = attributes[column] or "null"
            fixed = fixed.append_column(column, table[column].cast(ARROW_TYPES.get(kind, kind)))
        return as_pandas(fixed)


def _answer(task: tuple[int, int | None], plan: Plan) -> pd.DataFrame:
    return plan.answer(*task)


def _ranks(*columns: "pd.Series[str]") -> list[Any]:
    """Numbers that sort as the ids of some columns do."""
    codes, ids = pd.factorize(pd.concat(columns))
    names, key = list(ids), cmp_to_key(_sest.compare_ids)
    ranks = np.argsort(sorted(range(len(names)), key=lambda at: key(names[at])))
    return np.split(ranks[codes], len(columns))


def _smaller_first(pairs: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    """Each id takes its attributes along."""
    is_in_order = np.less(*_ranks(*(pairs[side] for side in sharding.ids)))
    a, b = ([side, *(column for column, _, of, _ in sharding.attributes if of == side)] for side in sharding.ids)
    swapped = zip(a + b, b + a, strict=True)
    return pairs.assign(**{own: pairs[own].where(is_in_order, pairs[other]) for own, other in swapped})


def _best(found: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    ranks = _ranks(*(found[name] for name in sharding.ids))
    order = np.lexsort([*reversed(ranks), found[sharding.rank].to_numpy()])
    return found.take(order[: sharding.k]).reset_index(drop=True)


def _summed(found: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    keys = [name for name in found.columns if name not in sharding.sums]
    sums = found.groupby(keys, as_index=False, sort=False, dropna=False).sum()[found.columns]
    return sums.sort_values(keys, key=_sort_key, ignore_index=True) if sharding.is_sorted else sums


def _sort_key(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """The names of zones sort as ids do. Those of H3's cells sort as text, though some are all digits."""
    is_name = pd.api.types.is_string_dtype(column) and column.name != "h3" and len(column) > 0
    return pd.Series(_ranks(column)[0], index=column.index) if is_name else column
