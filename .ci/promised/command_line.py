"""The commands, flags and arguments of `sest`, from the layout of its help and not from the wording."""

import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

ENTRY = re.compile(r"^  (?=-\w|    --\w|[<\[][A-Z])", re.MULTILINE)


def facts(program: Path, words: tuple[str, ...] = ()) -> Iterator[tuple[str, str]]:
    """Those of one command, and of all below it."""
    command = " ".join(("$ sest", *words))
    short, long = (_help(program, words, flag) for flag in ("-h", "--help"))
    yield command, "is a command"
    yield from ((command, f"requires {demand}") for demand in _required(short))
    yield from _arguments(command, short)
    # The long help may have more flags, but its prose mentions other defaults than theirs.
    yield from (fact for fact in _arguments(command, long) if not fact[1].startswith("defaults"))
    listed = re.search(r"^Commands:\n((?:  .*\n)+)", short, re.MULTILINE)
    for name in re.findall(r"^  (\S+)", listed[1] if listed else "", re.MULTILINE):
        if name != "help":
            yield from facts(program, (*words, name))


def _help(program: Path, words: tuple[str, ...], flag: str) -> str:
    environment = {**os.environ, "NO_COLOR": "1"}
    return subprocess.check_output([program, *words, flag], encoding="utf-8", env=environment)


def _required(text: str) -> Iterator[str]:
    """What the usage line has outside square brackets. A group looks like `<--point <X,Y>|--of <ID>>`."""
    usage = re.sub(r"\[[^\]]*\]", "", text.partition("Usage: ")[2].partition("\n")[0])
    usage, groups = re.subn(r"<-(?:[^<>]|<[^<>]*>)*>", "", usage)
    flag = r"(?<= )(--?[\w-]+)(?: <[^>]*>)?"
    yield from re.findall(flag, usage)
    yield from (f"argument {n + 1}" for n in range(re.sub(flag, "", usage).count("<")))
    yield from (f"a choice from flag group {n + 1}" for n in range(groups))


def _arguments(command: str, text: str) -> Iterator[tuple[str, str]]:
    position = 0
    for entry in ENTRY.split(text.partition("Usage: ")[2])[1:]:
        # An entry ends at the next heading, and its head at the first gap.
        entry = re.split(r"\n(?=\S)", entry.strip())[0]
        head = re.split(r"  |\n", entry)[0]
        names = re.findall(r"(?:^|, )(--?[\w-]+)", head)
        position += not names
        yield from ((f"{command} {short}", f"is short for {names[-1]}") for short in names[:-1])
        for name in names or [f"argument {position}"]:
            yield from ((f"{command} {name}", statement) for statement in _statements(head, entry))


def _statements(head: str, entry: str) -> Iterator[str]:
    yield "takes a value" if re.search(r"[<\[]", head) else "is a switch"
    if head.endswith("..."):
        yield "takes several"
    text = " ".join(entry.split())
    # A default of several words is a description.
    yield from (f"defaults to {value}" for value in re.findall(r"\[default: ([^\s\]]+)\]", text))
    for values in re.findall(r"\[possible values: ([^\]]+)\]", text):
        yield from (f"accepts {value}" for value in values.split(", "))
