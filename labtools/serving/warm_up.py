"""An IPython extension by which a spare kernel does a workbook's slow imports ahead of time."""

import importlib

from labtools.base.units import parse_unit
from labtools.methods import METHODS


def load_ipython_extension(_: object) -> None:
    pages = [f"labtools.widgets.{method.replace('-', '_')}" for method in METHODS]
    for name in ("labtools.published", "scipy.special", *pages):
        importlib.import_module(name)
    parse_unit("m")  # builds Pint's registry
