"""Prints the licences of the crates that a build links. Its arguments go to `cargo tree`."""

import json
import re
import subprocess
import sys
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

LICENCE_FILE = re.compile(r"licen[cs]e|copying|copyright|notice|unlicense", re.IGNORECASE)
RULE = "=" * 80


class Crate(NamedTuple):
    label: str
    licence: str
    authors: list[str]
    folder: Path


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def linked(selection: list[str]) -> list[Crate]:
    tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", *selection)
    labels = {" ".join(line.split()[:2]) for line in tree.splitlines()}
    crates = []
    for package in json.loads(cargo("metadata", "--format-version", "1"))["packages"]:
        label = f"{package['name']} v{package['version']}"
        # Our own have no source.
        if label in labels and package["source"]:
            folder = Path(package["manifest_path"]).parent
            crates.append(Crate(label, package["license"], package["authors"], folder))
    return sorted(crates)


def texts(crate: Crate) -> list[str]:
    named = [path for path in crate.folder.iterdir() if LICENCE_FILE.match(path.name)]
    files = [file for path in named for file in ([path] if path.is_file() else path.iterdir())]
    return [file.read_text(encoding="utf-8", errors="replace").strip() for file in sorted(files)]


def main() -> None:
    crates = linked(sys.argv[1:])
    lines = [
        "crisptex links Rust's standard library (MIT OR Apache-2.0) and the crates below, unchanged.",
        "The source of each is in Rust's package registry, under its name and version.",
        "A crate that ships no text of its own is under the standard text of the licence that it names.",
        "",
    ]
    holders: dict[str, list[str]] = defaultdict(list)
    for crate in crates:
        authors = ", ".join(author.split(" <")[0] for author in crate.authors)
        lines.append(f"{crate.label}: {crate.licence}" + (f", by {authors}" if authors else ""))
        for text in texts(crate):
            holders[text].append(crate.label)
    for text, labels in holders.items():
        lines += ["", RULE, *labels, RULE, "", text]
    sys.stdout.buffer.write("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    main()
