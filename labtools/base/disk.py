"""Reading a file within the size limit, and writing files whole or not at all."""

import contextlib
import errno
import os
import shutil
import stat
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from labtools.base import limits
from labtools.base.errors import InputError

_ADVICE = {
    errno.ENAMETOOLONG: "Give it a shorter name.",
    errno.ENOSPC: "Free some space on the disk, or choose another.",
}


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        problem = f"a {type(given).__name__} is not a path. Give a file's name here; a table in "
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
        raise _refusal(path, "read", error, "Close it in other programs.") from None
    limits.check_file_size(len(content), path.name)
    return content


def _refusal(path: Path, verb: str, error: Exception, advice: str) -> InputError:
    if isinstance(error, OSError):
        advice = _ADVICE.get(error.errno or 0, advice)
    reason = getattr(error, "strerror", None) or error
    return InputError(f"{path} cannot be {verb} ({reason}). {advice}")


def is_same_file(one: Path, other: Path) -> bool:
    """Through links too, and in any spelling that the system takes. They need not exist yet."""
    with contextlib.suppress(OSError, ValueError):
        return one.samefile(other)
    with contextlib.suppress(ValueError):
        return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))
    return False


def is_write_protected(path: Path) -> bool:
    """The mode counts by itself, since the system lets an administrator write to any file."""
    return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def write_whole(path: Path, content: bytes) -> None:
    """An interrupted write leaves the old file as it was."""
    write_all({path: content})


def write_all(contents: Mapping[Path, bytes], inputs: Iterable[Path] = ()) -> None:
    """Write every file, or leave them all as they were. None may be one of the `inputs`."""
    for source in inputs:
        for path in (path for path in contents if is_same_file(path, source)):
            raise InputError(f"{path} is an input of this study. Give the output another name.")
    with contextlib.ExitStack() as leftovers:
        files = [
            _Staged(path, content, number, leftovers, keeps_old=number < len(contents))
            for number, (path, content) in enumerate(contents.items(), 1)
        ]
        with contextlib.ExitStack() as undoing:
            for file in files:
                file.put_in_place()
                undoing.callback(file.take_back)
            undoing.pop_all()


class _Staged:
    """New content, written beside the file that it is for. A link leads to that file."""

    def __init__(
        self,
        path: Path,
        content: bytes,
        number: int,
        leftovers: contextlib.ExitStack,
        *,
        keeps_old: bool,
    ) -> None:
        self.path = path
        with self._refusing():
            self.target = Path(os.path.realpath(path))
            self.existed = self._check()
            # Not after the file's own name, which may be as long as a name can be.
            stem = f".labtools-{os.getpid()}-{threading.get_ident()}-{number}"
            self.new, self.old = (self.target.with_name(f"{stem}.{end}") for end in ("new", "old"))
            leftovers.callback(_remove, self.new, self.old)
            with self.new.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            if self.existed:
                shutil.copymode(self.target, self.new)
            if self.existed and keeps_old:
                shutil.copy2(self.target, self.old)

    @contextlib.contextmanager
    def _refusing(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (OSError, ValueError) as error:
            advice = "Check that its folder exists, and close it in other programs."
            raise _refusal(self.path, "written", error, advice) from None

    def _check(self) -> bool:
        """Whether the file exists. It is refused if it must not be replaced."""
        try:
            mode = self.path.stat().st_mode
        except FileNotFoundError:
            return False
        if not stat.S_ISREG(mode):
            kind = "a folder, not a file" if stat.S_ISDIR(mode) else "not an ordinary file"
            raise InputError(f"{self.path} is {kind}. Name a file to write.")
        if is_write_protected(self.target):
            raise InputError(
                f"{self.path} is write-protected. Give another name, or remove the protection."
            )
        return True

    def put_in_place(self) -> None:
        with self._refusing():
            move(self.new, self.target)

    def take_back(self) -> None:
        with self._refusing():
            if self.existed:
                move(self.old, self.target)
            else:
                self.target.unlink(missing_ok=True)


def _remove(*paths: Path) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def move(partial: Path, path: Path) -> None:
    """On Windows a virus scanner holds a new file open for a moment, and then it cannot move."""
    for pause in (0.05, 0.2, 0.5):
        with contextlib.suppress(PermissionError):
            partial.replace(path)
            return
        time.sleep(pause)
    partial.replace(path)
