import json
import re
import subprocess
import threading
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from data import Scale
from run import compare

import sest

START = pd.Timestamp("2024-05-01", tz="UTC")
BOX, NOON = "12.02,55.02,12.08,55.08", "2024-05-01T01:30:20Z"
# The function with its arguments, and the command with its flags.
QUESTIONS = [
    (f"slice: bbox := [{BOX}], \"at\" := timestamptz '{NOON}'", f"slice --bbox {BOX} --at {NOON}"),
    ("interval: circle := '12.05,55.05,2km', \"end\" := date '2024-05-02'", "interval --circle 12.05,55.05,2km"),
    ("visits: zones := 'zones.json', min_dwell := interval 3 minute", "visits --zones zones.json --min-dwell 3m"),
    (f"events: bbox := [{BOX}], moves := true, count := false", f"events --bbox {BOX} --moves"),
    ("trajectory: id := 7, start := null", "trajectory --id 7"),
    (
        "position: id := 7, \"at\" := timestamp '2024-05-01 03:30:20', timezone := '+02:00'",
        f"position --id 7 --at {NOON}",
    ),
    ("latest: ids := [7, 21], \"show\" := ['name']", "latest --ids 7,21 --show name"),
    ("nearest: point := [12.05, 55.05], k := 3", "nearest --point 12.05,55.05 -k 3"),
    ("nearest: \"of\" := 7, with_file := 'vans.sest'", "nearest --of 7 --with-file vans.sest"),
    ("pairs: with_file := 'copy.sest'", "pairs --with-file copy.sest"),
    ("pairs: k := 5, with_where := 'load > 4'", "pairs -k 5 --with-where load>4"),
    ("join: within := 700, \"show\" := ['load']", "join --within 700 --show load"),
    (
        f"pattern: step := ['bbox={BOX}', 'near=12,55'], k := 4",
        f"pattern --step bbox={BOX} --step near=12,55 -k 4",
    ),
    ("travel: \"where\" := 'moored'", "travel --where moored"),
    ("stops: within := '4km', min_dwell := 300", "stops --within 4km --min-dwell 5m"),
    ("trips: wkt := true", "trips --wkt"),
    ("spikes: max_speed := '20kn'", "spikes --max-speed 20kn"),
    ("resample: every := '7m', count := true", "resample --every 7m --count"),
    ("flows: zones := 'zones.json'", "flows --zones zones.json"),
    ("density: cell := 0.03", "density --cell 0.03"),
    ("reports: ", "export"),
    ("route: id := 1", "route --id 1"),
    ("movements: start := 20", "movements --from 20"),
    ("roads: bbox := [0, 0, 10, 10]", "roads list --bbox 0,0,10,10"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory, command):
    folder, random, rows = tmp_path_factory.mktemp("files"), np.random.default_rng(1), 6000
    vans = pd.DataFrame(
        {
            "id": random.integers(0, 40, rows) * 7,
            "time": START + pd.to_timedelta(random.integers(0, 600, rows), unit="min"),
            "lon": random.integers(1200, 1212, rows) / 100,
            "lat": random.integers(5500, 5512, rows) / 100,
            "removed": random.random(rows) < 0.002,
            "load": random.integers(0, 9, rows),
            "name": random.choice(["a'b", "ünïcode and longer than twelve bytes", None], rows),
            "moored": random.random(rows) < 0.5,
            "fuel": random.random(rows),
        }
    )
    with sest.open(folder / "vans.sest") as db:
        db.load(vans, motion="linear")
        db.backup(folder / "copy.sest")
    rings = [[[x, 55], [x + 0.03, 55], [x + 0.03, 55.2], [x, 55.2], [x, 55]] for x in (12, 12.06)]
    shapes = [{"type": "Polygon", "coordinates": [ring]} for ring in rings]
    features = [{"type": "Feature", "id": at, "properties": {}, "geometry": it} for at, it in enumerate(shapes)]
    (folder / "zones.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    for line in [
        "generate network --size 3 -o grid.json",
        "generate traffic --size 3 --objects 4 -o cars.csv",
        "roads import cars.sest grid.json --space planar --clock ticks",
        "import cars.sest cars.csv",
    ]:
        subprocess.run([command, *line.split()], cwd=folder, check=True)
    return folder


@pytest.fixture(autouse=True)
def in_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)


