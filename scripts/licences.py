"""The terms of what goes into a release."""

import json
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PRICES = """\
==== The weekly prices
"New Product Sales Ranking", KSP-SP Co., Ltd., as published in the repository of Hikima and Takeda
(MIT licence, (c) 2025 Yuya Hikima).
"""


def cargo(*arguments: str) -> str:
    command = ["cargo", *arguments, "--locked"]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.decode()


def licences(*build: str) -> str:
    """Of every crate in the build with these options, fonts included. Each text stands once."""
    tree = cargo("tree", "-e", "normal", "--prefix=none", *build)
    used = {tuple(line.split()[:2]) for line in tree.splitlines()}
    parts = [PRICES]
    first_with: dict[str, str] = {}
    for crate in json.loads(cargo("metadata", "--all-features", "--format-version=1"))["packages"]:
        if not crate["source"] or (crate["name"], f"v{crate['version']}") not in used:
            continue
        parts.append(f"==== {crate['name']} {crate['version']}: {crate['license']}\n")
        for file in sorted(Path(crate["manifest_path"]).parent.rglob("*")):
            if file.is_file() and file.name.upper().startswith(("LICEN", "COPYING")):
                text, own = file.read_text("utf-8", "replace"), f"{crate['name']}'s {file.name}"
                first = first_with.setdefault(" ".join(text.split()), own)
                parts.append(f"{file.name}:\n{text}" if first == own else f"As {first}, above.\n")
    return "\n".join(parts)
