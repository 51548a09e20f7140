"""Compares what the project offers with the listing of each release, or records a new listing.

A listing has one fact to a line, `subject | statement`. Every released fact must still hold. A statement that starts
with `requires` is a demand on users instead: it may go, but a released subject may gain no new one.
"""

import argparse
import sys
from collections.abc import Set
from pathlib import Path

import command_line
import python_api
import rust_api

FOLDER = Path(__file__).parent
Fact = tuple[str, str]


def offered(sources: argparse.Namespace, released_names: Set[str] | None) -> set[Fact]:
    """The facts of all three interfaces."""
    return {
        *rust_api.facts(sources.docs, released_names),
        *command_line.facts(sources.command),
        *python_api.facts(sources.python),
    }


def read(listing: Path) -> set[Fact]:
    """The facts of a release."""
    lines = (line.partition(" | ") for line in listing.read_text(encoding="utf-8").splitlines())
    return {(subject, statement) for subject, _, statement in lines}


def breaks(released: set[Fact], sources: argparse.Namespace) -> list[str]:
    """A line for each fact that is lost, and for each new demand."""
    subjects = {subject for subject, _ in released}
    now = offered(sources, subjects)
    lost = [fact for fact in released - now if not fact[1].startswith("requires ")]
    new = [fact for fact in now - released if fact[1].startswith("requires ") and fact[0] in subjects]
    return sorted([f"{s}: lost: {text}" for s, text in lost] + [f"{s}: now {text}" for s, text in new])


def main() -> int:
    """Returns the exit status."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("docs", type=Path, help="the folder of rustdoc's JSON")
    parser.add_argument("command", type=Path, help="the built command")
    parser.add_argument("python", type=Path, help="the folder that holds the Python package")
    parser.add_argument("--record", metavar="VERSION")
    sources = parser.parse_args()
    if sources.record:
        lines = [f"{subject} | {statement}\n" for subject, statement in sorted(offered(sources, None))]
        with (FOLDER / f"{sources.record}.txt").open("x", encoding="utf-8") as file:
            file.writelines(lines)
    results = {listing.stem: breaks(read(listing), sources) for listing in sorted(FOLDER.glob("*.txt"))}
    for version, problems in results.items():
        print(*problems, f"Release {version}: {len(problems)} promises broken.", sep="\n")
    return int(not results or any(results.values()))


if __name__ == "__main__":
    sys.exit(main())
