import signal

import numpy as np
import pandas as pd
import pytest

import sest

START = pd.Timestamp("2024-05-01", tz="UTC")


def wander(seed, objects=40, rows=1200):
    """Reports on a coarse grid, so that distances tie; in no order, and with repeats and removals."""
    rng = np.random.default_rng(seed)
    names = np.array([str(n * 7) if n % 2 else f"van-{n}" for n in range(objects)])
    return pd.DataFrame(
        {
            "id": names[rng.integers(0, objects, rows)],
            "time": START + pd.to_timedelta(rng.integers(0, 200, rows), unit="min"),
            "lon": rng.integers(1200, 1212, rows) / 100,
            "lat": rng.integers(5500, 5512, rows) / 100,
            "removed": rng.random(rows) < 0.002,
            "load": rng.integers(0, 9, rows),
        }
    )


@pytest.fixture
def db(tmp_path):
    with sest.open(tmp_path / "db.sest", durable=False) as database:
        yield database


@pytest.fixture
def boats(db):
    with db.transaction() as transaction:
        boats = transaction.create("boats", space="planar", clock="ticks", motion="linear")
        boats.insert("skiff", 0, (0, 3), {"crew": 2})
        boats.insert("skiff", 10, (10, 3), {"crew": 3})
        boats.insert(7, 0, (5, 0))
        boats.remove(7, 20)
    return db.collection()


@pytest.fixture
def interruptible():
    """A shell's background job starts with SIGINT ignored, and Python then installs no handler."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)
