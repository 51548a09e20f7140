"""Writing a file so that it is either whole or as it was."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to, which takes the place of `path` once the block has succeeded."""
    draft = path.with_name(f"draft-{uuid.uuid4().hex}")
    try:
        yield draft
        _sync(draft)
        draft.replace(path)
        _sync(path.parent)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Keeps an old file's mode, and follows links. What renaming cannot replace is written in place."""
    target = path.resolve()
    is_replaceable = not path.exists() or _is_plain_and_ours(target)
    if not (is_replaceable and os.access(target.parent, os.R_OK | os.W_OK)):
        path.write_text(text, encoding="utf-8")
        return
    with replacing(target) as draft, draft.open("w", encoding="utf-8") as file:
        if target.exists():
            shutil.copymode(target, draft)
        file.write(text)


def _is_plain_and_ours(path: Path) -> bool:
    if not (path.is_file() and os.access(path, os.W_OK)):
        return False
    status = path.stat()
    return status.st_nlink == 1 and (not hasattr(os, "geteuid") or status.st_uid == os.geteuid())


def _sync(path: Path) -> None:
    if os.name == "nt" and path.is_dir():
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
