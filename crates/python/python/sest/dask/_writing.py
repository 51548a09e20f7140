"""Building, extending and deleting. Any task may run twice, at once or late, without harm.

A new shard is made under another name and then moved into place. An extension has two steps: each shard's rows are
tried and *staged* in a file, while the dataset stays as it is; then they are applied. So bad rows never leave it
incomplete, and the second step can be run again without the frame. A deletion is written into the manifest, and then
applied likewise.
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
import locket
import pandas as pd
import pyarrow as pa

import sest

from .._errors import InputError, LockedError, NotFoundError
from .._files import replacing
from .._values import duration_text
from . import _loading, _shuffle
from ._loading import Options, Outcome
from ._manifest import COLLECTION, Manifest, shard_of, shard_path

_LOCK = "writer.lock"
_STAGE = "staged"
# A task may have to wait for a twin that the scheduler has given up on.
_PATIENCE = 3600

Counts = tuple[int, int]


def build(frame: Any, folder: Path, shards: int, roads: Path | None, options: Options) -> None:
    """A failed build may be started again. A complete dataset, or anyone else's files, are left alone."""
    if shards < 1:
        raise InputError("a dataset has at least one shard")
    reading, settings = _loading.lasting(options), {}
    frame, options = _loading.prepared(frame, options)

    def try_alone(rows: pa.Table) -> sest.Loaded:
        with tempfile.TemporaryDirectory() as scratch, sest.open(Path(scratch, "trial"), durable=False) as database:
            with database.transaction() as transaction:
                if roads is not None:
                    chosen: Any = {name: options[name] for name in sest.Settings.__optional_keys__ & options.keys()}
                    transaction.create(shape="road", **chosen).load_roads(roads)
                loaded = transaction._load([rows], _loading.words(options))
            settings.update(_settings(database.collection().info()))
        return loaded

    if (tried := _loading.trial(frame, try_alone)) is None:
        raise InputError("the frame has no rows")
    pinned, parts = _loading.plan(frame, tried, shards, options)
    manifest = Manifest(shards=shards, state="building", write=uuid.uuid4().hex, settings=settings, reading=reading)
    with _new_dataset(folder, manifest):
        task = dask.delayed(_build_shard)
        done = dask.compute(*(task(part, folder, manifest, at, roads, pinned) for at, part in enumerate(parts)))
        attributes = _loading.agreed({}, [outcome for outcome, _ in done])
        _complete(folder, replace(manifest, attributes=attributes), [counts for _, counts in done])


def extend(frame: Any, folder: Path, options: Options) -> None:
    """Until every shard has accepted its rows, the dataset is unchanged and answers."""
    with _sole_writer(folder):
        before = Manifest.read_complete(folder)
        frame, options = _loading.prepared(frame, options)
        options = _loading.with_defaults(options, before.reading)

        def try_in_a_shard(rows: pa.Table) -> sest.Loaded:
            with _rolled_back(shard_path(folder, 0)) as transaction:
                return transaction._load([rows], _loading.words(options))

        if (tried := _loading.trial(frame, try_in_a_shard)) is None:
            return
        pinned, parts = _loading.plan(frame, tried, before.shards, options)
        after = replace(before, state="extending", write=uuid.uuid4().hex, options=pinned)
        _staged(folder, after, 0).parent.mkdir(parents=True)
        try:
            task = dask.delayed(_stage_shard)
            outcomes = dask.compute(*(task(part, folder, after, at) for at, part in enumerate(parts)))
            after = replace(after, attributes=_loading.agreed(before.attributes, list(outcomes)))
        except BaseException:
            _tidy(folder)
            raise
        after.save(folder)
        _apply(folder, after)


def delete(folder: Path, deletion: dict[str, Any]) -> int:
    """Returns how many reports and removals went."""
    with _sole_writer(folder):
        before = Manifest.read_complete(folder)
        (pending := replace(before, state="deleting", write=uuid.uuid4().hex, deletion=deletion)).save(folder)
        _apply(folder, pending)
        after = Manifest.read(folder)
    return before.reports + before.removals - after.reports - after.removals


def resume(folder: Path) -> None:
    """Finishes an extension or a deletion that broke off while it was being applied."""
    Manifest.read(folder)
    with _sole_writer(folder):
        if (manifest := Manifest.read(folder)).state in ("extending", "deleting"):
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


@contextmanager
def _new_dataset(folder: Path, manifest: Manifest) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    _require_free(folder)
    with _sole_writer(folder):
        _require_free(folder)
        manifest.save(folder)
        # Drafts first: a straggler of a failed build may be about to move one into place.
        _tidy(folder)
        for leftover in folder.glob("shard-*"):
            leftover.unlink()
        yield


