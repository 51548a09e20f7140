"""`manifest.json`, which alone says whether a folder is a dataset.

    building  ->  complete  <->  extending, deleting

Only a complete one answers. It is replaced in one step, after all that it speaks of is on the disk.
"""

import json
import zlib
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal, Self

from .._errors import DamagedError, NotFoundError, StorageError
from .._files import replacing

FORMAT = 2
COLLECTION = "main"
_NAME = "manifest.json"


def shard_of(id: str, shards: int) -> int:
    """Part of the format: CRC-32 of the id's UTF-8."""
    return zlib.crc32(id.encode()) % shards


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """What a dataset is, and how far its last write has come."""

    shards: int
    state: Literal["building", "complete", "extending", "deleting"]
    write: str
    """Names the last write. A task that finds another is out of date."""
    settings: dict[str, Any] = field(default_factory=dict)
    attributes: dict[str, str] = field(default_factory=dict)
    """Each one's Arrow type, so that every shard's answer has the same columns."""
    reading: dict[str, list[str]] = field(default_factory=dict)
    """The options that it was built with, which are the defaults of an extension."""
    reports: int = 0
    removals: int = 0
    options: dict[str, list[str]] = field(default_factory=dict)
    """While it is being extended, how to read the staged rows."""
    deletion: dict[str, Any] = field(default_factory=dict)
    """While it is deleting, the `ids` with their `start` and `end`, or the time to expire `before`."""

    @classmethod
    def read(cls, folder: Path) -> Self:
        """In whatever state."""
        path = folder / _NAME
        try:
            fields = json.loads(path.read_bytes())
            if (version := fields.pop("format")) > FORMAT:
                raise StorageError(f"{path} has format version {version}, and this release reads up to {FORMAT}")
            manifest = cls(**fields)
            if not isinstance(manifest.shards, int) or manifest.shards < 1:
                raise ValueError("it has no shards")
        except (FileNotFoundError, NotADirectoryError):
            raise NotFoundError(f"{folder} is not a dataset: it has no {_NAME}") from None
        except (ValueError, TypeError, KeyError, AttributeError) as error:
            raise DamagedError(f"{path} is damaged: {error}") from None
        return manifest

    @classmethod
    def read_complete(cls, folder: Path) -> Self:
        """Refuses a dataset whose last write has not ended."""
        manifest = cls.read(folder)
        if manifest.state != "complete":
            way_out = "write it again" if manifest.state == "building" else "`sest.dask.resume` finishes it"
            raise DamagedError(f"{folder} is incomplete: it is being written, or that failed. If it failed, {way_out}")
        return manifest

    def is_current(self, folder: Path) -> bool:
        """Whether nothing has happened to the dataset since."""
        now = self.read(folder)
        return (now.write, now.state) == (self.write, self.state)

    def save(self, folder: Path) -> None:
        """Durably, and in one step."""
        with replacing(folder / _NAME) as draft:
            draft.write_text(json.dumps({"format": FORMAT, **asdict(self)}, indent=2) + "\n", encoding="utf-8")


def shard_path(folder: Path, shard: int) -> Path:
    """An ordinary database, with one collection."""
    return folder / f"shard-{shard:05}.sest"
