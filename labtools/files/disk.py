"""Reading a file within the size limit, and writing one whole or not at all."""

import contextlib
import os
import shutil
import time
from pathlib import Path

from labtools.base import limits
from labtools.base.errors import InputError


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        problem = f"a {type(given).__name__} is no path. Give a file's name here; a table in "
        raise InputError(problem + "memory goes to new_study or replace, as readings.")
    return Path(given)


def read_bytes(path: Path) -> bytes:
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file. Name a file.")
        with path.open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{path} does not exist. Check its name and folder.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read ({error}). Close it in other programs.") from None
    limits.check_file_size(len(content), path.name)
    return content


def write_whole(path: Path, content: bytes) -> None:
    """An interrupted write leaves the old file as it was."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if path.is_file():
            shutil.copymode(path, partial)
        move(partial, path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written ({error.strerror}). Check that its folder exists, and "
            "close it in other programs."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def move(partial: Path, path: Path) -> None:
    """On Windows a virus scanner holds a new file open for a moment, and then it cannot move."""
    for pause in (0.05, 0.2, 0.5):
        with contextlib.suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    partial.replace(path)
