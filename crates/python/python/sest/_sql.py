"""SQL through DuckDB. The native module is the extension too, once a copy of it has DuckDB's footer."""

from __future__ import annotations

import atexit
import os
import shutil
import tempfile
from collections.abc import Mapping
from functools import cache
from typing import TYPE_CHECKING, Any

from . import _sest
from ._frames import need
from ._values import Path

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_C_API = "v1.2.0"
_FIELD_BYTES, _SIGNATURE_BYTES = 32, 256


def duckdb(
    database: Path = ":memory:", *, read_only: bool = False, config: Mapping[str, Any] | None = None
) -> DuckDBPyConnection:
    """A DuckDB connection that has SEST's functions, such as `sest_interval('harbour.sest', bbox := [...])`.

    The arguments are those of `duckdb.connect`. The connection allows unsigned extensions, as this one is.
    """
    settings = {**(config or {}), "allow_unsigned_extensions": True}
    connection: DuckDBPyConnection = need("duckdb").connect(os.fspath(database), read_only=read_only, config=settings)
    ((platform,),) = connection.execute("pragma platform").fetchall()
    quoted = _extension(platform, os.getpid()).replace("'", "''")
    return connection.execute(f"load '{quoted}'")


@cache
def _extension(platform: str, process: int) -> str:
    """Each process has a copy of its own, in a private folder, until it ends."""
    folder = tempfile.mkdtemp(prefix="sest-")
    atexit.register(_remove, folder, process)
    path = shutil.copyfile(_sest.__file__, os.path.join(folder, "sest.duckdb_extension"))
    fields = ["", "", "", "C_STRUCT", f"v{_sest.VERSION}", _C_API, platform, "4"]
    with open(path, "ab") as file:
        file.write(b"".join(it.encode().ljust(_FIELD_BYTES, b"\0") for it in fields) + bytes(_SIGNATURE_BYTES))
    return path


def _remove(folder: str, owner: int) -> None:
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
