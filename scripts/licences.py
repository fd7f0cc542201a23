"""Collects the licence texts of the data and the crates that go into a release."""

import json
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PRICES = """\
==== The weekly prices
"New Product Sales Ranking", KSP-SP Co., Ltd., as published in the repository of Hikima and Takeda.
"""
FILES = ("LICEN", "UNLICEN", "COPYING", "COPYRIGHT", "NOTICE")
# A licence file with fewer bytes than this only refers to the terms, and does not contain them.
SHORTEST_TERMS = 800


def mit(holder: str) -> str:
    return f"Copyright (c) {holder}\n\n" + (ROOT / "scripts/mit.txt").read_text("utf-8")


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.decode()


def licences(*build: str) -> str:
    """Returns the licences of every crate that cargo builds with the options in `build`.

    That includes the fonts. A text that several crates share is printed only once.
    """
    tree = cargo("tree", "-e", "normal", "--prefix=none", *build)
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    parts = [PRICES, mit("2025 Yuya Hikima")]
    parts += ["==== Rust's standard library: MIT\n", mit("The Rust Project Contributors")]
    first_with: dict[str, str] = {}
    for crate in json.loads(cargo("metadata", "--all-features", "--format-version=1"))["packages"]:
        if not crate["source"] or (crate["name"], f"v{crate['version']}") not in used:
            continue
        parts.append(f"==== {crate['name']} {crate['version']}: {crate['license']}\n")
        files = sorted(Path(crate["manifest_path"]).parent.rglob("*"))
        files = [file for file in files if file.is_file() and file.name.upper().startswith(FILES)]
        for file in files:
            text, own = file.read_text("utf-8", "replace"), f"{crate['name']}'s {file.name}"
            first = first_with.setdefault(" ".join(text.split()), own)
            parts.append(f"{file.name}:\n{text}" if first == own else f"As {first}, above.\n")
        # Some crates are published without their terms.
        if all(file.stat().st_size < SHORTEST_TERMS for file in files):
            if "MIT" not in crate["license"] or " AND " in crate["license"]:
                sys.exit(f"error: {crate['name']} comes without the text of {crate['license']}")
            authors = ", ".join(name.split(" <")[0] for name in crate["authors"])
            parts.append(mit(authors or f"the authors of {crate['name']}"))
    return "\n".join(parts)
