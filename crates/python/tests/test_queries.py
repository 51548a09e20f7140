import ast
import inspect
import textwrap
from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from conftest import START, wander

import sest
from sest import Circle, Near, Step


def rows(table):
    return [tuple(row.values()) for row in table]


def test_each_query_gives_the_known_answer(boats):
    gate = (4, 2, 6, 4)
    assert rows(boats.slice(gate, at=5)) == rows(boats.position("skiff", at=5)) == [("skiff", 5, 3)]
    assert rows(boats.interval(gate, start=6)) == [("skiff",)]
    assert rows(boats.interval(gate, end=3)) == rows(boats.visits(gate, min_dwell=4)) == []
    assert rows(boats.visits(gate)) == [("skiff", 4, 7)]
    assert rows(boats.events(gate)) == [("skiff", 4, "enter"), ("skiff", 7, "leave")]
    assert rows(boats.events(at=10, moves=True)) == [("skiff", 10, "move")]
    assert rows(boats.trajectory(7)) == [("7", 0, 5, 0, False, None), ("7", 20, None, None, True, None)]
    assert rows(boats.reports((9, 0, 11, 9))) == [("skiff", 10, 10, 3, False, 3)]
    assert list(boats.latest()) == [{"id": "skiff", "time": 10, "x": 10, "y": 3, "crew": 3}]
    assert rows(boats.nearest(shapely.Point(8, 4), k=1)) == [("skiff", 1, 8)]
    assert rows(boats.nearest_to("skiff")) == [("7", 3, 5)]
    assert rows(boats.pairs()) == [("7", "skiff", 3, 5)]
    assert rows(boats.join(5)) == [("7", "skiff", 1, 10)]
    assert rows(boats.pattern(Step("enter", gate, stay=3), "leave bbox=4,2,6,4")) == [("skiff",)]
    assert rows(boats.pattern(Step("enter", shapely.box(*gate)), Step("leave", gate, after=(None, 2)))) == []
    assert rows(boats.pattern(Near((5, 1), during=(0, None)), k=1)) == [("7", 1)]
    assert rows(boats.pattern(Step(closest=(5, 1)), k=1)) == [("7", 1)]
    assert str(Step(heading=(350, 10))) == "inside heading=350/10"


def test_two_collections_meet(db, boats):
    with db.transaction() as transaction:
        transaction.create("zones", shape="rectangle", space="planar", clock="ticks").insert("dock", 0, (8, 2, 12, 4))
    zones = db.collection("zones")
    assert rows(boats.join(0, other=zones)) == [("skiff", "dock", 8, None)]
    assert rows(boats.pairs(1, other=zones)) == [("skiff", "dock", 0, 8)]
    assert rows(zones.nearest_to("dock", 1, other=boats)) == [("skiff", 0, 8)]
    assert rows(boats.pairs(other=db.collection("boats"))) == rows(boats.pairs())


def test_matching_keeps_to_one_way_roads(db):
    with db.transaction() as transaction:
        cars = transaction.create(shape="road", space="planar", clock="ticks")
        cars.set_road("west", [(0, 0), (100, 0)])
        cars.set_road("short", [(200, 0), (100, 0)], one_way=True)
        cars.set_road("long", [(100, 0), (150, 50), (200, 0)])
        cars.set_road("east", [(200, 0), (300, 0)])
    fixes = pd.DataFrame({"id": "taxi", "t": [0, 30], "x": [10, 290], "y": [3, -2]})
    with pytest.raises(sest.InputError, match="match=50"):
        db.load(fixes, match=True)
    db.load(fixes, match=20)
    assert [road for road, *_ in rows(db.collection().route("taxi"))] == ["west", "long", "east"]


def test_roads(db):
    with db.transaction() as transaction:
        cars = transaction.create(shape="road", space="planar", clock="ticks")
        cars.set_road("bend", shapely.LineString([(0, 0), (10, 0), (10, 10)]))
        cars.insert("taxi", 0, ("bend", 0))
        cars.insert("taxi", 20, ("bend", 1))
        cars.close_road("bend", at=50)
    cars = db.collection()
    assert rows(cars.position("taxi", at=15)) == [("taxi", 10, 5, "bend", 0.75)]
    assert (rows(cars.route("taxi")), rows(cars.roads())) == ([("bend", 0, 50)], [("bend", None, 50)])
    assert rows(cars.movements((0, 0, 5, 5))) == [("taxi", "bend", 0, 6, 0, 0.25)]


