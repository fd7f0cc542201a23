#!/usr/bin/env python3
"""Builds the page, and an archive and a wheel for each platform named. It publishes nothing."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

from licences import licences

ROOT = Path(__file__).resolve().parent.parent
CROSS = {"arm": "aarch64-unknown-linux-gnu", "windows": "x86_64-pc-windows-gnu"}
COMPLETIONS = {
    "bash": "zoview.bash",
    "zsh": "_zoview",
    "fish": "zoview.fish",
    "elvish": "zoview.elv",
    "powershell": "_zoview.ps1",
}


def output(*command: str | Path) -> bytes:
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout


def install_tools(folder: Path) -> Path:
    """Installs maturin and wheel in a new virtual environment, and returns its program folder."""
    venv.create(folder, with_pip=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["build-system"]["requires"]
    install = ["-m", "pip", "install", "-q", "--disable-pip-version-check"]
    output(programs / "python", *install, *needs, "wheel>=0.42,<1")
    return programs


def build_unpacked_wheel(tools: Path, platform: str, folder: Path) -> Path:
    command: list[str | Path] = [tools / "maturin", "build", "--release", "--out", folder]
    if platform in CROSS:
        command = [ROOT / "scripts/cross", platform, "--", *command, "--target", CROSS[platform]]
    output(*command)
    output(tools / "wheel", "unpack", "--dest", folder / "unpacked", next(folder.glob("*.whl")))
    return next((folder / "unpacked").iterdir())


def add_manual(zoview: Path, folder: Path) -> None:
    (folder / "zoview.1").write_bytes(output(zoview, "man"))
    (folder / "completions").mkdir()
    for shell, name in COMPLETIONS.items():
        (folder / "completions" / name).write_bytes(output(zoview, "completions", shell))
    for name in ["README.md", "CHANGELOG.md"]:
        shutil.copy(ROOT / name, folder)
    for part in ["docs", "examples", "assets/pictures"]:
        shutil.copytree(ROOT / part, folder / part)


def release(platforms: list[str], dist: Path, scratch: Path) -> None:
    manifest = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))
    version = manifest["workspace"]["package"]["version"]
    host = output("rustc", "--print", "host-tuple").decode().strip()
    tools = install_tools(scratch / "tools")
    dist.mkdir(parents=True, exist_ok=True)
    page = dist / "zoview.html"
    print(output(sys.executable, ROOT / "scripts/web", "--out", page).decode(), end="")
    # This machine's binary is built first, since it prints the manual page and the completions for
    # every platform.
    native: Path | None = None
    for platform in dict.fromkeys(["host", *platforms]):
        triple = CROSS.get(platform, host)
        folder = scratch / f"zoview-{version}-{triple}"
        folder.mkdir()
        wheel = build_unpacked_wheel(tools, platform, scratch / platform)
        # The archive gets the wheel's binary, so that there is one build of each platform to test.
        binary = Path(shutil.copy(next(wheel.glob("*.data/scripts/*")), folder))
        native = native or binary
        add_manual(native, folder)
        shutil.copy(page, folder)
        terms = licences("--package=zoview", "--target", triple)
        for place in [folder, next(wheel.glob("*.dist-info"))]:
            (place / "THIRD-PARTY.txt").write_text(terms, "utf-8")
        kind = "zip" if "windows" in triple else "gztar"
        print(shutil.make_archive(str(dist / folder.name), kind, scratch, folder.name))
        output(tools / "wheel", "pack", "--dest-dir", wheel.parent, wheel)
        print(shutil.copy(next(wheel.parent.glob("*.whl")), dist))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--also",
        nargs="+",
        choices=CROSS,
        default=[],
        help="other platforms than this machine's; they need Debian",
    )
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to write to")
    arguments = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            release(arguments.also, arguments.out.resolve(), Path(scratch))
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