@pytest.mark.parametrize(("call", "line"), QUESTIONS)
def test_each_function_gives_the_rows_of_the_command(sql, command, call, line):
    name, arguments = call.split(": ", 1)
    file = "cars.sest" if name in ("route", "movements", "roads") else "vans.sest"
    found = sql.sql(f"from sest_{name}('{file}'{arguments and ', '}{arguments})").to_arrow_table()
    subprocess.run([command, *line.split(), file, "--output", "rows.parquet"], check=True)
    expected = pq.read_table("rows.parquet")
    expected = expected.drop_columns([it for it in expected.column_names if it == "geometry"])
    assert found.column_names == expected.column_names and len(found) > 0
    assert found.to_pylist() == expected.to_pylist()


def test_every_question_is_among_those(sql):
    names = sql.sql("select function_name from duckdb_functions() where function_type = 'table'").fetchall()
    ours = {name.removeprefix("sest_") for (name,) in names if name.startswith("sest_")}
    assert ours == {"snapshot", *(call.split(":")[0] for call, _ in QUESTIONS)}


def test_scalars_agree_with_the_table_functions(sql):
    def holds(query):
        assert sql.sql(query).fetchall() == [(True,)], query

    holds("""select bool_and(sest_position_at(snapshot, id::int, time) = {'x': lon, 'y': lat})
             from sest_resample('vans.sest', every := '3m'), sest_snapshot('vans.sest')""")
    holds("""select bool_and(abs(sest_distance('vans.sest', a, b, time) - distance) < 1e-6) and max(distance) > 0
             from sest_pairs('vans.sest', k := 300, "end" := '2024-05-01 00:20')""")
    holds("""select bool_and(abs(sest_distance_to('vans.sest', id, 12.001, 55, time) - distance) < 1e-6)
             from sest_nearest('vans.sest', point := [12.001, 55])""")
    holds(f"""select bool_and(sest_travelled('vans.sest', id, '{NOON}', date '2024-05-02') = distance)
              from sest_travel('vans.sest', start := '{NOON}')""")
    for id, time in [("'nobody'", f"'{NOON}'"), ("7", "'2020-01-01'"), ("null", f"'{NOON}'"), ("7", "null")]:
        holds(f"select sest_position_at('vans.sest', {id}, {time}).x is null")


@pytest.mark.parametrize(
    ("query", "words"),
    [
        ("from sest_reports('nothing.sest')", "nothing.sest"),
        ("from sest_reports('zones.json')", "not a SEST"),
        ("from sest_reports(null)", "not null"),
        ("from sest_reports('vans.sest', collection := 'boats')", "boats"),
        ("from sest_slice('vans.sest')", "give at"),
        ("from sest_slice('vans.sest', \"at\" := 'infinity'::timestamptz)", "at "),
        ("from sest_interval('vans.sest', bbox := [1, 2, null, 4])", "bbox: the list holds a null"),
        ("from sest_visits('vans.sest', min_dwell := interval 1 month)", "min_dwell: months"),
        ("from sest_pairs('vans.sest', k := -1)", "k: "),
        ("from sest_route('vans.sest', id := 7)", "roads"),
        ("select sest_position_at('vans.sest', 7, [1])", "cast it"),
        ("select sest_position_at('cars.sest', 1, now())", "tick"),
        ("select sest_position_at('sest_snapshot:0', 7, 1)", "as long as its statement"),
        ("select sest_distance_to('vans.sest', 7, 12, 99, now())", "latitude"),
    ],
)
def test_a_mistake_is_an_sql_error(sql, query, words):
    with pytest.raises(duckdb.Error, match=words):
        sql.sql(query).fetchall()
    assert sql.sql("select count(*) > 0 from sest_latest('vans.sest')").fetchall() == [(True,)]