def _require_free(folder: Path) -> None:
    try:
        if Manifest.read(folder).state != "building":
            raise InputError(f"{folder} is a dataset already: extend it, or delete it first")
    except NotFoundError:
        if any(path.name != _LOCK and not path.name.startswith("draft-") for path in folder.iterdir()):
            raise InputError(f"{folder} holds other files: name an empty or a new folder") from None


def _settings(info: sest.Info) -> Options:
    gap, hold = (duration_text(it) if isinstance(it, timedelta) else it for it in (info.max_gap, info.hold))
    names = ["space", "clock", "shape", "motion", "decimals", "method"]
    return {name: getattr(info, name) for name in names} | {"max_gap": gap, "hold": hold, "crs": info.crs}


def _counts(database: sest.Database) -> Counts:
    info = database.collection(COLLECTION).info()
    return info.reports, info.removals


def _build_shard(
    part: pd.DataFrame, folder: Path, manifest: Manifest, shard: int, roads: Path | None, options: Options
) -> tuple[Outcome, Counts]:
    with replacing(shard_path(folder, shard)) as draft:
        with sest.open(draft, durable=False) as database:
            with database.transaction() as transaction:
                collection = transaction.create(COLLECTION, **manifest.settings)
                if roads is not None:
                    collection.load_roads(roads)
                outcome = _loading.load(transaction, part, _shuffle.rows(part), options)
            counts = _counts(database)
        if not manifest.is_current(folder):
            raise sest.Error(f"{folder} has changed since this task was made")
    return outcome, counts


@contextmanager
def _rolled_back(shard: Path) -> Iterator[sest.Transaction]:
    with sest.open(shard, create=False, lock_timeout=_PATIENCE) as database, database.transaction() as transaction:
        yield transaction
        transaction.rollback()


def _staged(folder: Path, manifest: Manifest, shard: int) -> Path:
    return folder / _STAGE / manifest.write / f"{shard:05}.arrow"


def _stage_shard(part: pd.DataFrame, folder: Path, manifest: Manifest, shard: int) -> Outcome:
    rows = _shuffle.rows(part)
    with _rolled_back(shard_path(folder, shard)) as transaction:
        outcome = _loading.load(transaction, part, rows, manifest.options)
    with replacing(_staged(folder, manifest, shard)) as draft, pa.ipc.new_file(str(draft), rows.schema) as file:
        file.write_table(rows)
    return outcome


def _apply(folder: Path, manifest: Manifest) -> None:
    task = dask.delayed(_apply_shard if manifest.state == "extending" else _delete_from_shard)
    counts = dask.compute(*(task(folder, manifest, at) for at in range(manifest.shards)))
    _complete(folder, manifest, list(counts))


def _apply_shard(folder: Path, manifest: Manifest, shard: int) -> Counts:
    """Rows replace themselves, so applying them twice changes nothing."""
    with sest.open(shard_path(folder, shard), create=False, lock_timeout=_PATIENCE) as database:
        with database.transaction() as transaction:
            # Under the shard's lock: a late twin must not undo what a later extension has written.
            if manifest.is_current(folder):
                with pa.memory_map(str(_staged(folder, manifest, shard))) as file:
                    if rows := pa.ipc.open_file(file).read_all():
                        transaction._load([rows], dict(manifest.options))
        return _counts(database)


def _delete_from_shard(folder: Path, manifest: Manifest, shard: int) -> Counts:
    """It compacts even if nothing is left to delete, since an earlier try may have ended between the two."""
    deletion = manifest.deletion
    ids = [id for id in deletion.get("ids", []) if shard_of(id, manifest.shards) == shard]
    with sest.open(shard_path(folder, shard), create=False, lock_timeout=_PATIENCE) as database:
        if ids or "before" in deletion:
            with database.transaction() as transaction:
                if manifest.is_current(folder):
                    _delete(transaction.collection(COLLECTION), ids, deletion)
            database.compact()
        return _counts(database)


def _delete(collection: sest.Writer, ids: list[str], deletion: dict[str, Any]) -> None:
    if "before" in deletion:
        collection.expire(deletion["before"])
    for id in ids:
        collection.delete(id, start=deletion["start"], end=deletion["end"])


def _complete(folder: Path, manifest: Manifest, counts: list[Counts]) -> None:
    reports, removals = map(sum, zip(*counts, strict=True))
    replace(manifest, state="complete", reports=reports, removals=removals, options={}, deletion={}).save(folder)
    _tidy(folder)


def _tidy(folder: Path) -> None:
    shutil.rmtree(folder / _STAGE, ignore_errors=True)
    for draft in folder.glob("draft-*"):
        draft.unlink(missing_ok=True)
