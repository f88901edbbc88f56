"""The course's pages and the parts that they share: as a site's files, or as one file."""

import base64
import hashlib
import json
import mimetypes
import re
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import PurePosixPath

import jinja2

from labtools.base.paths import Data
from labtools.serving.launch import SHARE
from labtools.serving.site import node
from labtools.serving.site.licences import Licence
from labtools.serving.site.packs import Files, digest, packed

WEB = node.HERE / "web"
GENERATOR = "labtools site"  # by which a file is known to be ours, and may be replaced
DOWNLOAD = "metrology-workbooks.html"  # the one file, where a site offers it
_RUNTIME = {
    "pyodide.js": "pyodide.mjs",
    "pyodide.asm.js": "pyodide.asm.mjs",
    "pyodide.asm.wasm": "pyodide.asm.wasm",
}
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(WEB), autoescape=True, undefined=jinja2.StrictUndefined
)


def _scripts(*names: str) -> str:
    return "\n".join((WEB / name).read_text("utf-8") for name in names)


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()


def _integrity(content: bytes) -> str:
    return f"sha256-{_base64(hashlib.sha256(content).digest())}"


def _still(state: Data) -> str:
    """A widget's sentences and tables, for a browser that cannot run it."""
    frame = json.loads(state.get("frame", "{}"))
    blocks = frame.get("blocks") or json.loads(state.get("blocks", "[]"))
    sentence = frame["headline"]["sentence"] if frame and not frame["compact"] else ""
    tables = "".join(block.get("html", "") for block in blocks)
    return f'<div class="lt"><div class="lt-sentence">{escape(sentence)}</div>{tables}</div>'


class Site:
    """A part is named after its content, so that no cache can mix two builds.

    What a script loads is packed, and ends in .bin: not every server knows .wasm, or even .js.
    """

    def __init__(self, archives: Files, pyodide: Files, katex: Files, plotly: bytes) -> None:
        self.files: Files = {}
        self.parts: dict[str, Data] = {}
        self._pages: dict[str, Data] = {}
        for name, archive in archives.items():
            self._add_packed(name, archive)
        for name, own in _RUNTIME.items():
            self.add_part(name, pyodide[own])
        self.add_part("plotly.js", plotly)
        self.add_part("worker.js", _scripts("python.js", "worker.js").encode())
        first = [*_RUNTIME, "stdlib", "core", "labtools", "course"]
        self._python = {
            "packages": [name for name in archives if name != "stdlib"],
            "python": [first, [*(name for name in archives if name not in first), "plotly.js"]],
            "lock": json.loads(pyodide["pyodide-lock.json"]) | {"packages": {}},  # to fetch none
        }
        styles = re.sub(
            r",url\([^)]*\.(woff|ttf)\) format\([^)]*\)", "", katex["dist/katex.min.css"].decode()
        )
        with_fonts = re.sub(
            r"url\((fonts/[^)]*)\)",
            lambda font: f"url(data:font/woff2;base64,{_base64(katex[f'dist/{font[1]}'])})",
            styles,
        )
        self._katex = self._add_file("katex.css", with_fonts.encode())

    def _add_file(self, name: str, content: bytes) -> str:
        path = PurePosixPath(name)
        self.files[address := f"parts/{path.stem}-{digest(content)}{path.suffix}"] = content
        return address

    def _add_packed(self, name: str, content: bytes) -> None:
        address = self._add_file(f"{name}.bin", content)
        self.parts[name] = {
            "address": address,
            "integrity": _integrity(content),
            "size": len(content),
        }

    def add_part(self, name: str, content: bytes) -> str:
        if name not in self.parts:
            self._add_packed(name, packed(content))
        return name

    def add_page(
        self, names: Sequence[str], title: str, cells: Sequence[Data], widgets: Data, python: Data
    ) -> None:
        """A cell has `html` or a widget's `place`. `python` tells the worker what to run."""
        shown = {}
        for place, widget in widgets.items():
            script = widget["script"].encode()
            part = self.add_part(f"widget.{digest(script)[:6]}", script)
            shown[place] = {"script": part, "state": widget["state"]}
        sheets = [self._add_file("widget.css", w["styles"].encode()) for w in widgets.values()]
        draws = any("loadPlotly" in widget["script"] for widget in widgets.values())
        page = {
            "title": title,
            "cells": cells,
            "still": {place: _still(widget["state"]) for place, widget in widgets.items()},
            "sheets": [*dict.fromkeys([self._katex, *sheets])],
        }
        for name in names:
            settings = {"name": name, "widgets": shown, "draws": draws, "python": python}
            self._pages[name] = page | {"settings": settings}

    def add_licences(self, licences: Iterable[Licence]) -> None:
        html = _TEMPLATES.get_template("licences.html").render(licences=licences)
        self.add_page(["licences.html"], "Licences", [{"html": html}], {}, {})

    @property
    def _build(self) -> str:
        """Pages of one build can share one running Python."""
        names = (name for name in self.files if name.startswith("parts/"))
        return digest(self._script.encode(), *(name.encode() for name in sorted(names)))

    @property
    def _script(self) -> str:
        return _scripts("parts.js", "runner.js", "page.js")

    def _render(self, page: Data, **others: object) -> bytes:
        sheets = WEB / "page.css", SHARE / "voila/templates/workbooks/page.css"
        usual = {
            "generator": GENERATOR,
            "build": self._build,
            "styles": "".join(path.read_text("utf-8") for path in sheets),
            "script": self._script,
            "site": self._about(),
            "download": "",
            "embedded": {},
        }
        text = _TEMPLATES.get_template("page.html").render(usual | page | others)
        return text.encode("utf-8", "replace")

    def _about(self) -> Data:
        return {"build": self._build, "pages": [*self._pages], "parts": self.parts, **self._python}

    def as_one_file(self) -> bytes:
        """Every file is packed, in Base64. Python's parts come last, so a page shows sooner."""
        files = {
            name: self._render(page, script="", styles="") for name, page in self._pages.items()
        }
        files |= self.files
        late = [self.parts[name]["address"] for names in self._python["python"] for name in names]
        late.remove(self.parts["plotly.js"]["address"])
        is_packed = {part["address"] for part in self.parts.values()}
        embedded = {
            name: _base64(files[name] if name in is_packed else packed(files[name]))
            for name in (*(name for name in files if name not in late), *late)
        }
        known = mimetypes.MimeTypes()  # without the machine's own, which on Windows may be wrong
        types = {
            name: known.guess_type(name)[0] or "" for name in self.files if name not in is_packed
        }
        empty = {
            "title": self._pages["index.html"]["title"],
            "cells": [],
            "sheets": [],
            "settings": {},
        }
        return self._render(empty, site=self._about() | {"types": types}, embedded=embedded)

    def as_files(self, *, with_file: bool = False) -> Files:
        """With the script that keeps them for offline use. Parts come before the pages."""
        parts = {name: content for name, content in self.files.items() if name.startswith("parts/")}
        download = DOWNLOAD if with_file else ""
        pages = {name: self._render(page, download=download) for name, page in self._pages.items()}
        files = parts | self.files | pages
        about = {
            "version": digest(*(name.encode() + content for name, content in files.items())),
            "build": self._build,
            "files": [*files],
            "pages": [*pages],
            "digests": {name: _integrity(content) for name, content in parts.items()},
        }
        script = f"const SITE = {json.dumps(about)};\n{_scripts('offline.js')}".encode()
        return (
            files | {"offline.js": script} | ({DOWNLOAD: self.as_one_file()} if with_file else {})
        )
