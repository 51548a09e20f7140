import pickle
import subprocess
import sys
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import duckdb
import geopandas
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import shapely
from conftest import wander

import sest

LIBRARIES = {
    "pandas": lambda frame: frame,
    "categories and an index": lambda frame: frame.astype({"id": "category"}).set_axis(frame.index[::-1].to_list()),
    "polars": pl.from_pandas,
    "batches": lambda frame: pa.table(frame).to_reader(max_chunksize=100),
    "duckdb": duckdb.from_df,
    "geopandas": lambda frame: geopandas.GeoDataFrame(
        frame.drop(columns=["lon", "lat"]), geometry=shapely.points(frame.lon, frame.lat), crs=4326
    ),
}


@pytest.mark.parametrize("library", LIBRARIES)
def test_a_table_of_any_library_comes_back_the_same(db, library):
    frame = wander(1, rows=3000).assign(removed=False)
    loaded = db.load(LIBRARIES[library](frame))
    kept = frame.drop_duplicates(["id", "time"], keep="last").drop(columns="removed")
    assert (loaded.added, loaded.replaced, loaded.attributes) == (len(kept), len(frame) - len(kept), ["load"])
    back = db.collection().reports().to_pandas()
    assert sorted(back.itertuples(index=False)) == sorted(kept.itertuples(index=False))


def test_every_library_reads_an_answer_and_so_does_load(db):
    db.load(wander(2))
    answer = db.collection().reports()
    total = sum(row["load"] or 0 for row in answer)
    assert duckdb.sql("select sum(load) from answer").fetchall() == [(total,)]
    assert pl.DataFrame(answer)["load"].sum() == answer.to_polars()["load"].sum() == total
    assert pa.table(answer).to_pylist() == list(answer)
    db.load(answer, collection="copy")
    assert db.collection("copy").reports().to_arrow() == answer.to_arrow()


def test_an_empty_answer_has_the_types_of_a_full_one(boats):
    for ask in [boats.visits, boats.events, boats.join]:
        arguments = [9] if ask == boats.join else []
        full, empty = ask(*arguments).to_pandas(), ask(*arguments, end=-1).to_pandas()
        assert len(full) > len(empty) == 0 and full.dtypes.equals(empty.dtypes)
    assert boats.visits().to_pandas()["until"].to_list() == [20, pd.NA]


def test_attributes_keep_their_types_and_mixtures_widen(db):
    columns = {
        "flag": (pa.array([True]), True),
        "tiny": (pa.array([-3], pa.int8()), -3),
        "huge": (pa.array([2**64 - 1], pa.uint64()), str(2**64 - 1)),
        "single": (pa.array([42.3518], pa.float32()), 42.3518),
        "money": (pa.array([Decimal("1.25")]), 1.25),
        "code": (pa.array(["007"], pa.string_view()), "007"),
        "raw": (pa.array([b"\xff\x00"]), "ff00"),
        "due": (pa.array([date(2024, 5, 1)]), "2024-05-01"),
        "opens": (pa.array([time(9, 30)]), "09:30:00"),
        "nothing": (pa.nulls(1), None),
        "unnamed": (pa.array([None], pa.string()).dictionary_encode(), None),
    }
    place = {"id": [1], "t": [0], "place": [{"x": 1.0, "y": 2.0}], "tags": [["a"]]}
    with pytest.warns(UserWarning, match='"tags" was passed over'):
        loaded = db.load(pa.table(place | {name: array for name, (array, _) in columns.items()}))
    assert ["tags" in note for note in loaded.notes] == [True]
    expected = {"id": "1", "time": 0, "x": 1, "y": 2} | {name: value for name, (_, value) in columns.items()}
    assert list(db.collection().reports()) == [expected]
    with pytest.raises(sest.InputError, match='"t" was passed over'):
        db.load(pa.table(place | {"t": [[0]]}))
    with db.transaction() as transaction:
        transaction.collection().insert(2, 0, (0, 0), {"tiny": 0.5, "flag": 1, "money": 2**60 + 1})
    mixed = db.collection().reports().to_arrow().select(["tiny", "flag", "money"]).to_pydict()
    assert mixed == {"tiny": [-3.0, 0.5], "flag": ["true", "1"], "money": ["1.25", str(2**60 + 1)]}


@pytest.mark.parametrize("rows", [1, 5000])
def test_times_and_bad_rows_are_read_alike_in_the_sample_and_past_it(db, rows):
    noon = pd.DataFrame({"id": range(rows), "time": pd.Timestamp("2024-05-01 12:00"), "lon": 12.0, "lat": 55.0})
    for zone, hour in [("UTC", 12), ("Europe/Vienna", 10)]:
        db.load(noon, collection=zone, timezone=zone, keep=["lat"])
        (row,) = db.collection(zone).trajectory(rows - 1)
        assert (row["time"], row["lat_1"]) == (datetime(2024, 5, 1, hour, tzinfo=UTC), 55.0)
    noon.loc[rows - 1, "lat"] = 123.5
    with pytest.raises(sest.InputError, match=rf'row {rows}, column "lat": "123.5" .* x= and y= \(skip_bad_rows=True'):
        db.load(noon, collection="bad")


