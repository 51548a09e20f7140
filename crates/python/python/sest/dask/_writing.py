"""Building and extending. Any task may run twice, at once or late, without harm.

A new shard is made under another name and then moved into place. An extension has two steps: each shard's rows are
tried and *staged* in a file, while the dataset stays as it is; then they are applied. So bad rows never leave it
incomplete, and the second step can be run again without the frame.
"""

import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import dask
import dask.dataframe as dd
import locket
import pandas as pd
import pyarrow as pa

import sest

from .._errors import InputError, LockedError, NotFoundError
from .._options import keywords
from .._values import duration_text
from . import _shuffle
from ._manifest import COLLECTION, Manifest, replacing, shard_path

_SAMPLE_ROWS = 1000
_LOCK = "writer.lock"
_STAGE = "staged"
# A task may have to wait for a twin that the scheduler has given up on.
_PATIENCE = 3600

Options = dict[str, Any]
Counts = tuple[int, int]


def build(frame: dd.DataFrame, folder: Path, shards: int, roads: Path | None, options: Options) -> None:
    """A failed build may be started again. A complete dataset, or anyone else's files, are left alone."""
    if shards < 1:
        raise InputError("a dataset has at least one shard")
    frame, sample = _prepared(frame)
    with tempfile.TemporaryDirectory() as scratch, sest.open(Path(scratch, "trial"), durable=False) as database:
        with database.transaction() as transaction:
            if roads is not None:
                chosen: Any = {name: options[name] for name in sest.Settings.__optional_keys__ & options.keys()}
                transaction.create(shape="road", **chosen).load_roads(roads)
            loaded = transaction.load(sample, **options)
        settings = _settings(database.collection().info())

    folder.mkdir(parents=True, exist_ok=True)
    _require_free(folder)
    with _sole_writer(folder):
        _require_free(folder)
        manifest = Manifest(shards=shards, state="building", write=uuid.uuid4().hex, settings=settings)
        manifest.save(folder)
        for leftover in folder.glob("shard-*"):
            leftover.unlink()
        options, parts = _planned(frame, loaded, shards, options)
        task = dask.delayed(_build_shard)
        done = dask.compute(*(task(part, folder, manifest, at, roads, options) for at, part in enumerate(parts)))
        attributes = _merged({}, [kinds for kinds, _ in done])
        _complete(folder, replace(manifest, attributes=attributes), [counts for _, counts in done])


def extend(frame: dd.DataFrame, folder: Path, options: Options) -> None:
    """Until every shard has accepted its rows, the dataset is unchanged and answers."""
    with _sole_writer(folder):
        before = Manifest.read_complete(folder)
        frame, sample = _prepared(frame)
        if sample.num_rows == 0:
            return
        options, parts = _planned(frame, _try(sample, shard_path(folder, 0), options), before.shards, options)
        after = replace(before, state="extending", write=uuid.uuid4().hex, options=options)
        _staged(folder, after, 0).parent.mkdir(parents=True)
        try:
            task = dask.delayed(_stage_shard)
            kinds = dask.compute(*(task(part, folder, after, at) for at, part in enumerate(parts)))
        except BaseException:
            _tidy(folder)
            raise
        after = replace(after, attributes=_merged(before.attributes, list(kinds)))
        after.save(folder)
        _apply(folder, after)


def resume(folder: Path) -> None:
    """Finishes an extension that broke off while its rows were being applied."""
    Manifest.read(folder)
    with _sole_writer(folder):
        if (manifest := Manifest.read(folder)).state == "extending":
            _apply(folder, manifest)


@contextmanager
def _sole_writer(folder: Path) -> Iterator[None]:
    lock = locket.lock_file(folder / _LOCK, timeout=0)
    try:
        lock.acquire()
    except locket.LockError:
        raise LockedError(f"{folder} is locked by another writer") from None
    try:
        yield
    finally:
        lock.release()


def _require_free(folder: Path) -> None:
    try:
        if Manifest.read(folder).state != "building":
            raise InputError(f"{folder} is a dataset already: extend it, or delete it first")
    except NotFoundError:
        if any(path.name != _LOCK and not path.name.startswith("draft-") for path in folder.iterdir()):
            raise InputError(f"{folder} holds other files: name an empty or a new folder") from None


def _prepared(frame: dd.DataFrame) -> tuple[dd.DataFrame, pa.Table]:
    """With a named index as a column; and its first rows, from which the columns' roles are guessed."""
    if not isinstance(frame, dd.DataFrame):
        raise TypeError(f"a Dask DataFrame is needed, not a {type(frame).__name__}")
    frame = frame.reset_index(drop=frame.index.name in (None, *frame.columns))
    starts = frame.map_partitions(pd.DataFrame.head, _SAMPLE_ROWS)
    sample = starts.partitions[0].compute()
    if sample.empty:
        sample = starts.compute().head(_SAMPLE_ROWS)
    return frame, pa.Table.from_pandas(sample, preserve_index=False)


