"""Prints the figures of `docs/python.md`. Run it from the repository's root, with the package installed."""

import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import dask.dataframe as dd
import pyarrow.parquet as pq
from distributed import Client, LocalCluster

import sest
import sest.dask

PASSES = 3
SHARDS = 8
BOX = (12.54, 55.74, 12.57, 55.77)
AT, UNTIL = "2024-05-01T00:30:00Z", "2024-05-01T00:40:00Z"
QUERIES: dict[str, Callable[[Any], Any]] = {
    "`slice`": lambda it: it.slice(BOX, at=AT),
    "`trajectory`": lambda it: it.trajectory(7),
    "`nearest`": lambda it: it.nearest(BOX[:2], at=AT),
    "`visits` everywhere, at all times": lambda it: it.visits(),
    "`pairs`, ten minutes": lambda it: it.pairs(start=AT, end=UNTIL),
    "`pairs`, at all times": lambda it: it.pairs(),
    "`join` within 50 m, at all times": lambda it: it.join(50),
}


def seconds(work: Callable[[], object], passes: int = PASSES) -> float:
    """The median."""
    times = []
    for _ in range(passes):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def cargo(arguments: str, *more: str) -> str:
    """Its standard output."""
    return subprocess.run(["cargo", *arguments.split(), *more], check=True, stdout=subprocess.PIPE, text=True).stdout


def fresh(folder: str) -> Path:
    """A name that is not taken."""
    return Path(tempfile.mkdtemp(dir=folder), "fleet")


def one_file(fleet: Path, folder: str) -> list[float]:
    """The load from a table in memory to a closed file, and then each query on one thread."""
    table, paths = pq.read_table(fleet), []

    def load() -> None:
        paths.append(fresh(folder))
        with sest.open(paths[-1]) as database:
            database.load(table)

    loading = seconds(load)
    rust = cargo("sest-bench --sections queries --engines sest --workloads fleet --motions step")
    rate = float(re.findall(r"\| SEST +\| +([\d,]+)", rust)[0].replace(",", ""))
    print(f"From Arrow {loading:.2f} s, from Rust {len(table) / rate:.2f} s: {loading * rate / len(table):.2f} times")
    with sest.open(paths[-1], threads=1) as database:
        tiny = database.collection().slice(BOX, at=AT)
        print(f"to_pandas of {len(tiny)} rows takes {1e3 * seconds(tiny.to_pandas, 101):.2f} ms")
        asks = [partial(ask, database.collection()) for ask in QUERIES.values()]
        return [loading, *(seconds(ask, 101 if seconds(ask, 1) < 0.05 else PASSES) for ask in asks)]


def on_workers(count: int, fleet: Path, folder: str) -> list[float]:
    """The build from Parquet, and then each query up to a pandas frame."""
    cluster = LocalCluster(n_workers=count, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster):
        frame, datasets = dd.read_parquet(fleet, split_row_groups=True), []
        building = seconds(lambda: datasets.append(sest.dask.write(frame, fresh(folder), shards=SHARDS)))
        size = sum(shard.stat().st_size for shard in datasets[-1].shards)
        print(f"The dataset takes {size / len(frame):.1f} bytes a report")

        def compute(ask: Callable[[Any], Any]) -> None:
            ask(datasets[-1]).compute()

        return [building, *(seconds(partial(compute, ask)) for ask in QUERIES.values())]


def main() -> None:
    """Generates the fleet, and times it in one file and on one and two workers."""
    with tempfile.TemporaryDirectory() as folder:
        fleet = Path(folder, "fleet.parquet")
        cargo("run --release -- generate fleet --output", str(fleet))
        table = pq.read_table(fleet, columns=["id", "time", "lon", "lat"])
        pq.write_table(table.replace_schema_metadata(), fleet, row_group_size=len(table) // SHARDS)
        columns = [one_file(fleet, folder), on_workers(1, fleet, folder), on_workers(2, fleet, folder)]
    print("| Milliseconds | One file | One worker | Two workers |\n|---|--:|--:|--:|")
    for name, *times in zip(["Building", *QUERIES], *columns, strict=True):
        print(f"| {name} | " + " | ".join(f"{1e3 * it:,.{0 if it >= 0.01 else 2}f}" for it in times) + " |")


if __name__ == "__main__":
    main()