def test_files_load_with_the_options_of_the_command(db, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text("Boat;When;East;North;Note\na;01/06/2018;1;2;x\nb;02/06/2018;oops;2;y\n")
    options = {"id": "Boat", "time": "When", "x": "East", "y": "North"}
    with pytest.raises(sest.InputError, match="day_first=True or month_first=True"):
        db.load(path, **options)
    with pytest.raises(TypeError, match='Did you mean "day_first"'):
        db.load(path, dayfirst=True)
    loaded = db.load(path, **options, day_first=True, skip_bad_rows=True, keep=[], max_gap=timedelta(days=1))
    assert (loaded.added, loaded.skipped, loaded.roles["id"]) == (1, 1, "Boat")
    assert list(db.collection().reports()) == [{"id": "a", "time": datetime(2018, 6, 1, tzinfo=UTC), "x": 1, "y": 2}]


def test_a_stream_that_breaks_off_stores_nothing(db):
    table = pa.table(wander(3))

    def batches():
        yield from table.to_batches()
        raise RuntimeError("the source is gone")

    with pytest.raises(sest.Error, match="the source is gone"):
        db.load(pa.RecordBatchReader.from_batches(table.schema, batches()))
    assert db.collections() == []


@pytest.mark.filterwarnings("ignore")
def test_one_call_gives_geometries_and_trajectories(db, boats):
    db.load(wander(4).assign(removed=False), collection="vans")
    vans = db.collection("vans").reports()
    points, tracks = vans.to_geopandas(), vans.to_movingpandas()
    assert points.crs == "EPSG:4326" and points.geometry.x.to_list() == [row["lon"] for row in vans]
    assert (len(tracks), len(tracks.to_point_gdf())) == (40, len(vans))
    assert boats.trajectory(7).to_geopandas().geometry.to_list() == [shapely.Point(5, 0), None]
    (skiff,) = boats.reports().to_movingpandas(crs=25832, tick=timedelta(minutes=1))
    assert (skiff.get_length(), skiff.get_duration()) == (10, timedelta(minutes=10))
    with pytest.raises(sest.InputError, match="no positions"):
        boats.visits().to_geopandas()

    yards = geopandas.GeoDataFrame({"id": ["yard"], "t": [0]}, geometry=[shapely.box(1, 2, 3, 4)], crs=25832)
    db.load(yards, collection="yards")
    back = db.collection("yards").latest().to_geopandas(crs=25832)
    assert db.collection("yards").info().space == "planar" and back.geometry[0].equals(yards.geometry[0])


def test_the_package_needs_no_other(tmp_path):
    script = """
import sys, sest
with sest.open("db.sest") as db, db.transaction() as transaction:
    transaction.create().insert("a", "2024-05-01", (1, 2))
print(sest.open("db.sest").collection().latest(), {"numpy", "pandas", "pyarrow"} & sys.modules.keys())
"""
    shown = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "2024-05-01 00:00:00+00:00  1.0  2.0" in shown.stdout and shown.stdout.endswith("set()\n")


def test_a_folder_and_the_flags_for_odd_files_reach_python(tmp_path):
    (tmp_path / "d" / "id=a").mkdir(parents=True)
    rows = "title\ntime~at~valid~v\n2024-03-05~1 2~true~1.10\n2024-03-06~0 0~false~1.20\n"
    (tmp_path / "d" / "id=a" / "0.csv").write_text(rows)
    options = {"delimiter": "~", "skip_lines": 1, "lat_lon": "at", "text": ["v"]}
    with sest.open(tmp_path / "a.sest") as db:
        assert "keep_invalid=True" in db.load(tmp_path / "d", **options).notes[-1]
        assert "position 0,0" in db.load(tmp_path / "d", keep_invalid=True, **options).notes[-1]
        assert list(db.collection().reports().to_pandas()["v"]) == ["1.10", "1.20"]
        with pytest.raises(ValueError, match="2023-01-01"):
            db.collection().reports(start="2023")


@pytest.mark.filterwarnings("ignore")
def test_a_trajectory_ends_at_a_silence_or_a_removal(db):
    with db.transaction() as transaction:
        boats = transaction.create(space="planar", clock="ticks", motion="linear", max_gap=10)
        for id, ticks in {"a": [0, 10, 21, 22, 50, 70, 71, 73, 74], "b": [75, 76]}.items():
            for tick in ticks:
                boats.insert(id, tick, (tick, 0))
        boats.remove("a", 72)
    tracks = db.collection().reports().to_movingpandas(crs=25832)
    found = [(it.id, it.obj_id, it.get_length()) for it in tracks]
    assert found == [("a_0", "a", 10), ("a_1", "a", 1), ("a_2", "a", 1), ("a_3", "a", 1), ("b", "b", 1)]
    assert sum(db.collection().travel()["distance"]) == 14
    assert len(db.collection().reports(at=50).to_movingpandas(crs=25832)) == 0


def test_polars_columns_of_nulls_load(db):
    frame = pl.DataFrame({"id": [1], "t": [0], "x": [1.0], "y": [2.0], "none": [None], "in": [{"a": None, "b": 3}]})
    with pytest.warns(UserWarning, match='"empty" was passed over'):
        db.load(frame.with_columns(empty=pl.Series([[]])))
    assert db.collection().reports()[0] == {"id": "1", "time": 0, "x": 1, "y": 2, "none": None, "in.a": None, "in.b": 3}


@pytest.mark.filterwarnings("error")
def test_a_column_that_is_lost_warns_its_caller_unless_others_are_chosen(db):
    table = pa.table({"id": [1], "t": [0], "x": [1.0], "y": [2.0], "span": [pa.MonthDayNano([1, 2, 3])]})
    with pytest.warns(UserWarning, match='"span" was passed over') as warned:
        db.load(table)
    assert [it.filename for it in warned] == [__file__]
    db.load(table, keep=[])


def test_ids_and_attributes_come_back_as_they_were_loaded(db):
    frame = pd.DataFrame({"id": [5, 2**40], "time": [0, 1], "x": 1.0, "y": 2.0}).assign(
        eta=pd.to_datetime(["2024-05-01 12:00:00.25", None]).as_unit("us"),
        seen=lambda it: it.eta.dt.tz_localize("Europe/Vienna"),
        due=[date(2024, 5, 1), None],
        opens=[time(9, 30, 0, 5), None],
        late=pd.to_timedelta(["90.000001s", None]).as_unit("us"),
        month=pd.PeriodIndex(["2024-05", None], freq="M"),
    )
    db.load(frame)
    ships = db.collection()
    stored = {"id": "5", "eta": "2024-05-01T12:00:00.25", "late": 90.000001, "month": "2024-05"}
    assert stored.items() <= ships.reports()[0].items()
    db.compact()
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(ships.reports())).to_pandas(as_loaded=True), frame)
    assert len(ships.interval().to_pandas(as_loaded=True).merge(frame, on="id")) == 2
    met = ships.join(1, show="late").to_polars(as_loaded=True)
    assert (met["b"].to_list(), met["a_late"].to_list()) == ([2**40], [timedelta(seconds=90, microseconds=1)])

    with db.transaction() as transaction:
        transaction.collection().insert("007", 2, (0, 0), {"late": timedelta(seconds=3), "month": frame.month[0]})
    assert (ships.trajectory("007")["late"], ships.trajectory("007")["month"]) == ([3], ["2024-05"])
    with pytest.raises(sest.InputError, match="'id' was loaded as int64"):
        ships.reports().to_arrow(as_loaded=True)
    db.load(frame.assign(id=["a", "b"], eta="soon"))
    assert ships.latest().to_arrow(as_loaded=True).select(["id", "eta"]).schema.types == [pa.large_string()] * 2


