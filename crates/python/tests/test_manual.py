"""The manual's Python runs as it is shown."""

import re
from pathlib import Path

import pandas as pd
import pytest
from conftest import wander

import sest

ROOT = Path(__file__).parents[3]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/sql.md"])
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ships = pd.DataFrame({"MMSI": [367000140, 367000141] * 30, "LON": -74.02, "LAT": 40.67})
    ships = ships.assign(VesselName="NEWHOUSE", VesselType=80)
    ships.assign(BaseDateTime=pd.date_range("2020-06-30", periods=60, freq="min")).to_csv("ships.csv", index=False)
    for name in ["archive.parquet", "today.parquet"]:
        wander(len(name)).to_parquet(name)
    if page == "docs/sql.md":
        sest.open("harbour.sest").load("ships.csv")
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
    exec("\n".join(blocks), {})
    assert Path("harbour.sest").exists()
