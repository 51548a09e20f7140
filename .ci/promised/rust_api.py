"""The public items of the library crates, with their signatures, fields, variants and trait implementations."""

from collections.abc import Iterator, Set
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from rust_crates import Crate, Workspace
from rust_types import Json, Printer, variant

Facts = Iterator[tuple[str, str]]
UNSTABLE_TRAITS = ("marker::Freeze", "marker::UnsafeUnpin", "marker::StructuralPartialEq", "clone::TrivialClone")


def facts(docs: Path, released_names: Set[str] | None) -> Facts:
    """Those of each public path."""
    workspace = Workspace(docs, released_names)
    for path, crate, item in workspace.exports:
        yield from _Lister(crate, Printer(partial(workspace.name_of, crate))).item(path, item)


@dataclass(frozen=True)
class _Lister:
    crate: Crate
    printer: Printer

    def item(self, path: str, item: Json) -> Facts:
        kind, it = variant(item["inner"])
        generics = it.get("generics") if isinstance(it, dict) else None
        yield path, kind + (self.printer.parameters(generics) if generics else "") + self._type(kind, it)
        if generics:
            yield from self._bounds(path, generics)
        match kind:
            case "function":
                yield from [(path, "is const")] * it["header"]["is_const"]
                yield from [(path, "requires unsafe")] * it["header"]["is_unsafe"]
            case "struct" | "variant":
                yield from self._fields(path, item, *variant(it["kind"]))
            case "enum":
                yield from self._variants(path, item, it)
            case "trait":
                yield from self._trait(path, it)
        if kind in ("struct", "enum", "trait"):
            for id in it.get("impls", it.get("implementations")):
                yield from self._implementation(path, self.crate.item(id)["inner"]["impl"])

    def _type(self, kind: str, it: Json) -> str:
        if kind == "function":
            return self.printer.signature(it["sig"]) + (", async" if it["header"]["is_async"] else "")
        if kind == "struct_field":
            return f": {self.printer.type(it)}"
        return f": {self.printer.type(it['type'])}" if isinstance(it, dict) and it.get("type") else ""

    def _bounds(self, path: str, generics: Json) -> Facts:
        for predicate in self.printer.predicates(generics):
            yield path, f"{'allows' if ': ?' in predicate else 'requires'} {predicate}"

    def _fields(self, path: str, item: Json, shape: str, it: Json) -> Facts:
        ids = it["fields"] if isinstance(it, dict) else it or []
        fields = [self.crate.item(id) for id in ids if id is not None]
        has_private = it["has_stripped_fields"] if isinstance(it, dict) else None in ids
        for field in fields:
            yield from self.item(f"{path}.{field['name']}", field)
        if not has_private and "non_exhaustive" not in item["attrs"]:
            yield path, f"can be constructed ({shape})"
            yield from ((path, f"requires the field {field['name']}") for field in fields)

    def _variants(self, path: str, item: Json, it: Json) -> Facts:
        variants = [self.crate.item(id) for id in it["variants"]]
        for one in variants:
            yield from self.item(f"{path}::{one['name']}", one)
        if "non_exhaustive" not in item["attrs"]:
            yield path, "can be matched exhaustively"
            yield from ((path, f"requires an arm for {one['name']}") for one in variants)

    def _trait(self, path: str, it: Json) -> Facts:
        yield from [(path, "is dyn compatible")] * it["is_dyn_compatible"]
        for bound in self.printer.bounds(it["bounds"]):
            # Callers rely on a supertrait, and implementers must provide it.
            yield from [(path, f"implies {bound}"), (path, f"requires {bound}")]
        for member in map(self.crate.item, it["items"]):
            yield from self.item(f"{path}::{member['name']}", member)
            kind, inner = variant(member["inner"])
            if not inner[{"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]]:
                yield path, f"requires an implementation of {member['name']}"

    def _implementation(self, path: str, it: Json) -> Facts:
        if it["blanket_impl"] or it["is_negative"]:
            return
        target = self.printer.type(it["for"])
        inner = replace(self, printer=replace(self.printer, self_type=target))
        members = [member for member in map(self.crate.item, it["items"]) if member]
        if it["trait"] is None:
            for member in members:
                yield from inner.item(f"{path}::{member['name']}", member)
                yield from inner._bounds(f"{path}::{member['name']}", it["generics"])
        elif (trait := inner.printer.path(it["trait"])) not in UNSTABLE_TRAITS:
            bounds = "" if it["is_synthetic"] else ", ".join(sorted(inner.printer.predicates(it["generics"])))
            header = f"impl {trait} for {target}" + f" where {bounds}" * bool(bounds)
            yield path, header
            for member in (member for member in members if "assoc_type" in member["inner"]):
                yield path, f"{header}, with {member['name']}{inner._type(*variant(member['inner']))}"
