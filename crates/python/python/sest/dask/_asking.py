"""Puts a question to the shards, and combines their answers, as its description says."""

from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cmp_to_key
from typing import Any, Self

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pyarrow as pa

import sest

from .. import _sest
from .._arguments import Question
from .._frames import as_pandas
from ._loading import ARROW_TYPES
from ._manifest import shard_of
from ._spans import Ends, Spans
from ._version import Version

# So many shards tell how the reports of all are spread over time.
_SAMPLED_SHARDS = 8
_ALL_TIME = (-(2**63), 2**63 - 1)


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
    min_ticks: int | None
    period: Ends
    needs_period: bool
    has_attributes: bool
    attributes: list[tuple[str, str, bool]]


@dataclass(frozen=True)
class Task:
    """Some shards, those of the partners unless they are the same, and perhaps a slab of the period."""

    shards: range
    partners: range | None = None
    slab: Ends | None = None


def ask(question: Question, own: Version, other: Version | None) -> dd.DataFrame:
    """Arguments that make no sense are refused here, before anything is scheduled."""
    plan, empty = Plan.of(question, own, other)
    meta, tasks, sharding = as_pandas(plan.conformed(empty)), plan.tasks(), plan.sharding
    if sharding.min_ticks is not None:
        # Dask would take a dataclass apart, for each task.
        shared = dask.delayed(plan, traverse=False)
        slabs = [(dask.delayed(Plan.answer)(shared, task), task.slab or sharding.period) for task in tasks]
        tables = Spans(sharding.ids, sharding.period, sharding.min_ticks).whole(slabs)
        frames = [dask.delayed(as_pandas)(table) for table in tables]
        return dd.from_delayed(frames, meta=meta, prefix=f"sest-{question.name}", verify_meta=False)
    answers = dd.from_map(_answer, tasks, args=[plan], meta=meta, label=f"sest-{question.name}", enforce_metadata=False)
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

    @classmethod
    def of(cls, question: Question, own: Version, other: Version | None) -> tuple[Self, sest.Table]:
        """It, and an answer with no rows."""
        attributes = list(own.manifest.attributes), list((other or own).manifest.attributes)
        question = replace(question, expects_removals=own.manifest.removals > 0, expected_attributes=attributes)
        with own.open([0]) as shard, other.open([0]) if other else nullcontext() as partners:
            fields = _sest.sharding(shard, question, partners)
        empty = sest.Table(fields.pop("empty"))
        if (sharding := Sharding(**fields)).needs_period:
            question = replace(question, expected_period=own.reported_period())
        return cls(question, sharding, own, other), empty

    def tasks(self) -> list[Task]:
        """Together they have all rows."""
        shards, partners = self.own.shards, (self.other or self.own).shards
        home = _only(shard_of(self.sharding.subject or "", len(shards)))
        match self.sharding.shards:
            case "ByTime":
                slabs = self._slabs(max(len(shards), len(partners)))
                return [Task(shards, partners if self.other else None, slab) for slab in slabs]
            case "SubjectWithEach":
                return [Task(home, None if it == home and not self.other else it) for it in map(_only, partners)]
            case "Each":
                return [Task(_only(shard)) for shard in shards]
            case alone:
                return [Task({"Any": _only(0), "Subject": home}[alone])]

    def _slabs(self, count: int) -> list[Ends]:
        """Each has about as many reports as a shard, by the side that has more. So a short period has few."""
        larger = max(self.own, self.other or self.own, key=lambda it: it.manifest.reports)
        with larger.open(larger.shards[:_SAMPLED_SHARDS]) as sample:
            slabs, (start, end) = _sest.slabs(sample, _ALL_TIME, count), self.sharding.period
        return [(max(first, start), min(last, end)) for first, last in slabs if first <= end and start <= last]

    def answer(self, task: Task) -> pa.Table:
        """One task's rows."""
        partners = nullcontext() if task.partners is None else (self.other or self.own).open(task.partners)
        with self.own.open(task.shards) as own, partners as other:
            return self.conformed(sest.Table(_sest.ask(own, replace(self.question, slab=task.slab), other)))

    def conformed(self, answer: sest.Table) -> pa.Table:
        """With the attributes in the order and of the types that the whole dataset has."""
        table, kinds = answer.to_arrow(), [it.manifest.attributes for it in (self.own, self.other or self.own)]
        attributes = {column: kinds[side].get(name) for column, name, side in self.sharding.attributes}
        fixed = table.drop_columns(list(attributes))
        for column in self.own.manifest.attributes if self.sharding.has_attributes else attributes:
            kind = attributes[column] or "null"
            fixed = fixed.append_column(column, table[column].cast(ARROW_TYPES.get(kind, kind)))
        return fixed


def _only(shard: int) -> range:
    return range(shard, shard + 1)


def _answer(task: Task, plan: Plan) -> pd.DataFrame:
    return as_pandas(plan.answer(task))


def _ranks(*columns: "pd.Series[str]") -> list[Any]:
    """Numbers that sort as the ids of some columns do."""
    codes, ids = pd.factorize(pd.concat(columns))
    names, key = list(ids), cmp_to_key(_sest.compare_ids)
    ranks = np.argsort(sorted(range(len(names)), key=lambda at: key(names[at])))
    return np.split(ranks[codes], len(columns))


def _best(found: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    ranks = _ranks(*(found[name] for name in sharding.ids))
    order = np.lexsort([*reversed(ranks), found[sharding.rank].to_numpy()])
    return found.take(order).drop_duplicates(sharding.ids).iloc[: sharding.k].reset_index(drop=True)


def _summed(found: pd.DataFrame, sharding: Sharding) -> pd.DataFrame:
    keys = [name for name in found.columns if name not in sharding.sums]
    sums = found.groupby(keys, as_index=False, sort=False, dropna=False).sum()[found.columns]
    return sums.sort_values(keys, key=_sort_key, ignore_index=True) if sharding.is_sorted else sums


def _sort_key(column: "pd.Series[Any]") -> "pd.Series[Any]":
    """The names of zones sort as ids do. Those of H3's cells sort as text, though some are all digits."""
    is_name = pd.api.types.is_string_dtype(column) and column.name != "h3" and len(column) > 0
    return pd.Series(_ranks(column)[0], index=column.index) if is_name else column
