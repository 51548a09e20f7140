"""Times BerlinMOD's range queries on SEST and in plain DuckDB, checks both by brute force, and prints a table.

Usage: run.py SEST_COMMAND [VEHICLES [REPORTS [JUNCTIONS]]]
"""

import re
import statistics
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
from brute import BruteForce, Row
from data import Scale, World, generate

import sest

PASSES = 5
SUBSETS = """
create table first_vehicles as select vehicles.* from vehicles join licences using (licence) where n < 10;
create table second_vehicles as select vehicles.* from vehicles join licences using (licence) where n // 10 = 1;
create table first_instants as from instants where n < 10;
create table first_periods as from periods where n < 10;
"""


class Engine:
    """A connection with the world's tables, and one file of queries. Preparing them is not timed."""

    def __init__(self, name: str, tables: dict[str, pd.DataFrame], fleet: Path) -> None:
        self._connection = sest.duckdb()
        for table, frame in tables.items():
            self._connection.from_df(frame).create(table)
        self._connection.execute("set variable fleet = ?", [str(fleet)])
        text = Path(__file__).with_name(f"{name}.sql").read_text(encoding="utf-8")
        setup, *self._queries = re.split(r"^-- \d+\..*$", text, flags=re.MULTILINE)
        self._connection.execute(SUBSETS + setup)

    def milliseconds(self, number: int, expected: pd.DataFrame) -> float:
        """The median, up to an Arrow table."""
        times = []
        for _ in range(PASSES):
            start = time.perf_counter()
            found: Any = self._connection.sql(self._queries[number - 1]).to_arrow_table()
            times.append(time.perf_counter() - start)
        rows = _ordered(zip(*(column.to_pylist() for column in found.columns), strict=True))
        pd.testing.assert_frame_equal(rows, expected, check_dtype=False, rtol=1e-9, atol=1e-6, obj=f"query {number}")
        return 1e3 * statistics.median(times)


def _ordered(rows: Iterable[Row]) -> pd.DataFrame:
    return pd.DataFrame(sorted(rows))


def _engines(world: World, fleet: Path) -> list[Engine]:
    with sest.open(fleet) as database:
        database.load(world.tables["reports"], space="planar", clock="ticks", motion="linear", hold=0)
    others = {name: table for name, table in world.tables.items() if name != "reports"}
    return [Engine("sest", others, fleet), Engine("plain", world.tables, fleet)]


def compare(command: Path, scale: Scale) -> list[tuple[Any, ...]]:
    """Each query's number, its rows, and the two times. It raises if an answer is wrong."""
    with tempfile.TemporaryDirectory() as folder:
        world = generate(command, Path(folder), scale)
        engines, brute_force, results = _engines(world, Path(folder, "fleet.sest")), BruteForce(world), []
        for number in range(1, 18):
            expected = _ordered(getattr(brute_force, f"q{number}")())
            results.append((number, len(expected), *(it.milliseconds(number, expected) for it in engines)))
        return results


def main(command: str, vehicles: str = "2000", reports: str = "720", junctions: str = "25") -> None:
    """Prints Markdown."""
    print("| Query | Rows | SEST, ms | Plain DuckDB, ms | Plain / SEST |\n|--:|--:|--:|--:|--:|")
    for number, rows, own, plain in compare(Path(command), Scale(int(vehicles), int(reports), int(junctions))):
        print(f"| {number} | {rows:,} | {own:,.1f} | {plain:,.1f} | {plain / own:.1f} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
