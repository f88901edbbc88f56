"""The site's files: its pages, and the parts that they share."""

import json
import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import PurePosixPath
from typing import Any

import jinja2

from labtools.base.paths import Data
from labtools.serving.launch import SHARE
from labtools.serving.site import node
from labtools.serving.site.licences import Licence
from labtools.serving.site.packs import Files, digest

WEB = node.HERE / "web"
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(WEB), autoescape=True, undefined=jinja2.StrictUndefined
)


def _still(state: Data) -> str:
    """A widget's sentences and tables, for a browser that cannot run it."""
    frame = json.loads(state.get("frame", "{}"))
    blocks = frame.get("blocks") or json.loads(state.get("blocks", "[]"))
    sentence = frame["headline"]["sentence"] if frame and not frame["compact"] else ""
    tables = "".join(block.get("html", "") for block in blocks)
    return f'<div class="lt"><div class="lt-sentence">{escape(sentence)}</div>{tables}</div>'


class Site:
    """A part is named after its content, so that no cache can mix two builds."""

    def __init__(self, packs: Files, pyodide: Files, katex: Files, plotly: bytes) -> None:
        self.files: Files = {}
        self.parts = {name: self.part(f"{name}.zip", pack) for name, pack in packs.items()}
        self.parts["plotly.js"] = self.part("plotly.js", plotly)
        lock = json.loads(pyodide["pyodide-lock.json"])
        # Not every web server knows the ending .mjs.
        runtime = {
            "pyodide.js": pyodide["pyodide.mjs"],
            "pyodide.asm.js": pyodide["pyodide.asm.mjs"],
            "pyodide.asm.wasm": pyodide["pyodide.asm.wasm"],
            "pyodide-lock.json": json.dumps(lock | {"packages": {}}).encode(),  # so it fetches none
        }
        self._pyodide = self._folder("pyodide", runtime)
        scripts = {
            name: (WEB / name).read_bytes() for name in ("page.js", "python.js", "worker.js")
        }
        self._scripts = self._folder("scripts", scripts)
        fonts = {n.removeprefix("dist/"): font for n, font in katex.items() if n.endswith(".woff2")}
        styles = re.sub(
            rb",url\([^)]*\.(woff|ttf)\) format\([^)]*\)", b"", katex["dist/katex.min.css"]
        )
        self._katex = self._folder("katex", fonts | {"katex.css": styles}) + "katex.css"
        sheets = WEB / "page.css", SHARE / "voila/templates/workbooks/page.css"
        self._styles = self.part("page.css", b"".join(path.read_bytes() for path in sheets))

    def part(self, name: str, content: bytes) -> str:
        path = PurePosixPath(name)
        self.files[address := f"parts/{path.stem}-{digest(content)}{path.suffix}"] = content
        return address

    def _folder(self, name: str, files: Mapping[str, bytes]) -> str:
        folder = f"parts/{name}-{digest(*files.values())}/"
        self.files |= {folder + inner: content for inner, content in files.items()}
        return folder

    def _render(self, template: str, **content: Any) -> bytes:
        page = _TEMPLATES.get_template(template).render(styles=self._styles, **content)
        return page.encode("utf-8", "replace")

    def page(self, title: str, cells: Iterable[Data], widgets: Data, python: Data) -> bytes:
        """A cell has `html` or a widget's `place`. `python` tells the worker what to run."""
        shown = {
            place: {"script": self.part("widget.js", w["script"].encode()), "state": w["state"]}
            for place, w in widgets.items()
        }
        sheets = [self.part("widget.css", w["styles"].encode()) for w in widgets.values()]
        python = python | {"pyodide": self._pyodide, "parts": self.parts}
        draws = any("loadPlotly" in widget["script"] for widget in widgets.values())
        return self._render(
            "page.html",
            title=title,
            cells=cells,
            still={place: _still(widget["state"]) for place, widget in widgets.items()},
            sheets=dict.fromkeys([self._katex, *sheets]),
            scripts=self._scripts,
            modules=[*dict.fromkeys(widget["script"] for widget in shown.values())],
            plotly=self.parts["plotly.js"] if draws else "",
            settings={"widgets": shown, "python": python},
        )

    def licences(self, licences: Iterable[Licence]) -> bytes:
        return self._render("licences.html", title="Licences", licences=licences)

    def finished(self) -> Files:
        """With the script that keeps it for offline use. Parts come before the pages."""
        files = dict(sorted(self.files.items(), key=lambda file: not file[0].startswith("parts/")))
        about = {"version": digest(*(n.encode() + c for n, c in files.items())), "files": [*files]}
        script = f"const SITE = {json.dumps(about)};\n".encode() + (WEB / "offline.js").read_bytes()
        return files | {"offline.js": script}
