import json
import os
import shutil
import signal
import sys
import zlib
from datetime import timedelta
from pathlib import Path

import cloudpickle
import dask
import dask.dataframe as dd
import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import START, wander
from distributed import Client, LocalCluster, WorkerPlugin

import sest
import sest.dask
from sest import Circle, Near, Step
from sest.dask import _asking, _manifest, _spans, _writing

BOX = (12.02, 55.02, 12.08, 55.08)
NOON, LATER = START + timedelta(minutes=90, seconds=20), START + timedelta(minutes=110)
ZONES = {"10": BOX, "9": (12.0, 55.0, 12.03, 55.12), "east": Circle((12.1, 55.05), "2km")}
QUERIES = {
    "slice": lambda it: it.slice(BOX, at=NOON),
    "position": lambda it: it.position("van-2", at=NOON),
    "interval": lambda it: it.interval(Circle((12.05, 55.05), "2km"), start=NOON, end=LATER),
    "visits": lambda it: it.visits(BOX, min_dwell="3m", end=LATER),
    "events": lambda it: it.events(BOX, moves=True, start=NOON),
    "counted events": lambda it: it.events(BOX, moves=True, count=True),
    "trajectory": lambda it: it.trajectory(7),
    "reports": lambda it: it.reports(),
    "latest": lambda it: it.latest(BOX),
    "nearest": lambda it: it.nearest((12.05, 55.05), 7),
    "nearest_to": lambda it: it.nearest_to("van-2", 7, start=NOON),
    "pairs": lambda it: it.pairs(9, at=NOON),
    "pairs that tie": lambda it: it.pairs(6),
    "all pairs": lambda it: it.pairs(10_000, start=NOON, end=LATER),
    "join": lambda it: it.join("700m", BOX, start=NOON),
    "long meetings": lambda it: it.join("3km", min_dwell="9m", show="load"),
    "meetings that outlast the period": lambda it: it.join("30km", min_dwell="100m", end=LATER),
    "selected slice": lambda it: it.slice(at=NOON, where="load > 2 or speed() > 5", show="load", zones=ZONES),
    "selected reports": lambda it: it.reports(ids=[7, "van-2"], show="load"),
    "shown pairs": lambda it: it.pairs(9, at=NOON, show="load"),
    "join of two selections": lambda it: it.join("700m", at=NOON, where="load < 6", with_where="load > 2", show="load"),
    "travel": lambda it: it.travel(start=NOON, end=LATER),
    "stops": lambda it: it.stops("4km", "5m", show="load"),
    "trips": lambda it: it.trips("4km", "5m", wkt=True),
    "spikes": lambda it: it.spikes("20kn"),
    "resample": lambda it: it.resample("7m", BOX),
    "resampled counts": lambda it: it.resample("1m", zones=ZONES, count=True, start=NOON),
    "flows": lambda it: it.flows(ZONES, min_dwell="1m"),
    "density": lambda it: it.density(0.03),
    "hexagons": lambda it: it.density(h3=6, wkt=True, end=NOON),
    "pattern": lambda it: it.pattern(Step("enter", BOX, stay="10m"), Step("leave", BOX, after=(0, "20m"))),
    "ordered nearness": lambda it: it.pattern(Step(heading=(0, 180)), Step(closest=(12.0, 55.0)), k=5),
    "ranked pattern": lambda it: it.pattern(Step("enter", BOX), Near((12.0, 55.0), during=(NOON, LATER)), k=5),
}


@pytest.fixture(scope="module")
def client():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, processes=True, host="127.0.0.1", dashboard_address=None)
    # The cluster gives a killed worker up if it is away when this time is over, even if it was back meanwhile.
    patience = dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"})
    with patience, cluster, Client(cluster) as client:
        yield client


def spread(frame, partitions=4):
    return dd.from_pandas(frame, npartitions=partitions, sort=False)


def assert_same(lazy, table):
    got, wanted = lazy.compute(), table.to_pandas()
    assert len(wanted) > 0 and got.dtypes.equals(lazy.dtypes)
    # Dask has a type of its own for text.
    wanted = wanted.astype({name: got[name].dtype for name in wanted if pd.api.types.is_string_dtype(wanted[name])})
    if lazy.npartitions > 1:
        got, wanted = (frame.sort_values(list(wanted.columns)) for frame in (got, wanted))
    # Seconds are floats, and each shard rounds its own.
    exactness = {"rtol": 1e-12} if "duration" in wanted else {"check_exact": True}
    pd.testing.assert_frame_equal(got.reset_index(drop=True), wanted.reset_index(drop=True), **exactness)


