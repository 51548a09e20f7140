"""The names, members and parameters that the Python package exports, read without importing it."""

import ast
import builtins
import functools
from collections.abc import Iterator
from pathlib import Path

Definition = tuple[Path, ast.stmt]
Facts = Iterator[tuple[str, str]]


def facts(root: Path) -> Facts:
    """Those of each name in the `__all__` of each package."""
    for file in root.glob("sest/**/__init__.py"):
        package = ".".join(file.parent.relative_to(root).parts)
        exports = _find(file, "__all__")
        names = ast.literal_eval(exports[1].value) if exports and isinstance(exports[1], ast.Assign) else []
        for name in names:
            subject = f"python {package}.{name}"
            yield subject, "exists"
            match _find(file, name):
                case (_, ast.FunctionDef() as function):
                    yield from _parameters(subject, function.args)
                case (module, ast.ClassDef() as definition):
                    yield from _class(subject, module, definition, names)


@functools.cache
def _statements(file: Path) -> list[ast.stmt]:
    return ast.parse(file.read_text(encoding="utf-8")).body if file.exists() else []


def _find(file: Path, name: str) -> Definition | None:
    """Follows relative imports to where a name is defined."""
    for node in _statements(file):
        match node:
            case ast.FunctionDef(name=found) | ast.ClassDef(name=found) | ast.Assign(targets=[ast.Name(id=found)]):
                if found == name:
                    return file, node
            case ast.ImportFrom(module=str(module), level=level, names=aliases) if level:
                source = file.parents[level - 1].joinpath(*module.split("."))
                source = source / "__init__.py" if source.is_dir() else source.with_suffix(".py")
                for alias in aliases:
                    if (alias.asname or alias.name) == name:
                        return _find(source, alias.name)
    return None


def _ancestry(file: Path, definition: ast.ClassDef) -> Iterator[ast.ClassDef]:
    """The class's ancestors within the package, and then itself."""
    for base in definition.bases:
        match _find(file, ast.unparse(base).partition("[")[0]):
            case (module, ast.ClassDef() as parent):
                yield from _ancestry(module, parent)
    yield definition


def _class(subject: str, file: Path, definition: ast.ClassDef, exported: list[str]) -> Facts:
    ancestry = list(_ancestry(file, definition))
    bases = {ast.unparse(base) for ancestor in ancestry for base in ancestor.bases}
    yield from ((subject, f"is a subclass of {base}") for base in bases if base in exported or hasattr(builtins, base))
    members = {name: node for ancestor in ancestry for name, node in _members(ancestor)}
    for name, node in members.items():
        if not name.startswith("_") or (name.endswith("__") and name not in ("__init__", "__post_init__", "__slots__")):
            is_method = isinstance(node, ast.FunctionDef) and not _is_decorated(node, "property")
            yield f"{subject}.{name}", "is a method" if is_method else "is an attribute"
            if is_method and isinstance(node, ast.FunctionDef):
                yield from _parameters(f"{subject}.{name}", node.args)
    if _is_decorated(definition, "dataclass") and not _is_decorated(definition, "kw_only=True"):
        yield from _constructor(subject, definition)


def _is_decorated(node: ast.ClassDef | ast.FunctionDef, text: str) -> bool:
    return any(text in ast.unparse(decorator) for decorator in node.decorator_list)


def _members(definition: ast.ClassDef) -> Iterator[tuple[str, ast.AST]]:
    for inner in ast.walk(definition):
        match inner:
            case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()):
                yield name, inner
    for node in definition.body:
        match node:
            case ast.FunctionDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
                yield name, node


def _constructor(subject: str, dataclass: ast.ClassDef) -> Facts:
    position = 0
    for field in (node for node in dataclass.body if isinstance(node, ast.AnnAssign)):
        if "KW_ONLY" in ast.unparse(field.annotation):
            position = -1
            continue
        if position >= 0:
            position += 1
            yield subject, f"takes {ast.unparse(field.target)} as argument {position}"
        yield subject, _default(ast.unparse(field.target), field.value)


def _parameters(subject: str, arguments: ast.arguments) -> Facts:
    positional = [it for it in (*arguments.posonlyargs, *arguments.args) if it.arg not in ("self", "cls")]
    defaults = [None] * (len(positional) - len(arguments.defaults)) + list(arguments.defaults)
    yield from ((subject, f"takes {it.arg} as argument {n + 1}") for n, it in enumerate(positional))
    for parameter, default in zip(positional + arguments.kwonlyargs, defaults + arguments.kw_defaults, strict=True):
        yield subject, _default(parameter.arg, default)
        if parameter not in arguments.posonlyargs:
            yield subject, f"takes {parameter.arg} by keyword"
    if arguments.vararg:
        yield subject, "takes more arguments"
    if arguments.kwarg:
        yield subject, "takes more keywords"


def _default(name: str, default: ast.expr | None) -> str:
    return f"requires {name}" if default is None else f"{name} defaults to {ast.unparse(default)}"
