"""Putting a finished site in its folder. Only files that a build has put there are ever changed."""

import json
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath

from labtools.base import disk
from labtools.base.errors import InputError

RECORD = ".labtools-site.json"
_STAGE = ".labtools-building"


def own_files(folder: Path) -> set[str]:
    """Those of the last build. A folder without a record must be empty, but for such as `.git`."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the site.")
    with suppress(OSError, LookupError, TypeError, ValueError):
        names = json.loads((folder / RECORD).read_bytes())["files"]
        return {
            name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())
        }
    if others := sorted(path.name for path in folder.glob("[!.]*")):
        raise InputError(
            f"{folder} has files that are not of a site that labtools built, such as {others[0]}. "
            "Name a new folder, or an empty one."
        )
    return set()


def _record(folder: Path, names: Iterable[str]) -> None:
    disk.write_whole(folder / RECORD, json.dumps({"files": sorted(names)}, indent=1).encode())


def replace(folder: Path, files: Mapping[str, bytes]) -> None:
    """All is written before anything is moved, in the order given. The old site's files go last."""
    old, stage = own_files(folder), folder / _STAGE
    for name in files.keys() - old:
        if (folder / name).exists():
            raise InputError(f"{folder / name} is yours, and the site needs its name. Move it.")
    try:
        stage.mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(files.values()):
            (stage / str(number)).write_bytes(content)
        _record(folder, old | files.keys())
        for number, name in enumerate(files):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            disk.move(stage / str(number), folder / name)
        for name in old - files.keys():
            (folder / name).unlink(missing_ok=True)
            for parent in PurePosixPath(name).parents[:-1]:
                with suppress(OSError):  # it is not empty
                    (folder / parent).rmdir()
    except OSError as error:
        raise InputError(
            f"{folder} cannot be written ({error.strerror}). Check its free space, and close it "
            "in other programs."
        ) from None
    finally:
        shutil.rmtree(stage, ignore_errors=True)
    _record(folder, files)