def assert_all_same(dataset, collection):
    for name, ask in QUERIES.items():
        print(name)
        assert_same(ask(dataset), ask(collection))


@pytest.mark.parametrize("settings", [{}, {"motion": "linear", "max_gap": "30m"}])
def test_every_query_equals_the_single_file_s(client, db, tmp_path, settings):
    first, more = wander(5), wander(6, objects=45, rows=300).drop(columns="removed").assign(load=0.5, note="late")
    dataset = sest.dask.write(spread(first), tmp_path / "set", shards=3, **settings)
    db.load(first, **settings)
    assert_all_same(dataset, db.collection())
    dataset.extend(spread(more))
    db.load(more)
    assert_all_same(sest.dask.open(tmp_path / "set"), db.collection())
    assert dataset.reports().npartitions == 3 and dataset.join(1).npartitions == 4
    for number, shard in enumerate(dataset.shards):
        with sest.open(shard, read_only=True) as file:
            assert {zlib.crc32(row["id"].encode()) % 3 for row in file.collection().interval()} == {number}


def test_two_datasets_meet_though_some_shards_are_empty(client, db, tmp_path):
    vans, buoys = wander(7), wander(8, objects=3, rows=30).assign(id=lambda it: it.id.str.len())
    datasets = [sest.dask.write(spread(frame), tmp_path / f"set{n}", shards=n) for frame, n in [(vans, 2), (buoys, 5)]]
    db.load(vans, collection="vans")
    db.load(buoys, collection="buoys")
    files = [db.collection("vans"), db.collection("buoys")]
    for ask in [
        lambda a, b: a.join("1km", other=b),
        lambda a, b: a.pairs(8, other=b),
        lambda a, b: b.nearest_to(5, 4, other=a),
        lambda a, b: b.reports(),
    ]:
        assert_same(ask(*datasets), ask(*files))