def test_a_table_is_indexed_and_pickled_and_its_frame_can_be_changed(db):
    db.load(wander(5))
    answer = db.collection().reports()
    rows, copy = list(answer), pickle.loads(pickle.dumps(answer))
    assert all(answer[name] == [row[name] for row in rows] for name in answer.columns) and answer[-1] == rows[-1]
    assert (list(copy), copy.stats, copy.to_geopandas().crs) == (rows, answer.stats, "EPSG:4326")
    assert len(pickle.loads(pickle.dumps(db.collection().reports(ids=[])))) == 0
    for key, error in [("nothing", KeyError), (len(rows), IndexError)]:
        with pytest.raises(error):
            answer[key]
    frame = answer.to_pandas()
    pd.testing.assert_frame_equal(frame, answer.to_arrow().to_pandas().astype({"load": "Int64"}))
    frame.iloc[0] = frame.iloc[1]
    assert frame.iloc[0].equals(frame.iloc[1]) and list(answer) == rows


def test_an_answer_streams_from_one_commit(db):
    db.load(wander(6))
    vans = db.collection()
    whole, stream = vans.reports().to_arrow(), vans.stream(100).reports()
    assert [len(batch) for batch in pa.RecordBatchReader.from_stream(stream)][:-1] == [100] * (len(whole) // 100)
    assert pa.table(stream) == whole and len(pl.DataFrame(stream)) == len(whole)
    assert duckdb.sql("select count(*) from stream").fetchall() == [(len(whole),)]
    first = next(batches := iter(stream))
    db.load(wander(7))
    assert pa.concat_tables(it.to_arrow() for it in [first, *batches]) == whole != pa.table(stream)
    assert len(next(iter(vans.stream(10).resample("10ms")))) == 10
    with pytest.raises(sest.InputError, match="within"):
        vans.stream().join("far")
    with pytest.raises(pa.ArrowException, match="roads"):
        pa.table(vans.stream().route(7))
