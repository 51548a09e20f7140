"""The library crates in rustdoc's JSON, and the public paths of their items."""

import json
from collections import defaultdict
from collections.abc import Iterator, Set
from pathlib import Path

from rust_types import Json, variant

# An item with several public paths is called by that of the earliest crate.
PROMISED = ("sest_pager", "sest_rtree", "sest", "sest_formats", "sest_view", "sest_workload")
Key = tuple[str, ...]


class Crate:
    """One file of JSON."""

    def __init__(self, file: Path) -> None:
        self.json: Json = json.loads(file.read_bytes())

    def item(self, id: int) -> Json:
        """None if it is another crate's, or private."""
        return self.json["index"].get(str(id))

    def key(self, id: int) -> Key | None:
        """Its kind and where it is defined, which are the same in every crate's file."""
        summary = self.json["paths"].get(str(id))
        return (summary["kind"], *summary["path"]) if summary else None


class Workspace:
    """The crates together. With `released_names`, types go only by paths that the release had."""

    def __init__(self, docs: Path, released_names: Set[str] | None) -> None:
        self._crates = {file.stem: Crate(file) for file in docs.glob("sest*.json")}
        self._definitions = {
            crate.key(item["id"]): (crate, item)
            for crate in self._crates.values()
            for item in crate.json["index"].values()
            if item["crate_id"] == 0 and crate.key(item["id"])
        }
        self.exports: list[tuple[str, Crate, Json]] = []
        self._paths: dict[Key | None, list[str]] = defaultdict(list)
        for name in PROMISED:
            root = self._crates[name]
            exports = self._members(name, root, root.item(root.json["root"]))
            self.exports += sorted(exports, key=lambda export: (len(export[0]), export[0]))
        for path, crate, item in self.exports:
            if released_names is None or path in released_names:
                self._paths[crate.key(item["id"])].append(path)

    def name_of(self, crate: Crate, id: int) -> str:
        """A name that stays the same when the item moves between private modules."""
        key = crate.key(id)
        if key is None:
            return str(crate.item(id)["name"])
        if paths := self._paths.get(key):
            return paths[0]
        if key[1] in self._crates:
            return key[-1]
        return f"{key[2] if key[1] in ('std', 'core', 'alloc') else key[1]}::{key[-1]}"

    def _members(self, path: str, crate: Crate, module: Json) -> Iterator[tuple[str, Crate, Json]]:
        for member in map(crate.item, module["inner"]["module"]["items"]):
            kind, it = variant(member["inner"])
            name, owner, item = member["name"], crate, member
            if kind == "use":
                name = it["name"]
                owner, item = self._definitions.get(crate.key(it["id"]), (crate, member))
            if kind == "use" and it["is_glob"] and "module" in item["inner"]:
                yield from self._members(path, owner, item)
            elif not (kind == "module" and it["is_stripped"]):
                yield f"{path}::{name}", owner, item
                if "module" in item["inner"]:
                    yield from self._members(f"{path}::{name}", owner, item)
