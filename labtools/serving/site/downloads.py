"""What a site is built from: got through npm and pip, checked against its pins, and kept."""

import hashlib
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path

import platformdirs

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.serving.site import node

PINS = tomllib.loads((node.HERE / "pins.toml").read_text("utf-8"))
PLOTLY = "plotly.js-cartesian-dist-min"
WHEELS: dict[str, str] = {n: pin for group in PINS["wheels"].values() for n, pin in group.items()}


def cache() -> Path:
    usual = platformdirs.user_cache_path("labtools", appauthor=False)
    folder = Path(os.environ.get("LABTOOLS_CACHE") or usual).resolve() / "site"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder} cannot be made ({error.strerror}). Name another in LABTOOLS_CACHE."
        ) from None
    return folder


def _is_sound(path: Path, checksum: str) -> bool:
    return path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() == checksum


def _npm(names: list[str]) -> list[str]:
    wanted = ["@".join(name.removesuffix(".tgz").rsplit("-", 1)) for name in names]
    return [*node.programs()[1], "pack", "--ignore-scripts", "--loglevel=error", *wanted]


def _platform(wheel: str) -> str:
    return wheel.removesuffix(".whl").rpartition("-")[2]


def _pip(names: list[str], match: str = "==") -> list[str]:
    """For wheels of one platform. Given several, pip would prefer a compiled wheel."""
    line = [sys.executable, "-m", "pip", "download", "--disable-pip-version-check", "--no-deps"]
    line += ["--only-binary=:all:", f"--python-version={PINS['python']}"]
    line += [f"--platform={_platform(names[0])}"]
    return line + [match.join(name.split("-")[:2]) for name in names]


class WithdrawnError(InputError):
    """The index answers, but does not have a pinned version."""

    def __init__(self, package: str) -> None:
        super().__init__(
            f"The package index answers, but does not offer the pinned version of {package} for "
            "the browser. It may have been withdrawn. Upgrade Metrology Workbooks, or add "
            "--nearest to take the nearest later version, which we have not tested."
        )
        self.package = package


def _download(tool: str, command: list[str], folder: str) -> None:
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    if not done.returncode:
        return
    if other_versions := re.search(r"requirement ([\w.-]+)==.*\(from versions: \d", done.stderr):
        raise WithdrawnError(other_versions[1])
    raise InputError(
        f"{tool} could not get them:\n{done.stderr.strip()[-1500:]}\n"
        "The first build needs the internet. Check the connection, and run this again."
    )


def _get(tool: str, command: Callable[[list[str]], list[str]], pins: Mapping[str, str]) -> None:
    if not (missing := [n for n, checksum in pins.items() if not _is_sound(cache() / n, checksum)]):
        return
    print(f"Getting {len(missing)} of {len(pins)} packages through {tool}, once.", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        _download(tool, command(missing), scratch)
        for name in missing:
            if not _is_sound(path := Path(scratch, name), pins[name]):
                raise InputError(
                    f"What {tool} gave for {name} does not have its checksum, so it is not used. "
                    f"Check which registry or proxy {tool} is set to use, and run this again."
                )
            disk.write_whole(cache() / name, path.read_bytes())


def _nearest(pinned: str) -> Path:
    """The latest compatible release, which has no checksum to be held to."""
    with tempfile.TemporaryDirectory() as scratch:
        _download("pip", _pip([pinned], "~="), scratch)
        (found,) = Path(scratch).iterdir()
        print(f"Taking {found.name} in place of {pinned}. It is not tested.", flush=True)
        disk.write_whole(kept := cache() / found.name, found.read_bytes())
    return kept


def get_all(*, nearest: bool = False) -> dict[str, Path]:
    """The file for each pinned wheel. With `nearest`, one that is gone is replaced."""
    _get("npm", _npm, PINS["npm"])
    replaced: dict[str, Path] = {}
    for platform in dict.fromkeys(map(_platform, WHEELS)):
        pins = {name: pin for name, pin in WHEELS.items() if _platform(name) == platform}
        while True:
            try:
                _get("pip", _pip, pins)
                break
            except WithdrawnError as error:
                start = f"{error.package.replace('-', '_')}-".lower()
                if not (nearest and (gone := next((n for n in pins if n.startswith(start)), ""))):
                    raise
                replaced[gone] = _nearest(gone)
                del pins[gone]
    return {name: cache() / name for name in WHEELS} | replaced


def npm_package(name: str) -> dict[str, bytes]:
    """Its files, by their paths within it."""
    path = cache() / next(file for file in PINS["npm"] if file.rsplit("-", 1)[0] == name)
    with tarfile.open(path) as archive:
        members = ((member.name, archive.extractfile(member)) for member in archive)
        return {inner.partition("/")[2]: file.read() for inner, file in members if file}
