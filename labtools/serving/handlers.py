"""The routes that the dashboard server adds to Voila's, or puts in their place."""

import re
from pathlib import Path
from typing import Any

import tornado.web
from jupyter_server.auth.decorator import allow_unauthenticated
from jupyter_server.base.handlers import JupyterHandler
from voila.tornado.handler import TornadoVoilaHandler

from labtools.serving.launch import FRONT_PAGE

_NOTICE = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><link rel="icon" href="data:,">{head}'
    "<title>Metrology Workbooks</title>"
    '<body style="font: 17px/1.5 system-ui, sans-serif; max-width: 34em; margin: 20vh auto">'
    "<h1>{title}</h1><p>{text}</p>"
)


class Notice(JupyterHandler):
    def notice(self, status: int, title: str, text: str, head: str = "") -> None:
        self.set_status(status)
        self.finish(_NOTICE.format(title=title, text=text, head=head))


class TokenNeeded(Notice):
    """Where a visitor without the token is sent."""

    @allow_unauthenticated
    def get(self) -> None:
        text = "Open the whole link that your teacher handed out. It ends in ?token= and a code."
        self.notice(403, "This class needs its link", text)


class Front(JupyterHandler):
    @tornado.web.authenticated
    def get(self) -> None:
        self.redirect(f"{self.base_url}voila/render/{FRONT_PAGE}")


class Dashboard(Notice, TornadoVoilaHandler):  # type: ignore[misc]
    """Renders one of the folder's notebooks, if there is room for another kernel."""

    @tornado.web.authenticated
    async def get(self, path: str = "") -> None:
        kernels: Any = self.kernel_manager
        folder = Path(self.contents_manager.root_dir)
        if path not in {notebook.name for notebook in folder.glob("*.ipynb")}:
            self.notice(404, "No such page", f'<a href="{self.base_url}">Back to the workbooks</a>')
        elif kernels.is_full:
            self.set_header("Retry-After", "15")
            text = (
                "This server cannot open any more pages. Please close any workbook tabs "
                "that you do not need. This page tries again by itself."
            )
            self.notice(
                503,
                "The server is full at the moment",
                text,
                '<meta http-equiv="refresh" content="15">',
            )
        else:
            await self._render(path, kernels)

    async def _render(self, path: str, kernels: Any) -> None:
        _ = self.xsrf_token  # sets the cookie with which a page that is left closes its kernel
        kernels.starting += 1
        pieces = self.get_generator(path=path)
        try:
            self.write(await anext(pieces))  # by its first piece, the page has its kernel
        finally:
            kernels.starting -= 1
        async for piece in pieces:
            self.write(piece)
            self.flush()


class Packed(tornado.web.RequestHandler):
    """A public script, compressed once and cached by the browser."""

    def initialize(self, content: bytes) -> None:
        self.content = content

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Content-Encoding", "gzip")
        self.set_header("Cache-Control", "max-age=86400")
        self.finish(self.content)

    def compute_etag(self) -> None:
        return None


class Picture(JupyterHandler):
    """The notebooks' pictures are the only files that a visitor can fetch."""

    @tornado.web.authenticated
    def get(self, name: str) -> None:
        path = Path(self.contents_manager.root_dir, "pictures", name)
        if not (re.fullmatch(r"[\w-]+\.(svg|png|jpg)", name) and path.is_file()):
            raise tornado.web.HTTPError(404)
        kinds = {".svg": "image/svg+xml", ".png": "image/png", ".jpg": "image/jpeg"}
        self.set_header("Content-Type", kinds[path.suffix])
        self.finish(path.read_bytes())
