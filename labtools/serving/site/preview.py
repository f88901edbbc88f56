"""`labtools site --try`: a build, served to this computer alone."""

import contextlib
import functools
import http.server
import webbrowser
from pathlib import Path
from typing import Any

from labtools.serving.launch import free_port

_HOST = "127.0.0.1"


class _Files(http.server.SimpleHTTPRequestHandler):
    # Otherwise the types come from the machine, and Windows may call a script plain text.
    extensions_map = {  # noqa: RUF012 (the base class has it so)
        ".html": "text/html",
        ".js": "text/javascript",
        ".css": "text/css",
        ".svg": "image/svg+xml",
    }

    def log_message(self, format: str, *args: Any) -> None:
        """Nothing is printed."""


def preview(target: Path, port: int | None, *, opens_browser: bool) -> None:
    """A site is served until Ctrl+C. The one file is only opened."""
    if target.is_file():
        if opens_browser:
            webbrowser.open(target.resolve().as_uri())
        return
    address = _HOST, free_port(_HOST, port, 8000)
    handler = functools.partial(_Files, directory=str(target))
    with http.server.ThreadingHTTPServer(address, handler) as server:
        url = f"http://{_HOST}:{address[1]}/"
        print(f"The site is at {url}, for this computer only. Ctrl+C stops it.", flush=True)
        if opens_browser:
            webbrowser.open(url)
        with contextlib.suppress(KeyboardInterrupt):
            server.serve_forever()
