"""SEST, the SQLite of moving objects: one crash-safe file that knows who was where, and when.

    with sest.open("harbour.sest") as db:
        db.load("ships.csv", motion="linear", max_gap="10m")
        ships = db.collection()
        ships.slice((-74.06, 40.64, -73.99, 40.72), at="2020-06-30T00:30:00Z").to_pandas()

Start at `open`. `Collection` has the queries, `duckdb` puts them in SQL, and `sest.dask` spreads them over
many machines.
"""

from ._collection import Collection, Info, Map
from ._database import Check, Database, Snapshot, open
from ._errors import DamagedError, Error, InputError, LockedError, NotFoundError, StorageError
from ._options import LoadOptions, Settings
from ._selections import InZones, Selection, Shown, WithPartners
from ._sest import VERSION as __version__
from ._sql import duckdb
from ._steps import Near, Step
from ._stream import Stream, Streaming
from ._table import Stats, Table
from ._transaction import Loaded, Transaction, Writer
from ._values import Circle
from ._watcher import Watcher

__all__ = [
    "Check",
    "Circle",
    "Collection",
    "DamagedError",
    "Database",
    "Error",
    "InZones",
    "Info",
    "InputError",
    "LoadOptions",
    "Loaded",
    "LockedError",
    "Map",
    "Near",
    "NotFoundError",
    "Selection",
    "Settings",
    "Shown",
    "Snapshot",
    "Stats",
    "Step",
    "StorageError",
    "Stream",
    "Streaming",
    "Table",
    "Transaction",
    "Watcher",
    "WithPartners",
    "Writer",
    "__version__",
    "duckdb",
    "open",
]
