"""The browser's side of the widgets: scripts, styles, and plotly.js."""

from typing import Any

from labtools.base import limits
from labtools.base.paths import Data
from labtools.base.resources import PACKAGE, packed_plotly
from labtools.widgets.hosts import Widget

_PATIENCE = PACKAGE / "serving/share/voila/templates/workbooks/patience.js"  # for JupyterLab too
DRAWING = (
    *("dom.js", "theme.js", "pointer.js", "plot.js"),
    *("projection.js", "scene.js", "paper.js", "blocks.js"),
)


def assets(*names: str) -> str:
    """Files of `labtools/web`, joined. A widget is one module, so its parts share a scope."""
    paths = [_PATIENCE, *(PACKAGE / "web" / name for name in names)]
    return "\n".join(path.read_text("utf-8") for path in paths)


class WebWidget(Widget):
    """Answers the requests that any of our widgets may get. The rest go to `receive`."""

    _esm: str
    _css: str

    def __init__(self, **state: Any) -> None:
        self._parts = bytearray()
        super().__init__(**state)
        self.on_msg(self._on_message)

    def _on_message(self, _: object, message: Data, buffers: list[memoryview]) -> None:
        if message.get("action") == "plotly":  # asked once a page, where no server offers it
            self.send({"event": "plotly"}, [packed_plotly()])
        elif message.get("action") == "ping":
            self.send({"event": "pong"})
        elif message.get("action") == "part":  # a server drops a large message without a word
            if message.get("first"):
                self._parts.clear()
            self._parts += b"".join(buffers)[: max(0, limits.FILE_BYTES + 1 - len(self._parts))]
        elif message.get("attached"):
            content, self._parts = bytes(self._parts), bytearray()
            self.receive(message, content)
        else:
            self.receive(message, b"")

    def receive(self, message: Data, content: bytes) -> None:
        """A widget that only shows something ignores its messages."""

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: run this cell to see it>"