def _planned(frame: dd.DataFrame, trial: sest.Loaded, shards: int, options: Options) -> tuple[Options, list[Any]]:
    """The options with which every shard reads alike, as words; and each one's rows."""
    column = {str(name).strip(): name for name in frame.columns}.get(trial.roles["id"])
    if column is None:
        raise InputError("a dataset's ids must be a column of the frame")
    words = keywords(options | {"id": trial.roles["id"]}, sest.LoadOptions.__optional_keys__)
    return words, _shuffle.by_shard(frame, column, shards)


def _settings(info: sest.Info) -> Options:
    gap = duration_text(info.max_gap) if isinstance(info.max_gap, timedelta) else info.max_gap
    names = ["space", "clock", "shape", "motion", "decimals", "method"]
    return {name: getattr(info, name) for name in names} | {"max_gap": gap}


def _merged(known: dict[str, str], news: list[dict[str, str]]) -> dict[str, str]:
    """Integers and floats make floats, and any other mixture text, as in one file."""
    merged = dict(known)
    for name, kind in (item for kinds in news for item in kinds.items()):
        both = {merged.get(name, kind), kind} - {"null"} or {"null"}
        merged[name] = both.pop() if len(both) == 1 else "float64" if both == {"int64", "float64"} else "large_string"
    return merged


def _counts(database: sest.Database) -> Counts:
    info = database.collection(COLLECTION).info()
    return info.reports, info.removals


def _build_shard(
    part: pd.DataFrame, folder: Path, manifest: Manifest, shard: int, roads: Path | None, options: Options
) -> tuple[dict[str, str], Counts]:
    with replacing(shard_path(folder, shard)) as draft:
        with sest.open(draft, durable=False) as database:
            with database.transaction() as transaction:
                collection = transaction.create(COLLECTION, **manifest.settings)
                if roads is not None:
                    collection.load_roads(roads)
                kinds = transaction.load(_shuffle.rows(part), **options)._kinds if len(part) else {}
            counts = _counts(database)
        if not manifest.is_current(folder):
            raise sest.Error(f"{folder} has changed since this task was made")
    return kinds, counts


def _try(rows: pa.Table, shard: Path, options: Options) -> sest.Loaded:
    with sest.open(shard, create=False, lock_timeout=_PATIENCE) as database, database.transaction() as transaction:
        loaded = transaction.load(rows, **options)
        transaction.rollback()
        return loaded


def _staged(folder: Path, manifest: Manifest, shard: int) -> Path:
    return folder / _STAGE / manifest.write / f"{shard:05}.arrow"


def _stage_shard(part: pd.DataFrame, folder: Path, manifest: Manifest, shard: int) -> dict[str, str]:
    rows = _shuffle.rows(part)
    kinds = _try(rows, shard_path(folder, shard), manifest.options)._kinds if len(part) else {}
    with replacing(_staged(folder, manifest, shard)) as draft, pa.ipc.new_file(str(draft), rows.schema) as file:
        file.write_table(rows)
    return kinds


def _apply(folder: Path, manifest: Manifest) -> None:
    counts = dask.compute(*(dask.delayed(_apply_shard)(folder, manifest, at) for at in range(manifest.shards)))
    _complete(folder, manifest, list(counts))


def _apply_shard(folder: Path, manifest: Manifest, shard: int) -> Counts:
    """Rows replace themselves, so applying them twice changes nothing."""
    options: Options = manifest.options
    with sest.open(shard_path(folder, shard), create=False, lock_timeout=_PATIENCE) as database:
        with database.transaction() as transaction:
            # Under the shard's lock: a late twin must not undo what a later extension has written.
            if manifest.is_current(folder):
                with pa.memory_map(str(_staged(folder, manifest, shard))) as file:
                    if rows := pa.ipc.open_file(file).read_all():
                        transaction.load(rows, **options)
        return _counts(database)


def _complete(folder: Path, manifest: Manifest, counts: list[Counts]) -> None:
    reports, removals = map(sum, zip(*counts, strict=True))
    replace(manifest, state="complete", reports=reports, removals=removals, options={}).save(folder)
    _tidy(folder)


def _tidy(folder: Path) -> None:
    shutil.rmtree(folder / _STAGE, ignore_errors=True)
    for draft in folder.glob("draft-*"):
        draft.unlink(missing_ok=True)