def test_damage_to_any_page_is_an_error_or_changes_nothing(sql, tmp_path):
    sound, query = Path("vans.sest").read_bytes(), "select count(*), sum(lon), sum(fuel) from sest_reports(?)"
    expected, errors = sql.execute(query, ["vans.sest"]).fetchall(), 0
    for page in range(len(sound) // 4096):
        damaged, at = tmp_path / f"{page}.sest", page * 4096 + 40
        damaged.write_bytes(sound[:at] + bytes(it ^ 0xFF for it in sound[at : at + 9]) + sound[at + 9 :])
        try:
            assert sql.execute(query, [str(damaged)]).fetchall() == expected
        except duckdb.Error as error:
            assert "INTERNAL" not in str(error) and "panic" not in str(error)
            errors += 1
    assert errors > 10


def test_rows_stream(sql):
    """The whole answer would be fourteen million rows."""
    before = sql.sql("select count(*) from (from sest_resample('vans.sest', every := '100ms') limit 5000)")
    assert before.fetchall() == [(5000,)]


def test_a_statement_sees_one_commit_and_the_next_sees_a_later_one(sql, tmp_path):
    db, is_done, seen = sest.open(path := tmp_path / "live.sest", durable=False), threading.Event(), set()

    def commit(tick):
        with db.transaction() as transaction:
            transaction.create(space="planar", clock="ticks").insert("a", tick, (tick, 0))

    def write():
        for tick in range(2, 10**9):
            if is_done.is_set():
                return
            commit(tick)

    query = f"""select (select max(time) from sest_reports('{path}')) from range(1)
                union all select (select max(time) from sest_latest('{path}'), range(100000))
                union all select sest_position_at(snapshot, 'a', 10_000_000_000).x from sest_snapshot('{path}')"""
    commit(1)
    sql.execute(f"prepare last as {query}")
    (writer := threading.Thread(target=write)).start()
    try:
        while len(seen) < 200 and writer.is_alive():
            (last,) = set(sql.execute(query if len(seen) % 2 else "execute last").fetchall())
            seen.add(last)
    finally:
        is_done.set()
        writer.join()
    commit(10**10)
    assert len(seen) == 200 and set(sql.execute("execute last").fetchall()) == {(10**10,)}
    with db.transaction() as transaction:
        transaction.collection().insert("a", 0, (0, 0), {"ID": 1})
    assert sql.sql(f"from sest_reports('{path}')").columns[-1] == "ID_1"
    db.compact()


def test_python_gives_a_connection_in_one_call():
    assert sest.duckdb().sql("select count(*) from sest_interval('vans.sest')").fetchall() == [(40,)]


@pytest.mark.parametrize("page", ["README.md", "docs/sql.md", "docs/recipes.md"])
def test_the_manual_runs(sql, page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ships = pd.DataFrame({"MMSI": [367000140, 367000141] * 30, "LON": -74.02, "LAT": 40.67})
    ships = ships.assign(VesselName="NEWHOUSE", VesselType=80, time=pd.date_range("2020-06-30", periods=60, freq="min"))
    with sest.open("harbour.sest") as db:
        db.load(ships)
    sql.execute("create table calls as select 367000140 as mmsi, timestamp '2020-06-30 00:30' as time")
    text = (Path(__file__).parents[3] / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```sql\n(?!load)(.*?)```", text, re.DOTALL)
    assert blocks
    for block in blocks:
        assert sql.execute(block).fetchall(), block


def test_berlinmod_agrees_with_brute_force(command):
    results = compare(command, Scale(vehicles=120, reports=100, junctions=4))
    assert len(results) == 17 and all(rows > 0 for _, rows, *_ in results)