def test_a_dataset_on_roads(client, db, tmp_path):
    lines = [{"type": "LineString", "coordinates": [[x, 0], [x + 1, 0]]} for x in range(3)]
    features = [{"type": "Feature", "id": at, "properties": {}, "geometry": line} for at, line in enumerate(lines)]
    (roads := tmp_path / "roads.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    rng = np.random.default_rng(9)
    frame = pd.DataFrame(
        {"id": np.arange(90) % 9, "t": range(90), "road": rng.integers(0, 3, 90), "fraction": rng.random(90)}
    )
    dataset = sest.dask.write(spread(frame), tmp_path / "set", shards=2, roads=roads, space="planar", clock="ticks")
    with db.transaction() as transaction:
        transaction.create(shape="road", space="planar", clock="ticks").load_roads(roads)
        transaction.load(frame)
    for ask in [lambda it: it.route(4), lambda it: it.roads(), lambda it: it.movements(), lambda it: it.reports()]:
        assert_same(ask(dataset), ask(db.collection()))


class Assassin(WorkerPlugin):
    """Kills the first worker that comes to a method, before it runs or just after."""

    name = "assassin"

    def __init__(self, marker, owner, method, is_after):
        self.marker, self.owner, self.method, self.is_after = marker, owner, method, is_after

    def setup(self, worker):
        self.real = real = getattr(self.owner, self.method)

        def fatal(*arguments):
            outcome = real(*arguments) if self.is_after else None
            try:
                Path(self.marker).touch(exist_ok=False)
            except FileExistsError:
                return outcome if self.is_after else real(*arguments)
            os.kill(os.getpid(), signal.SIGKILL)

        setattr(self.owner, self.method, fatal)

    def teardown(self, worker):
        setattr(self.owner, self.method, self.real)


def despite_a_kill(client, marker, target, work):
    # Workers cannot import this file.
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    client.wait_for_workers(2, timeout=120)
    client.register_plugin(Assassin(marker, *target))
    try:
        outcome = work()
    finally:
        client.wait_for_workers(2, timeout=120)
        client.unregister_worker_plugin(Assassin.name)
    marker.unlink()
    return outcome


@pytest.mark.parametrize("is_after", [False, True])
def test_a_worker_may_be_killed_during_a_build_an_extension_and_a_query(client, db, tmp_path, is_after):
    first, more, marker = wander(10), wander(11), tmp_path / "killed"
    commit, query = (sest.Transaction, "commit", is_after), (_asking.Plan, "conformed", is_after)
    dataset = despite_a_kill(client, marker, commit, lambda: sest.dask.write(spread(first), tmp_path / "set", shards=3))
    despite_a_kill(client, marker, commit, lambda: dataset.extend(spread(more)))
    db.load(first, more)
    for ask in [QUERIES[name] for name in ["join", "pairs", "density"]]:
        despite_a_kill(client, marker, query, lambda ask=ask: assert_same(ask(dataset), ask(db.collection())))
    despite_a_kill(client, marker, commit, lambda: dataset.delete([105, "van-4"]))
    with db.transaction() as transaction:
        assert transaction.collection().delete(105) and transaction.collection().delete("van-4")
    assert_all_same(dataset, db.collection())
    assert not list((tmp_path / "set").glob("[ds][rt]a*")), "drafts or staged rows are left"


@pytest.fixture
def in_this_process():
    with dask.config.set({"scheduler": "sync", "dataframe.shuffle.method": "tasks"}):
        yield


@pytest.mark.usefixtures("in_this_process")
def test_a_failed_build_never_looks_complete_and_bad_rows_change_nothing(db, tmp_path):
    good, folder = wander(12), tmp_path / "set"
    bad = pd.concat([wander(13), good.tail(1).assign(lat=99.0, removed=False)], ignore_index=True)
    with pytest.raises(sest.InputError, match="not a latitude"):
        sest.dask.write(spread(bad), folder, shards=3)
    with pytest.raises(sest.DamagedError, match="write it again"):
        sest.dask.open(folder)
    dataset = sest.dask.write(spread(good), folder, shards=2)
    with pytest.raises(sest.InputError, match=r"partition 3, row 300, .* not a latitude"):
        dataset.extend(spread(bad))
    db.load(good)
    assert_same(dataset.reports(), db.collection().reports())
    assert sorted(os.listdir(folder)) == ["manifest.json", "shard-00000.sest", "shard-00001.sest", "writer.lock"]
    for place, words in [(folder, "dataset already"), (tmp_path, "other files")]:
        with pytest.raises(sest.InputError, match=words):
            sest.dask.write(spread(good), place, shards=2)
    with pytest.raises(sest.InputError, match="text or a whole number"):
        dataset.extend(spread(good.assign(id=1.5)))
    with pytest.raises(sest.InputError, match="within"):
        dataset.join("far")


@pytest.mark.usefixtures("in_this_process")
def test_a_broken_extension_resumes_and_a_late_task_undoes_nothing(db, tmp_path, monkeypatch):
    first, second, folder = wander(14), wander(15), tmp_path / "set"
    dataset, apply = sest.dask.write(spread(first), folder, shards=2), _writing._apply_shard
    stale, applied = dataset.reports(), []

    def fails_second(*arguments):
        if applied:
            raise OSError("the disk is full")
        applied.append(apply(*arguments))

    with monkeypatch.context() as patch, pytest.raises(OSError, match="disk is full"):
        patch.setattr(_writing, "_apply_shard", fails_second)
        dataset.extend(spread(second))
    with pytest.raises(sest.DamagedError, match="resume"):
        dataset.reports()
    pending = _manifest.Manifest.read(folder)
    shutil.copytree(folder / "staged", tmp_path / "staged")

    sest.dask.resume(folder).extend(spread(corrected := second.assign(load=-1)))
    shutil.copytree(tmp_path / "staged", folder / "staged")
    apply(folder, pending, 0)
    db.load(first, second, corrected)
    assert_same(dataset.reports(), db.collection().reports())
    with pytest.raises(sest.Error, match="ask again"):
        stale.compute()

    (folder / "manifest.json").write_text('{"format": 3}')
    with pytest.raises(sest.StorageError, match="format version 3"):
        sest.dask.open(folder)


@pytest.mark.usefixtures("in_this_process")
def test_shards_read_times_and_ids_as_one_file_does(db, tmp_path):
    def frame(times):
        return pd.DataFrame({"name": ["a", "d"], "id": [1, 2], "time": times, "lon": 1.0, "lat": 2.0})

    settled_late = pd.concat([frame("02/01/2020").assign(lon=None)] * 600 + [frame(["13/01/2020", "02/01/2020"])])
    dataset = sest.dask.write(spread(settled_late, 1), tmp_path / "set", shards=np.int64(2), id="name")
    assert dataset.shard_of("a") != dataset.shard_of("d")
    dataset.extend(spread(frame("2020-03-01")))
    db.load(settled_late, frame("2020-03-01"), id="name")
    assert_same(dataset.reports(), db.collection().reports())
    for times, words in [(["13/01/2020", "01/13/2020"], "day first"), ([1600000000, 1600000000000], "time_unit=")]:
        with pytest.raises(sest.InputError, match=words):
            dataset.extend(spread(frame(times), 2))


@pytest.mark.usefixtures("in_this_process")
def test_float_ids_and_huge_integers_come_back_as_from_one_file(db, tmp_path):
    first = pd.DataFrame({"id": [1, 2, 3], "t": 0, "x": 0.0, "y": 0.0, "hash": np.uint64(2**63 + 5), "big": 2**60 + 1})
    more = first.assign(id=[1.0, 2.0, 4.0], t=1, big=0.5)
    dataset = sest.dask.write(spread(first), tmp_path / "set", shards=3)
    dataset.extend(spread(more))
    db.load(first, more)
    assert_same(dataset.reports(), db.collection().reports())
    assert len(dataset.trajectory(1.0)) == len(db.collection().trajectory(1)) == 2


@pytest.mark.usefixtures("in_this_process")
def test_meetings_are_joined_across_many_slabs(db, tmp_path, monkeypatch):
    monkeypatch.setattr(_spans, "_FAN_IN", 2)
    dataset = sest.dask.write(spread(frame := wander(16)), tmp_path / "set", shards=7)
    db.load(frame)
    assert dataset.join(1).npartitions == 7 + 4 + 2 + 1
    for name in ["join", "long meetings", "meetings that outlast the period", "pairs that tie", "all pairs"]:
        assert_same(QUERIES[name](dataset), QUERIES[name](db.collection()))


@pytest.mark.usefixtures("in_this_process")
def test_deletion_and_expiry_leave_no_byte_and_can_be_resumed(db, tmp_path, monkeypatch):
    frame, folder = wander(17).replace({"id": {"van-4": "erase-me"}}), tmp_path / "set"
    dataset = sest.dask.write(spread(frame), folder, shards=3)
    db.load(frame)

    def is_on_disk():
        return any(b"erase-me" in file.read_bytes() for file in folder.rglob("*") if file.is_file())

    def fails(_):
        raise OSError("the disk is full")

    assert is_on_disk()
    with monkeypatch.context() as patch, pytest.raises(OSError, match="disk is full"):
        patch.setattr(sest.Database, "compact", fails)
        dataset.delete("erase-me")
    with pytest.raises(sest.DamagedError, match="resume"):
        dataset.reports()
    sest.dask.resume(folder)
    assert not is_on_disk()
    with db.transaction() as transaction:
        (vans := transaction.collection()).delete("erase-me")
        assert dataset.delete([7, 21], start=NOON) == vans.delete(7, start=NOON) + vans.delete(21, start=NOON) > 0
        assert dataset.expire(NOON) == vans.expire(NOON) > 0
    assert_same(dataset.reports(), db.collection().reports())
    with pytest.raises(sest.InputError, match="soon"):
        dataset.expire("soon")
    assert dataset.delete([]) == 0


@pytest.mark.usefixtures("in_this_process")
def test_geodataframes_keep_their_reference_system(db, tmp_path):
    rows = wander(18).drop(columns="removed")
    frame = geopandas.GeoDataFrame(rows[["id", "time"]], geometry=shapely.points(rows.lon, rows.lat), crs=4326)
    first, more = frame[:600].to_crs(32633), frame[600:].to_crs(32633)
    dataset = sest.dask.write(first, tmp_path / "set", shards=2)
    dataset.extend(spread(more))
    db.load(first, more)
    assert_same(dataset.reports(), db.collection().reports())
    assert sest.open(dataset.shards[0]).collection().info().crs == "EPSG:32633"
    with pytest.raises(sest.InputError, match="3857"):
        dataset.extend(spread(frame.to_crs(3857)))


@pytest.mark.usefixtures("in_this_process")
def test_a_dataset_of_format_1_opens_and_changes(tmp_path):
    fixture = Path(__file__).parents[3] / "tests/fixtures/v1/sest-l.sest"
    for end in ["", "-wal"]:
        shutil.copy(f"{fixture}{end}", tmp_path / f"shard-00000.sest{end}")
    with sest.open(tmp_path / "shard-00000.sest", read_only=True) as file:
        reports, info = file.collection("main").reports(), file.collection("main").info()
    settings = {name: getattr(info, name) for name in ["space", "clock", "shape", "motion", "max_gap", "decimals"]}
    kinds = {"integer": "int64", "float": "float64", "boolean": "bool", "text": "large_string"}
    manifest = {"format": 1, "shards": 1, "state": "complete", "write": "0" * 32, "settings": settings, "reading": {}}
    manifest |= {"attributes": {name: kinds[it] for name, it in info.attribute_types.items()}, "options": {}}
    (tmp_path / "manifest.json").write_text(json.dumps(manifest | {"reports": info.reports, "removals": info.removals}))
    dataset = sest.dask.open(tmp_path)
    assert_same(dataset.reports(), reports)
    assert dataset.delete(id := reports[0]["id"]) == reports["id"].count(id)
    assert len(dataset.reports()) == len(reports) - reports["id"].count(id)
