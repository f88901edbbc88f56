"""Servers and a browser on this machine, for the benchmarks and the browser tests."""

import contextlib
import functools
import http.server
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, Playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",  # nothing can leave the machine
]


def chromium_path() -> str | None:
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright: Playwright) -> Browser:
    return playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)


def unused_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@dataclass(frozen=True)
class Server:
    process: psutil.Popen
    port: int
    token: str

    def url(self, path: str = "") -> str:
        return f"http://127.0.0.1:{self.port}/{path}" + (
            f"?token={self.token}" if self.token else ""
        )

    def page(self, notebook: str) -> str:
        return self.url(f"voila/render/{notebook}.ipynb")

    def kernels(self) -> list[psutil.Process]:
        found = []
        for child in self.process.children():
            with contextlib.suppress(psutil.Error):
                found += [child] if child.status() != psutil.STATUS_ZOMBIE else []
        return found


@contextlib.contextmanager
def server(
    *arguments: object, python: str = sys.executable, folder: Path | None = None, before: str = ""
) -> Iterator[Server]:
    """Run `python -m ARGUMENTS` on a free port, until it answers; stop it afterwards.

    `before` is a shell's command to run first, such as one that sets a limit.
    """
    port = unused_port()
    command = [python, "-m", *map(str, arguments), f"--port={port}", "--no-browser"]
    if before:
        command = ["sh", "-c", f'{before} && exec "$@"', "sh", *command]
    with tempfile.TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        with log.open("w") as output:
            process = psutil.Popen(
                command, cwd=folder or scratch, stdout=output, stderr=subprocess.STDOUT
            )
        try:
            for _ in range(1800):
                said = log.read_text("utf-8", "replace")
                if process.poll() is not None:
                    raise RuntimeError(f"The server stopped:\n{said}")
                with socket.socket() as probe:
                    if f":{port}/" in said and not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.1)
            token = re.search(r"token=(\w+)", said)
            yield Server(process, port, token[1] if token else "")
        finally:
            if process.poll() is None:
                process.terminate()
                process.wait(60)


class _Files(http.server.SimpleHTTPRequestHandler):
    server: "FileServer"

    def do_GET(self) -> None:
        if not (answer := self.server.instead(self)):
            super().do_GET()
            return
        self.send_response(answer[0])
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(answer[1])

    def guess_type(self, path: Any) -> str:
        return self.server.types.get(Path(path).suffix) or super().guess_type(path)

    def end_headers(self) -> None:
        for name, value in self.server.headers.items():
            self.send_header(name, value)
        super().end_headers()

    def copyfile(self, source: Any, outputfile: Any) -> None:
        self.server.sent.append(len(content := source.read()))
        with contextlib.suppress(ConnectionError):
            outputfile.write(content)

    def log_message(self, format: str, *args: Any) -> None:
        """Nothing is printed."""


class FileServer(http.server.ThreadingHTTPServer):
    """Python's own plain server, which notes the size of each file that it sends.

    To play a faulty one, give it `types`, `headers`, or a status and a page to send `instead`.
    """

    request_queue_size = 64

    def __init__(
        self,
        folder: Path,
        instead: Callable[[_Files], tuple[int, bytes] | None] = lambda _: None,
        types: Mapping[str, str] = {},
        headers: Mapping[str, str] = {},
    ) -> None:
        self.instead, self.types, self.headers = instead, types, headers
        super().__init__(("127.0.0.1", 0), functools.partial(_Files, directory=str(folder)))
        self.sent: list[int] = []
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def url(self, path: str) -> str:
        return f"http://127.0.0.1:{self.server_port}/{path}"

    def server_close(self) -> None:
        self.shutdown()
        super().server_close()
