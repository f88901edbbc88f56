"""Makes an editable install work from a folder whose name is not ASCII.

Hatchling writes the folder into a .pth file as UTF-8. Before 3.12.4, Python reads that file in the
system's code page, and then does not find the package, or does not start at all.
"""

import base64
import hashlib
import zipfile
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class AsciiPathHook(BuildHookInterface[Any]):
    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if version != "editable" or self.root.isascii():
            return
        with zipfile.ZipFile(artifact_path) as wheel:
            members = {name: wheel.read(name) for name in wheel.namelist()}
        path, record = (next(n for n in members if n.endswith(end)) for end in (".pth", "/RECORD"))
        members[path] = line = f"import sys; sys.path.append({self.root!a})\n".encode()
        digest = base64.urlsafe_b64encode(hashlib.sha256(line).digest()).decode().rstrip("=")
        others = (e for e in members[record].decode().splitlines() if not e.startswith(f"{path},"))
        members[record] = "\n".join([f"{path},sha256={digest},{len(line)}", *others, ""]).encode()
        with zipfile.ZipFile(artifact_path, "w") as wheel:
            for name, content in members.items():
                wheel.writestr(name, content)
