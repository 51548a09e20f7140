"""Generated traffic, a table of vehicles, and the tables of the queries' parameters. None of it is BerlinMOD's own."""

import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

TYPES = {"passenger": 0.85, "truck": 0.1, "bus": 0.05}
# A table of parameters has so many rows, numbered `n`. Its first ten are its first subset, and the next ten its second.
PARAMETERS = 100
# A vehicle is at a point while it is this near on both axes, as it drives up to 30 m in a tick.
POINT_REACH = 15.0


@dataclass(frozen=True)
class Scale:
    """How many vehicles report how often, on a grid with so many junctions a side."""

    vehicles: int
    reports: int
    junctions: int


@dataclass(frozen=True)
class World:
    """The tables, and each vehicle's `x + iy` at every tick, which is NaN after its last report."""

    tables: dict[str, pd.DataFrame]
    places: Any


def generate(command: Path, folder: Path, scale: Scale) -> World:
    """The same for the same scale."""
    random = np.random.default_rng(1)
    reports, numbers = _reports(command, folder, scale, random), np.arange(scale.vehicles)
    ticks = np.arange(reports["time"].max() + 1)
    tracks = (it for _, it in reports.groupby(reports["id"].astype(int)))
    places = np.array([np.interp(ticks, it["time"], it["x"] + 1j * it["y"], np.nan, np.nan) for it in tracks])
    vehicles = pd.DataFrame({"id": numbers.astype(str), "licence": [f"B-{it:05}" for it in numbers]})
    vehicles["type"] = random.choice(list(TYPES), scale.vehicles, p=list(TYPES.values()))
    vehicles["model"] = [f"model {it}" for it in random.integers(1, 13, scale.vehicles)]
    licences = pd.DataFrame({"licence": random.permutation(vehicles["licence"])[:PARAMETERS]})
    parameters = {"licences": licences} | _parameters(places, scale, random)
    numbered = {name: table.reset_index(names="n") for name, table in parameters.items()}
    return World({"reports": reports, "vehicles": vehicles} | numbered, places)


def _reports(command: Path, folder: Path, scale: Scale, random: np.random.Generator) -> pd.DataFrame:
    """Metres and seconds, with a metre of noise."""
    for line in [
        f"generate network --size {scale.junctions} --output grid.geojson",
        f"generate traffic --size {scale.junctions} --objects {scale.vehicles} --reports {scale.reports} -o cars.csv",
        "roads import roads.sest grid.geojson --space planar --clock ticks",
        "import roads.sest cars.csv",
        "export roads.sest --output places.parquet",
    ]:
        subprocess.run([command.resolve(), *line.split()], cwd=folder, check=True, capture_output=True)
    reports = pd.read_parquet(folder / "places.parquet", columns=["id", "time", "x", "y"])
    reports[["x", "y"]] = (reports[["x", "y"]] + random.normal(size=(len(reports), 2))).round(3)
    return reports


def _parameters(places: Any, scale: Scale, random: np.random.Generator) -> dict[str, pd.DataFrame]:
    """The first points lie where two vehicles are closest at the first instants, so that no answer is empty."""
    ticks, side = int(np.isfinite(places).sum(axis=1).min()), (scale.junctions - 1) * 1000
    instants, starts = random.integers(0, ticks, (2, PARAMETERS))
    points = random.integers(0, scale.junctions, (PARAMETERS, 2)) @ [1000, 1000j]
    for n, now in enumerate(places[:, instants[:10]].T):
        apart = np.abs(now[:, None] - now) + np.diag(np.full(len(now), np.inf))
        points[n] = now[list(divmod(int(apart.argmin()), len(now)))].mean()
    return {
        "instants": pd.DataFrame({"t": instants}),
        "periods": pd.DataFrame({"t0": starts, "t1": starts + random.integers(1, ticks // 4, PARAMETERS)}),
        "points": _squares(points + random.random(PARAMETERS) * (1 + 1j), POINT_REACH),
        "regions": _squares(random.random((PARAMETERS, 2)) @ [side, side * 1j], random.uniform(100, 1000, PARAMETERS)),
    }


def _squares(centres: Any, reach: Any) -> pd.DataFrame:
    x, y = centres.real, centres.imag
    return pd.DataFrame({"xmin": x - reach, "ymin": y - reach, "xmax": x + reach, "ymax": y + reach})
