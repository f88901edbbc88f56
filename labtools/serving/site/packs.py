"""The archives of Python that a page unpacks. They are compiled here, so that it starts sooner."""

import gzip
import hashlib
import io
import re
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from labtools.base import disk
from labtools.base.catalogues import LANGUAGES
from labtools.base.errors import InputError
from labtools.base.resources import PACKAGE, shipped
from labtools.serving.site import downloads, node

Files = dict[str, bytes]

_USED = (".py", ".so", ".txt", ".bin")  # the last two for Pint's units and chardet's models
_BABEL_DATA = tuple(f"/{name}.dat" for name in ("global", "root", *LANGUAGES))  # all take 35 MB
_UNUSED = re.compile(r"\.(dist-info|data)/|/tests/|_tests\.|^numpy/(f2py|_pyinstaller)/")


def digest(*contents: bytes) -> str:
    return hashlib.sha256(b"\0".join(contents)).hexdigest()[:12]


def packed(content: bytes) -> bytes:
    """As a part is sent. Browsers unpack gzip themselves, and it packs a whole archive best."""
    return gzip.compress(content, mtime=0)


def zipped(files: Mapping[str, bytes], method: int = zipfile.ZIP_STORED) -> bytes:
    """The same files give the same bytes, whatever the day."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name], method)
    return content.getvalue()


def unzipped(content: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name[-1] != "/"}


def _group(wheels: Iterable[Path]) -> Files:
    return {
        name: content
        for wheel in wheels
        for name, content in unzipped(wheel.read_bytes()).items()
        if name.endswith((*_USED, *_BABEL_DATA)) and not _UNUSED.search(name)
    }


def _own() -> Files:
    def within(folder: Path, prefix: str) -> Files:
        paths = (p for p in folder.rglob("*") if p.is_file() and p.suffix != ".pyc")
        return {f"{prefix}/{p.relative_to(folder).as_posix()}": p.read_bytes() for p in paths}

    package = within(PACKAGE, "labtools")
    package = {name: content for name, content in package.items() if "/shipped/" not in name}
    return package | within(shipped("data"), "labtools/shipped/data")


def compiled(pyodide: Path, wheels: Mapping[str, Path]) -> Files:
    """Each archive by its name, packed. `wheels` has the file that is used for each pin."""
    groups = {n: _group(wheels[pin] for pin in own) for n, own in downloads.PINS["wheels"].items()}
    groups |= {"labtools": _own(), "stdlib": unzipped((pyodide / "python_stdlib.zip").read_bytes())}
    script = (node.HERE / "compiling.py").read_bytes()
    kept, wanted = {}, {}
    for name, files in groups.items():
        source = zipped(files)
        made_of = digest(source, script, *(pin.encode() for pin in downloads.PINS["npm"]))
        kept[name] = downloads.cache() / f"compiled-{name}-{made_of}.gz"
        if not kept[name].exists():
            wanted[name] = pyodide / f"{name}.zip"
            wanted[name].write_bytes(source)
    if wanted:
        print(f"Compiling Python for the browser: {', '.join(wanted)}.", flush=True)
        job = {"pyodide": pyodide, "script": script.decode(), "archives": [*wanted.values()]}
        try:
            node.run(job, 900)
        except node.StoppedError as error:
            raise InputError(f"Node could not run the browser's Python: {error}.") from None
    for name, path in wanted.items():
        disk.write_whole(kept[name], packed(zipped(unzipped(path.read_bytes()))))
    return {name: path.read_bytes() for name, path in kept.items()}
