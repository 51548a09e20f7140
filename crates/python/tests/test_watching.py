import _thread
import threading
from datetime import timedelta

import pytest
from conftest import START

import sest

GATE = (4, 2, 6, 4)


def times(alerts):
    return [(alert["time"], alert["event"]) for alert in alerts]


def test_it_tells_what_each_commit_settles(db, boats):
    with boats.watch(zones={"gate": GATE}, show="crew") as alerts:
        assert alerts.poll() is None
        with db.transaction() as transaction:
            transaction.collection().insert("skiff", 20, (0, 3))
            transaction.collection().insert(7, 3, (5, 3))
        assert next(alerts) == {"id": "skiff", "time": 14, "event": "enter", "zone": "gate", "crew": 3}
        assert (times([alerts.poll()]), alerts.poll(0.01), alerts.late) == ([(17, "leave")], None, 1)
    with pytest.raises(sest.Error, match="closed"):
        alerts.poll()


def test_a_cursor_repeats_the_alert_that_an_exception_broke_off(boats, tmp_path):
    def watch():
        return boats.watch(GATE, start=0, cursor=tmp_path / "cursor", once=True)

    with pytest.raises(ZeroDivisionError), watch() as alerts:
        next(alerts)["time"] / 0
    with watch() as alerts:
        assert times([next(alerts)]) == [(4, "enter")]
    with watch() as alerts:
        assert times(alerts) == [(7, "leave")]
    with pytest.raises(sest.InputError, match="another question"):
        boats.watch(cursor=tmp_path / "cursor")


def test_a_silence_is_told_though_nothing_arrives_at_all(db):
    with db.transaction() as transaction:
        transaction.create().insert("collar", START, (12, 55))
    with db.collection().watch(silent=timedelta(milliseconds=20), start=START) as alerts:
        assert times([next(alerts), next(alerts)]) == [(START, "enter"), (START + timedelta(milliseconds=20), "silent")]


@pytest.mark.usefixtures("interruptible")
def test_ctrl_c_ends_the_wait(boats):
    with boats.watch() as alerts, pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        next(alerts)


def test_a_snapshot_cannot_be_watched(db, boats):
    with db.snapshot() as snapshot, pytest.raises(sest.InputError, match="snapshot"):
        snapshot.collection().watch()
