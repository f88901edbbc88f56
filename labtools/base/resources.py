"""Where the notebooks, the examples and plotly.js are, in a checkout or an installed wheel."""

import functools
import gzip
import importlib.util
from pathlib import Path
from typing import Literal

from labtools.base import browser

PACKAGE = Path(__file__).resolve().parent.parent


def in_checkout() -> bool:
    return not (PACKAGE / "shipped").is_dir()


def shipped(folder: Literal["notebooks", "data"]) -> Path:
    return (PACKAGE.parent if in_checkout() else PACKAGE / "shipped") / folder


def plotly_script() -> Path:
    """The JavaScript library inside the plotly package, found without importing that."""
    spec = importlib.util.find_spec("plotly")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("plotly")
    return Path(spec.origin).parent / "package_data" / "plotly.min.js"


def plotly_source() -> bytes:
    return browser.worker.fetch("plotly.js") if browser.worker else plotly_script().read_bytes()


@functools.cache
def packed_plotly() -> bytes:
    return gzip.compress(plotly_source(), compresslevel=1)
