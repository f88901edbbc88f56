"""Turns an archive's sources into bytecode. The browser's Python runs this, without the package."""

import importlib.util
import io
import marshal
import zipfile


def compiled(content: bytes) -> bytes:
    header = importlib.util.MAGIC_NUMBER + bytes(12)
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as sources, zipfile.ZipFile(result, "w") as archive:
        for name in sources.namelist():
            file = sources.read(name)
            if name.endswith(".py"):
                code = compile(file, name, "exec", dont_inherit=True)
                archive.writestr(f"{name}c", header + marshal.dumps(code))
            else:
                archive.writestr(name, file)
    return result.getvalue()
