"""Types and bounds of rustdoc's JSON, as text that does not depend on how the source imports them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

Json = Any


def variant(value: Json) -> tuple[str, Json]:
    """The name and the contents of a serialised enum."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


@dataclass(frozen=True)
class Printer:
    """Prints with `name_of` for the id of an item, and `self_type` for `Self`."""

    name_of: Callable[[int], str]
    self_type: str = "Self"

    def type(self, value: Json) -> str:
        """Fails on a kind of type that it does not know, so that none goes unchecked."""
        match variant(value):
            case "generic", "Self":
                return self.self_type
            case "generic" | "primitive", name:
                return str(name)
            case "resolved_path", path:
                return self.path(path)
            case "borrowed_ref", it:
                lifetime = f"{it['lifetime']} " if it["lifetime"] not in (None, "'_") else ""
                return f"&{lifetime}{'mut ' * it['is_mutable']}{self.type(it['type'])}"
            case "raw_pointer", it:
                return f"*{'mut' if it['is_mutable'] else 'const'} {self.type(it['type'])}"
            case "tuple", types:
                return f"({self._types(types)})"
            case "slice", element:
                return f"[{self.type(element)}]"
            case "array", it:
                return f"[{self.type(it['type'])}; {it['len']}]"
            case "impl_trait", bounds:
                return f"impl {' + '.join(sorted(self.bounds(bounds)))}"
            case "dyn_trait", it:
                traits = sorted(self.path(one["trait"]) for one in it["traits"])
                return f"dyn {' + '.join(filter(None, [*traits, it['lifetime']]))}"
            case "function_pointer", it:
                return f"fn{self.signature(it['sig'])}"
            case "qualified_path", it:
                return f"{self.type(it['self_type'])}::{it['name']}"
        raise ValueError(f"rustdoc gave an unknown kind of type: {value}")

    def path(self, path: Json) -> str:
        """A type or a trait, with its arguments."""
        name = self.name_of(path["id"])
        if not path["args"]:
            return name
        kind, it = variant(path["args"])
        if kind == "parenthesized":
            return f"{name}({self._types(it['inputs'])}){self._output(it['output'])}"
        arguments = [text for text in map(self._argument, it["args"]) if text != "'_"]
        arguments += map(self._constraint, it["constraints"])
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def signature(self, signature: Json) -> str:
        """Without the names of parameters, which callers cannot see."""
        inputs = (("self: " if name == "self" else "") + self.type(it) for name, it in signature["inputs"])
        return f"({', '.join(inputs)}){self._output(signature['output'])}"

    def bounds(self, bounds: Json) -> Iterator[str]:
        """Each trait, lifetime or list of captures."""
        for kind, it in map(variant, bounds):
            if kind == "trait_bound":
                yield "?" * (it["modifier"] == "maybe") + self.path(it["trait"])
            else:
                yield it if kind == "outlives" else f"use<{', '.join(variant(one)[1] for one in it)}>"

    def parameters(self, generics: Json) -> str:
        """The type and const parameters that a caller can name."""
        names = []
        for parameter in generics["params"]:
            kind, it = variant(parameter["kind"])
            if kind != "lifetime" and not it.get("is_synthetic"):
                default = self.type(it["default"]) if kind == "type" and it["default"] else it["default"]
                names.append(parameter["name"] + (f" = {default}" if default else ""))
        return f"<{', '.join(names)}>" if names else ""

    def predicates(self, generics: Json) -> Iterator[str]:
        """Each bound, whether it is written inline or after `where`."""
        for parameter in generics["params"]:
            kind, it = variant(parameter["kind"])
            if kind == "type" and not it["is_synthetic"]:
                yield from (f"{parameter['name']}: {bound}" for bound in self.bounds(it["bounds"]))
        for kind, it in map(variant, generics["where_predicates"]):
            if kind == "bound_predicate":
                yield from (f"{self.type(it['type'])}: {bound}" for bound in self.bounds(it["bounds"]))

    def _types(self, types: Iterable[Json]) -> str:
        return ", ".join(map(self.type, types))

    def _output(self, output: Json) -> str:
        return f" -> {self.type(output)}" if output else ""

    def _argument(self, argument: Json) -> str:
        kind, it = variant(argument)
        return self.type(it) if kind == "type" else str(it["expr"] if kind == "const" else it)

    def _constraint(self, constraint: Json) -> str:
        kind, it = variant(constraint["binding"])
        value = f" = {self.type(it['type'])}" if kind == "equality" else f": {' + '.join(sorted(self.bounds(it)))}"
        return f"{constraint['name']}{value}"
