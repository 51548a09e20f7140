from datetime import timedelta

import duckdb
import geopandas
import pandas as pd
import polars as pl
import pytest
import shapely
from conftest import wander
from test_queries import rows

import sest


def test_selections_and_shown_attributes(boats):
    assert rows(boats.visits(where="crew > 2", show="crew")) == [("skiff", 10, None, 3)]
    assert rows(boats.interval(ids=[7, "nobody"])) == rows(boats.interval(ids=7)) == [("7",)]
    assert rows(boats.interval(ids=[])) == []
    earlier = boats.interval(where="speed() > 0.5")
    for ids in [earlier, earlier.to_pandas(), earlier.to_polars(), earlier.to_arrow(), earlier.to_pandas().id]:
        assert rows(boats.interval(ids=ids)) == [("skiff",)]
    met = boats.join(5, ids=["skiff"], with_where="crew is null", show=["crew"])
    assert list(met) == [{"a": "skiff", "b": "7", "from": 1, "until": 10, "a_crew": 2, "b_crew": None}]
    with pytest.raises(sest.InputError, match=r'where: .*nearest is "crew"'):
        boats.latest(where="crow = 1")
    with pytest.raises(TypeError, match="where"):
        boats.latest(were="crew = 1")


def test_every_form_of_zones_means_the_same(boats, tmp_path):
    boxes = {"gate": (4, 2, 6, 4), "quay": (9, 0, 11, 9)}
    frame = geopandas.GeoDataFrame({"name": list(boxes)}, geometry=[shapely.box(*box) for box in boxes.values()])
    (file := tmp_path / "zones.geojson").write_text(frame.to_json())
    for zones in [boxes, frame, frame.set_index("name").rename_axis(None), frame.__geo_interface__, file, str(file)]:
        assert rows(boats.visits(zones=zones)) == [("skiff", 4, 7, "gate"), ("skiff", 9, None, "quay")]
    assert rows(boats.interval(zones=frame.assign(code=[1, 2]), zone_name="code")) == [("skiff", "1"), ("skiff", "2")]


def test_a_column_has_one_type_in_every_answer(db):
    db.load(pd.DataFrame({"id": ["a", "b"], "t": 0, "x": 1.0, "y": 1.0, "draught": [7.5, None]}), hold=0)
    ships = db.collection()
    assert ships.info().attribute_types == {"draught": "float"}
    both = pl.concat([ships.trajectory(id).to_polars() for id in "ab"])
    assert both["draught"].to_list() == [7.5, None]
    assert ships.slice(at=9, show="draught").to_polars().schema["draught"] == pl.Float64


def test_a_reference_system_is_kept_and_never_mixed(db):
    utm = geopandas.GeoDataFrame({"id": ["a"], "t": [0]}, geometry=[shapely.Point(5e5, 6e6)], crs=32631)
    db.load(utm)
    assert (db.collection().info().crs, db.collection().latest().to_geopandas().crs) == ("EPSG:32631", utm.crs)
    with pytest.raises(sest.InputError, match="3857"):
        db.load(utm.to_crs(3857))
    assert len(db.collection().interval(utm.buffer(5))) == 1
    with pytest.raises(sest.InputError, match="3857"):
        db.collection().interval(utm.buffer(5).to_crs(3857))


def test_compact_changes_settings_as_a_fresh_load_has_them(db):
    settings = {"motion": "linear", "max_gap": "10m", "hold": 0}
    db.load(wander(1), collection="changed")
    db.load(wander(1), collection="fresh", **settings)
    db.compact("changed", **settings)
    changed, fresh = db.collection("changed"), db.collection("fresh")
    assert rows(changed.visits((12, 55, 12.05, 55.05))) == rows(fresh.visits((12, 55, 12.05, 55.05))) != []
    db.compact("changed", hold=None)
    assert (changed.info().max_gap, changed.info().hold) == (timedelta(minutes=10), None)


def test_each_measure_gives_the_known_answer(boats):
    assert rows(boats.travel(end=4)) == [("7", 0, 0, 1, 0, None), ("skiff", 0, 0, 1, 4, 1)]
    assert rows(boats.stops(10, 5)) == [("skiff", 0, 10, 0, 3)]
    assert rows(boats.trips()) == rows(boats.trips(9, 5)) == [("skiff", 0, 10, 10, 0, 3, 10, 3)]
    assert rows(boats.trips(10, 5)) == rows(boats.spikes(0.5)) == []
    assert rows(boats.resample(8, ids="skiff", show="crew")) == [("skiff", 0, 0, 3, 2), ("skiff", 8, 8, 3, 2)]
    assert rows(boats.resample(10, count=True, end=20)) == [(0, 2), (10, 2), (20, 1)]
    assert rows(boats.flows({"west": (0, 2, 1, 4), "east": (9, 2, 11, 4)})) == [("west", "east", 1)]
    assert rows(boats.density(8)) == [(0, 0, 8, 8, 2, 19), (8, 0, 16, 8, 1, 3)]
    assert list(boats.trips(wkt=True).to_geopandas().geometry) == [shapely.LineString([(0, 3), (10, 3)])]
    assert boats.density(8, wkt=True).to_geopandas().area.sum() == 128
    with pytest.raises(sest.InputError, match="wkt=True"):
        boats.trips().to_geopandas()


def test_distances_agree_with_movingpandas_and_duckdb_takes_the_measures(db):
    db.load(wander(2).drop(columns="removed"))
    vans = db.collection()
    travel, cells = vans.travel(), vans.density(h3=7)
    lengths = {track.id: track.get_length() for track in vans.reports().to_movingpandas()}
    assert {row["id"]: row["distance"] for row in travel} == pytest.approx(lengths, rel=0.0057)
    present = "select sum(epoch((select max(last) from travel)) - epoch(first)) from travel"
    assert duckdb.sql(present).fetchall()[0][0] == pytest.approx(sum(row["duration"] for row in cells))


def test_a_map_takes_colours_and_a_background(boats):
    quay = geopandas.GeoDataFrame({"name": ["Old quay"]}, geometry=[shapely.box(0, 0, 9, 4)])
    assert "Old quay" in boats.map(colour_by="crew", background=quay, where="crew > 0").html
    with pytest.raises(sest.InputError, match="crew"):
        boats.map(colour_by="crow")
