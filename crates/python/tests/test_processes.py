import multiprocessing
import os
import pickle
import signal
import subprocess
import sys

import pytest

import sest

INHERITED = {}


def insert(db, number):
    with db.transaction() as transaction:
        transaction.collection().insert(f"new-{number}", number, (number, 0))


def insert_inherited(number):
    insert(INHERITED["db"], number)
    return len(INHERITED["boats"].trajectory(f"new-{number}"))


def test_a_forked_pool_commits_through_the_parents_database(db, boats, monkeypatch):
    monkeypatch.setitem(INHERITED, "db", db)
    monkeypatch.setitem(INHERITED, "boats", boats)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map(insert_inherited, range(100)) == [1] * 100
    assert boats.info().objects == 102
    assert db.check()


def test_a_pickled_database_opens_the_same_file_the_same_way(db, boats, tmp_path, monkeypatch):
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        pool.starmap(insert, [(db, number) for number in range(10)])
    assert pickle.loads(pickle.dumps(boats)).info().objects == 12

    monkeypatch.chdir(tmp_path)
    with sest.open("db.sest", read_only=True) as reader:
        monkeypatch.chdir("/")
        with pytest.raises(sest.InputError, match="read-only"):
            pickle.loads(pickle.dumps(reader)).transaction()
    with pytest.raises(sest.Error, match="closed"):
        pickle.dumps(reader)
    with db.snapshot() as snapshot, pytest.raises(TypeError, match="pickle the Database"):
        pickle.dumps(snapshot)

    pickled = pickle.dumps(db)
    db.close()
    os.remove(tmp_path / "db.sest")
    with pytest.raises(sest.StorageError):
        pickle.loads(pickled)


def test_a_child_cannot_use_or_end_its_parents_snapshot_or_transaction(db, boats, tmp_path):
    def child():
        for inherited in [snapshot.collections, transaction.commit]:
            with pytest.raises(sest.Error, match="forked"):
                inherited()
        snapshot.close()
        transaction.rollback()
        db.close()

    with db.snapshot() as snapshot, sest.open(tmp_path / "db.sest", lock_timeout=0) as other:
        with db.transaction() as transaction:
            transaction.collection().delete("skiff")
            process = multiprocessing.get_context("fork").Process(target=child)
            process.start()
            process.join()
            assert process.exitcode == 0
            with pytest.raises(sest.LockedError):
                other.transaction()
        with pytest.raises(sest.LockedError, match="reader"):
            other.compact()
        assert len(snapshot.collection().trajectory("skiff")) == 2


def test_an_idle_child_keeps_no_lock_of_a_killed_parent(db, boats, tmp_path):
    script = """
import os, signal, sys, sest
db = sest.open(sys.argv[1])
snapshot, transaction = db.snapshot(), db.transaction()
if os.fork():
    os.kill(os.getpid(), signal.SIGKILL)
print(flush=True)
sys.stdin.read()
"""
    command = [sys.executable, "-c", script, tmp_path / "db.sest"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        assert parent.wait() == -signal.SIGKILL
        insert(db, 1)
        db.compact()


def test_a_map_that_cannot_be_written_leaves_the_old_one(tmp_path):
    page = tmp_path / "map.html"
    page.write_text("old")
    page.chmod(0o600)
    with pytest.raises(UnicodeError):
        sest.Map(html="\ud800", notes=[]).save(page)
    assert (os.listdir(tmp_path), page.read_text()) == (["map.html"], "old")
    sest.Map(html="new", notes=[]).save(page)
    assert (page.read_text(), page.stat().st_mode & 0o777) == ("new", 0o600)
