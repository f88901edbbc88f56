"""The user's own copy of the notebooks, which follows each release until they change it."""

import hashlib
import json
from pathlib import Path

from labtools.base.disk import is_write_protected, write_whole
from labtools.base.errors import InputError
from labtools.base.resources import shipped

_RECORD = ".as-shipped.json"
# The first release's notebooks, whose record has only the digests of their bytes.
FIRST_RELEASE = {
    "00_start.ipynb": "e83e5189d5d07a72",
    "01_primer.ipynb": "de7ae937f987a3c7",
    "02_air_gauge.ipynb": "140a840bcd8c5832",
    "03_cmm.ipynb": "080d14053b4baec8",
    "04_pressure.ipynb": "e9509357ed49e65a",
    "05_gauge_block.ipynb": "3d47e6bc511a4fe7",
    "06_heat_meter.ipynb": "7e8d67a739d45234",
    "07_own_model.ipynb": "e5f1ef9f70279f47",
}


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fingerprint(content: bytes) -> str:
    """A digest of what a person writes in a notebook. Saved outputs do not change it."""
    try:
        notebook = json.loads(content)
        written = [
            (
                cell["cell_type"],
                "".join(cell["source"]),
                cell["metadata"].get("tags") or [],
                cell["metadata"].get("slideshow", {}).get("slide_type", ""),
            )
            for cell in notebook["cells"]
            if any(cell["source"])  # Shift+Enter adds an empty cell at the end
        ]
        return _digest(json.dumps([notebook["metadata"].get("title"), written]).encode())[:16]
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        return _digest(content)


def working_copy(folder: Path) -> Path:
    """Copy the notebooks to `folder`. A file that the user has changed is never overwritten."""
    try:
        given: dict[str, str] = dict(json.loads((folder / _RECORD).read_bytes()))
    except (OSError, TypeError, ValueError):
        given = {}
    source = shipped("notebooks")
    for original in sorted(source.rglob("*")):
        name = original.relative_to(source).as_posix()
        if original.is_dir() or ".ipynb_checkpoints" in name:
            continue
        copy, new = folder / name, original.read_bytes()
        old = copy.read_bytes() if copy.exists() else None
        present, wanted = None if old is None else fingerprint(old), fingerprint(new)
        as_shipped = {given.get(name), FIRST_RELEASE.get(name)}
        if present != wanted:  # or else it stays: it may have outputs, or be held open
            is_changed = old is not None and not as_shipped & {present, _digest(old)}
            if is_changed or (old is not None and is_write_protected(copy)):
                if not as_shipped & {wanted, _digest(new)}:
                    print(f"Kept your {name}. Delete or rename it to get the new version.")
                continue
            try:
                copy.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise InputError(
                    f"{folder} cannot be made ({error.strerror}). Choose another with --folder."
                ) from None
            write_whole(copy, new)
        given[name] = wanted
    write_whole(folder / _RECORD, json.dumps(given, indent=1).encode())
    return folder
