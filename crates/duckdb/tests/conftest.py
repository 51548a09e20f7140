"""These tests need the Python package. SEST names a built command, and SEST_EXTENSION what `build` printed."""

import os
import sys
from pathlib import Path

import duckdb
import pytest

sys.path.append(str(Path(__file__).parents[1] / "berlinmod"))


@pytest.fixture(scope="session")
def command():
    return Path(os.environ["SEST"]).resolve()


@pytest.fixture
def sql():
    with duckdb.connect(config={"allow_unsigned_extensions": True}) as connection:
        connection.load_extension(os.environ["SEST_EXTENSION"])
        yield connection
