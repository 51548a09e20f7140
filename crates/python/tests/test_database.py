import inspect
import os
import pickle
import signal
import threading

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import sest
import sest.dask


def test_a_transaction_keeps_all_or_nothing_and_a_snapshot_stays(db, boats):
    with db.snapshot() as snapshot:
        with pytest.raises(ZeroDivisionError), db.transaction() as transaction:
            transaction.collection().insert("lost", 0, (0, 0))
            raise ZeroDivisionError
        with db.transaction() as transaction:
            writer = transaction.collection()
            with pytest.raises(sest.InputError, match="finite"):
                writer.insert("nowhere", 0, (np.nan, 0))
            writer.insert(
                "new", np.int64(0), np.array([1.0, 1.0]), {"crew": np.int32(4), "sails": np.bool_(True), "age": pd.NA}
            )
            assert boats.info().objects == 2
        assert [row["id"] for row in boats.interval()] == ["7", "new", "skiff"]
        assert [(row["crew"], row["sails"]) for row in boats.trajectory("new")] == [(4, True)]
        old = snapshot.collection()
        assert old.info().objects == 2
    for late in [old.latest, lambda: writer.remove("new", 1)]:
        with pytest.raises(sest.Error, match=r"closed|has ended"):
            late()


def test_a_failed_load_cannot_be_committed_in_part(db):
    good = pa.table({"id": ["a"] * 9000, "t": range(9000), "x": [0.0] * 9000, "y": [0.0] * 8999 + [float("inf")]})
    with (
        pytest.raises(sest.Error, match="load in it failed"),
        db.transaction() as transaction,
        pytest.raises(sest.InputError, match="row 9000"),
    ):
        transaction.load(good)
    assert db.collections() == []


def test_deletion_expiry_backup_and_check(db, boats, tmp_path):
    db.backup(tmp_path / "copy.sest")
    with db.transaction() as transaction:
        writer = transaction.collection()
        assert (writer.delete("skiff"), writer.expire(before=30)) == (2, 2)
    db.compact()
    assert db.check() and len(boats.reports()) == 0
    assert b"skiff" not in (tmp_path / "db.sest").read_bytes()
    with sest.open(tmp_path / "copy.sest", read_only=True) as copy:
        assert copy.check().reports == 3

    damaged = bytearray((tmp_path / "copy.sest").read_bytes())
    damaged[-100] ^= 1
    (tmp_path / "copy.sest").write_bytes(damaged)
    with sest.open(tmp_path / "copy.sest") as copy:
        assert not copy.check() and "damaged" in copy.check().problems[0]


def test_each_failure_has_its_exception(db, boats, tmp_path):
    (tmp_path / "a.csv").write_text("id,t,x,y\n" * 1000)
    other = sest.open(tmp_path / "db.sest", lock_timeout=0)
    failures = [
        (sest.NotFoundError, 'Did you mean "boats"', lambda: db.collection("baots")),
        (sest.DamagedError, "not a SEST database", lambda: sest.open(tmp_path / "a.csv")),
        (sest.StorageError, "none.sest", lambda: sest.open(tmp_path / "none.sest", create=False)),
        (sest.StorageError, "none.csv", lambda: transaction.load(tmp_path / "none.csv")),
        (sest.InputError, "read-only", lambda: sest.open(tmp_path / "db.sest", read_only=True).transaction()),
    ]
    with db.transaction() as transaction:
        with pytest.raises(sest.LockedError):
            other.transaction()
        with pytest.raises(sest.InputError, match="cannot become"):
            transaction.create("boats", motion="step")
        for kind, words, failing in failures:
            with pytest.raises(kind, match=words) as raised:
                failing()
            assert type(pickle.loads(pickle.dumps(raised.value))) is kind
        transaction.rollback()
    db.close()
    with pytest.raises(sest.Error, match="closed"):
        boats.latest()


def endless_feed():
    table = pa.table({"id": range(1000), "t": [0] * 1000, "x": [0.0] * 1000, "y": [0.0] * 1000})
    return pa.RecordBatchReader.from_batches(table.schema, iter(lambda: table.to_batches()[0], None))


def crowd(db):
    """Listing its meetings would take hours."""
    count = 300_000
    db.load(
        pa.table(
            {"id": np.arange(count) % 3000, "t": np.arange(count), "x": np.zeros(count), "y": np.arange(count) * 1e-9}
        )
    )
    return db.collection()


@pytest.mark.usefixtures("interruptible")
@pytest.mark.parametrize("work", ["load", "query"])
def test_ctrl_c_stops_long_work_and_other_threads_run_meanwhile(db, work):
    collection = crowd(db)
    # This thread needs the GIL to send the signal.
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        db.load(endless_feed()) if work == "load" else collection.join(1)
    assert collection.info().reports == 300_000 and len(collection.slice(at=5)) == 6
    db.transaction().rollback()


def test_everything_public_has_a_docstring():
    for module in [sest, sest.dask]:
        for thing in (getattr(module, name) for name in module.__all__ if name != "__version__"):
            members = inspect.getmembers(thing, lambda it: inspect.isfunction(it) or isinstance(it, property))
            assert thing.__doc__ and all(it.__doc__ for name, it in members if not name.startswith("_")), thing


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_the_wait_for_a_lock(tmp_path):
    patient = sest.open(tmp_path / "db.sest", lock_timeout=10**6)
    with sest.open(tmp_path / "db.sest") as other:
        for holder in [other, patient]:
            with holder.transaction(), pytest.raises(KeyboardInterrupt):
                threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
                patient.transaction()
    patient.transaction().rollback()


def test_open_can_be_told_not_to_create(tmp_path):
    with pytest.raises(sest.StorageError):
        sest.open(tmp_path / "typo.sest", create=False)
    assert not os.listdir(tmp_path)


def test_help_has_short_signatures_and_explains_every_option():
    for owner in [sest.Collection, sest.Database, sest.Transaction, sest.Writer, sest.Table, sest.dask.Dataset]:
        for name, method in inspect.getmembers(owner, inspect.isfunction):
            assert all(len(str(it)) < 80 for it in inspect.signature(method).parameters.values()), name
    for load in [sest.Database.load, sest.Transaction.load, sest.dask.write]:
        explained = {name for line in load.__doc__.splitlines() for name in line.partition(": ")[0].split(", ")}
        assert sest.LoadOptions.__optional_keys__ <= explained
