"""`labtools serve`: Voila, with only the routes that a dashboard needs."""

import asyncio
import contextlib
import logging
import os
import secrets
import signal
import socket
import tempfile
import threading
import webbrowser
from pathlib import Path
from typing import Any

import tornado.web
from traitlets.config import Config
from voila.app import Voila

from labtools.base import limits
from labtools.base.resources import packed_plotly, shipped
from labtools.serving import handlers, machine
from labtools.serving.kernels import PageKernels
from labtools.serving.launch import EXTENSIONS, check_front_page, free_port, use_own_jupyter_data
from labtools.serving.site.cells import served_cells

_KEPT_ROUTES = (
    "/api/kernels/",
    "/voila/templates/",
    "/voila/static/",
    "/voila/api/themes/",
    "/voila/api/shutdown/",
    "/voila/execution/",
    "/voila/labextensions/",
)


def _leave_out_jupyterlab_cells(handler: object, notebook: Any, cwd: str) -> None:
    notebook.cells = served_cells(notebook)


def _config(folder: Path, token: str, max_pages: int, idle_minutes: float) -> Config:
    idle = max(1, round(60 * idle_minutes))
    culling = {"cull_idle_timeout": idle, "cull_interval": min(idle, 15), "cull_connected": True}
    return Config(
        Voila=Config(root_dir=str(folder), token=token, log_level=logging.ERROR),
        VoilaConfiguration=Config(
            template="workbooks",
            allow_template_override="NO",
            progressive_rendering=True,  # so that the lesson does not hold up the workbench
            prelaunch_hook=_leave_out_jupyterlab_cells,
            extension_allowlist=EXTENSIONS,
            multi_kernel_manager_class=PageKernels,
        ),
        PageKernels=Config(max_pages=max_pages, **culling),
        # A restarted kernel would not have the page's widgets.
        KernelManager=Config(autorestart=False),
    )


def _routes(voila: Voila) -> list[Any]:
    all_routes = voila.init_handlers()
    options = next(route[2] for route in all_routes if route[0].startswith("/voila/render/"))
    return [
        *(route for route in all_routes if route[0].startswith(_KEPT_ROUTES)),
        (r"/(?:voila/?|voila/tree.*)?", handlers.Front),
        (r"/login", handlers.TokenNeeded),
        (r"/labtools/plotly\.js", handlers.Packed, {"content": packed_plotly()}),
        (r"/(?:voila/render|voila/files|files)/pictures/(.*)", handlers.Picture),
        (r"/voila/render/(.*)", handlers.Dashboard, options),
    ]


def serve(
    host: str | None,
    port: int | None,
    open_browser: bool,
    max_pages: int,
    idle_minutes: float,
    folder: Path | None,
) -> None:
    folder = (folder or shipped("notebooks")).resolve()
    check_front_page(folder)
    address, token = host or "127.0.0.1", secrets.token_hex(16) if host else ""
    port = free_port(address, port, 8866)
    use_own_jupyter_data()
    os.environ.update(limits.SHARED_MACHINE)
    machine.set_file_types()
    if (room := machine.room_for(max_pages)) < max_pages:
        print(
            f"This system's limit on open files and sockets leaves room for {room} pages at once."
        )
    voila = Voila(config=_config(folder, token, room, idle_minutes))
    voila.initialize([])
    logging.getLogger("tornado").setLevel(logging.ERROR)

    name = socket.gethostname() if address in ("0.0.0.0", "::") else address
    link = f"http://[{name}]:{port}/" if ":" in name else f"http://{name}:{port}/"
    link += f"?token={token}" if token else ""
    with tempfile.TemporaryDirectory(prefix="labtools-", ignore_cleanup_errors=True) as connections:
        voila.connection_dir = connections
        with contextlib.suppress(KeyboardInterrupt):
            asyncio.run(_run(voila, address, port, link, open_browser), debug=False)


async def _run(voila: Voila, address: str, port: int, link: str, open_browser: bool) -> None:
    # Without a token, only this machine's own names are answered, or any web page could reach us.
    settings = voila.init_settings() | {
        "allow_remote_access": bool(voila.token),
        "page_config_data": {},
    }
    server = tornado.web.Application(_routes(voila), **settings).listen(port, address)
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        number = getattr(signal, name, None)
        is_under_nohup = name == "SIGHUP" and number and signal.getsignal(number) == signal.SIG_IGN
        if number and not is_under_nohup:
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop.set))
    voila.kernel_manager.start_spare()
    invitation = "Hand out this link" if voila.token else "The workbooks are at"
    print(f"{invitation}: {link}\nPress Ctrl-C to stop.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()
    try:
        while not stop.is_set():  # on Windows, Ctrl-C does not wake a loop that is waiting
            await asyncio.sleep(0.25)
    finally:
        server.stop()
        await voila.kernel_manager.close()
