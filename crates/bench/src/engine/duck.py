"""Loads a CSV file of id, time, x, y and perhaps more, and prints the seconds and the rows.

With `Travel` it times a window query on such a file, and prints the seconds and the metres.
"""

import itertools
import os
import statistics
import sys
import time
from collections.abc import Callable

import duckdb

ORDERS = ["time, id", "id, time"]
TRAVEL = """
WITH legs AS (
    SELECT id, time, epoch(time - lag(time) OVER track) AS seconds,
        2 * 6371008.8 * asin(sqrt(
            sin(radians(y - lag(y) OVER track) / 2) ^ 2
            + cos(radians(y)) * cos(radians(lag(y) OVER track)) * sin(radians(x - lag(x) OVER track) / 2) ^ 2
        )) AS metres
    FROM reports WINDOW track AS (PARTITION BY id ORDER BY time)
)
SELECT id, min(time), max(time), count(*), coalesce(sum(metres), 0), max(metres / seconds) FROM legs GROUP BY id
"""


def connect(path: str = ":memory:") -> duckdb.DuckDBPyConnection:
    return duckdb.connect(
        path,
        config={
            "autoinstall_known_extensions": False,
            "storage_compatibility_version": "latest",
        },
    )


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


def table(query: str, target: str) -> int:
    with connect(target) as connection:
        return int(connection.execute(f"CREATE TABLE reports AS {query}").fetchall()[0][0])


def parquet(query: str, target: str, version: str = "V2", level: int = 3) -> int:
    options = f"COMPRESSION zstd, COMPRESSION_LEVEL {level}, PARQUET_VERSION {version}"
    copy = f"COPY ({query}) TO {literal(target)} (FORMAT parquet, {options})"
    with connect() as connection:
        rows = int(connection.execute(copy).fetchall()[0][0])
    with open(target, "rb+") as file:
        os.fsync(file.fileno())
    return rows


def smallest_parquet(query: str, target: str) -> Callable[[], int]:
    """Tries both orders and both sets of encodings, and gives the job that packs the best hard."""

    def size(choice: tuple[str, str]) -> int:
        parquet(f"{query} ORDER BY {choice[0]}", target, choice[1])
        return os.path.getsize(target)

    order, version = min(itertools.product(ORDERS, ["V1", "V2"]), key=size)
    return lambda: parquet(f"{query} ORDER BY {order}", target, version, level=19)


def travel(source: str, passes: str) -> None:
    """On a table in each order, of which the quicker counts."""
    columns, medians = {"id": "UINTEGER", "time": "TIMESTAMP", "x": "DOUBLE", "y": "DOUBLE"}, []
    for order in ORDERS:
        with connect() as connection:
            reports = f"FROM read_csv({literal(source)}, header=true, auto_detect=false, columns={columns})"
            connection.execute(f"CREATE TABLE reports AS {reports} ORDER BY {order}")
            times = []
            for _ in range(int(passes)):
                start = time.perf_counter()
                connection.execute(f"CREATE OR REPLACE TABLE answer AS {TRAVEL}")
                times.append(time.perf_counter() - start)
            medians.append(statistics.median(times))
            metres = sum(row[0] for row in connection.execute("SELECT #5 FROM answer").fetchall())
    print(min(medians), round(metres))


def main(form: str, source: str, target: str, id_type: str, time_type: str) -> None:
    columns = {"id": id_type, "time": time_type, "x": "DOUBLE", "y": "DOUBLE"}
    query = f"FROM read_csv({literal(source)}, header=true, auto_detect=false, columns={columns})"
    if form == "SmallestWholeParquet":
        types = {"id": id_type, "time": time_type}
        query = f"FROM read_csv({literal(source)}, header=true, sample_size=-1, types={types})"
    jobs: dict[str, Callable[[], int]] = {
        "Table": lambda: table(query, target),
        "SortedTable": lambda: table(f"{query} ORDER BY id, time", target),
        "Parquet": lambda: parquet(query, target),
    }
    job = smallest_parquet(query, target) if form.startswith("Smallest") else jobs[form]
    start = time.perf_counter()
    rows = job()
    print(time.perf_counter() - start, rows)


if __name__ == "__main__":
    if sys.argv[1] == "Travel":
        travel(*sys.argv[2:])
    else:
        main(*sys.argv[1:])