@pytest.mark.parametrize("seed", range(3))
def test_slices_agree_with_pandas(db, seed):
    frame = wander(seed)
    db.load(frame)
    for minute in range(0, 200, 17):
        at = START + timedelta(minutes=minute)
        last = frame[frame.time <= at].sort_values("time", kind="stable").groupby("id").tail(1)
        inside = last[~last.removed & last.lon.between(12.02, 12.08) & last.lat.between(55.0, 55.05)]
        answer = db.collection().slice((12.02, 55.0, 12.08, 55.05), at=at)
        assert sorted(rows(answer)) == sorted(inside[["id", "lon", "lat"]].itertuples(index=False, name=None))
        assert answer.stats.pages_read == sum(answer.stats.by_kind.values()) > 0


def test_every_form_of_a_time_a_duration_and_a_region_means_the_same(db):
    midnight = datetime(2024, 5, 1, tzinfo=UTC)
    with db.transaction() as transaction:
        ships = transaction.create(max_gap=timedelta(minutes=1))
        ships.insert("a", midnight, (12, 55))
    ships = db.collection()
    assert (ships.info().first, ships.info().max_gap) == (midnight, timedelta(minutes=1))
    vienna = midnight.astimezone(ZoneInfo("Europe/Vienna"))
    naive = [datetime(2024, 5, 1), date(2024, 5, 1), np.datetime64("2024-05"), np.datetime64("2024-05-01", "ns")]
    for time in [midnight, vienna, START, START.tz_localize(None), "2024-05-01", midnight.timestamp(), *naive]:
        assert rows(ships.events(at=time)) == [("a", midnight, "enter")], time
    for minute in [timedelta(minutes=1), pd.Timedelta("1min"), np.timedelta64(1, "m"), "1m", 60]:
        more = "61s" if isinstance(minute, str) else minute * 2
        assert (len(ships.visits(min_dwell=minute)), len(ships.visits(min_dwell=more))) == (1, 0), minute
    for x, count in [(12, 1), (13, 0)]:
        box = shapely.box(x - 0.1, 54, x + 0.1, 56)
        frame = geopandas.GeoDataFrame({"seen": [START]}, geometry=[box])
        circles = [Circle((x, 55), 10), Circle(shapely.Point(x, 55.01), "2km")]
        for region in [box, box.bounds, frame.total_bounds, box.wkt, box.__geo_interface__, frame, *circles]:
            assert len(ships.interval(region)) == len(ships.pattern(Step("enter", region))) == count, region


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda boats: boats.slice(at=datetime(2024, 1, 1)), "clock counts ticks"),
        (lambda boats: boats.slice(at=None), "time is needed"),
        (lambda boats: boats.slice(at=pd.NaT), "NaT"),
        (lambda boats: boats.interval((0, 0, 1)), "region"),
        (lambda boats: boats.interval((0, 0, float("nan"), 1)), "finite"),
        (lambda boats: boats.interval(shapely.Point(0, 0)), "polygons alone"),
        (lambda boats: boats.interval(start=5, end=1), "after end"),
        (lambda boats: boats.interval(at=5, end=9), "not both"),
        (lambda boats: boats.nearest((0, 0), k=-1), "negative"),
        (lambda boats: boats.join("5km"), "has a unit"),
        (lambda boats: boats.pattern("sideways"), "sideways"),
        (lambda boats: boats.route("skiff"), "roads"),
    ],
)
def test_a_question_that_makes_no_sense_is_refused(boats, ask, words):
    with pytest.raises(sest.InputError, match=words):
        ask(boats)


def test_users_text_stays_text_in_a_notebook(db, tmp_path):
    db.load(pd.DataFrame({"id": ['"></iframe><b>\x1b[31m'], "t": [0], "x": [1.0], "y": [1.0]}))
    table, page = db.collection().latest(), db.collection().map((0, 0, 2, 2))
    assert "<b>" not in table._repr_html_() and "\x1b" not in repr(table)
    inline = page._repr_html_()
    assert inline.startswith("<iframe") and inline.count("<") == 2 and 'sandbox="allow-scripts"' in inline
    page.save(tmp_path / "map.html")
    assert '"lit":[0]' in (tmp_path / "map.html").read_text(encoding="utf-8")


def test_every_question_and_parameter_has_a_signature():
    asked = {}
    watch = ast.parse(textwrap.dedent(inspect.getsource(sest.Collection.watch))).body
    for method in ast.parse(inspect.getsource(sest.Collection.__mro__[1])).body[0].body[1:] + watch:
        shared = method.args.kwarg and getattr(sest._selections, method.args.kwarg.annotation.slice.id)
        for call in ast.walk(method):
            if isinstance(call, ast.Call) and getattr(call.func, "id", None) == "question":
                own = {keyword.arg for keyword in call.keywords if keyword.arg}
                asked.setdefault(call.args[0].value, set()).update(own, shared.__optional_keys__ if shared else ())
    # Python's times carry their own zones, and its ids need no file.
    assert asked == {
        name: set(parameters) - {"timezone", "ids_file"} for name, parameters in sest._sest.parameters().items()
    }
