"""What every way of serving needs: a port, the front page, and this Python as the kernel."""

import errno
import os
import socket
import sys
from html import escape
from pathlib import Path
from urllib.parse import quote

from labtools.base.errors import InputError
from labtools.base.presentation import Markup

FRONT_PAGE = "00_start.ipynb"
SHARE = Path(__file__).parent / "share"  # for Jupyter: the template, the kernel, and no news
OWN_FOLDER = Path("~/metrology-workbooks")
# Voila would otherwise send every installed extension to every visitor.
EXTENSIONS = [
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
]


def check_front_page(folder: Path) -> None:
    if not (folder / FRONT_PAGE).is_file():
        raise InputError(
            f"{folder} has no {FRONT_PAGE}. Make a copy with the command: lab --folder NAME"
        )


def use_own_jupyter_data() -> None:
    """Our kernel runs the Python that runs us, whatever other kernels the user has installed."""
    first = {
        "JUPYTER_PATH": SHARE,
        "JUPYTER_CONFIG_PATH": SHARE,
        "PATH": Path(sys.executable).parent,
    }
    for name, folder in first.items():
        os.environ[name] = os.pathsep.join(filter(None, [str(folder), os.environ.get(name)]))


def free_port(host: str, chosen: int | None, usual: int) -> int:
    """The chosen port, or a clear refusal; without a choice, the first free one from `usual`."""
    for port in [chosen] if chosen else range(usual, usual + 50):
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            with socket.create_server((host, port), family=family):
                return port
        except OSError as error:
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise InputError(
                    f"Cannot listen on {host}. Give an address of this machine."
                ) from None
    raise InputError(
        f"Port {chosen or usual} is already in use, or not allowed. Stop the program that has it, "
        "or choose another with --port."
    )


def further_notebooks() -> Markup | None:
    """Links to the notebooks beside the front page that it has no card for."""
    front = Path(FRONT_PAGE)
    cards = front.read_text("utf-8") if front.is_file() else ""
    others = [
        path for path in sorted(Path().glob("*.ipynb")) if path != front and path.name not in cards
    ]
    links = "".join(
        f'<li><a href="{quote(path.name)}">{escape(path.stem)}</a></li>' for path in others
    )
    return Markup(f"<h2>More workbooks</h2><ul>{links}</ul>") if links else None
