"""An IPython extension by which a spare kernel does a workbook's slow imports ahead of time."""

import importlib

from labtools.base.units import parse_unit
from labtools.study.workbook import workbooks_with
from labtools.widgets.panels import CONTROLS


def load_ipython_extension(_: object) -> None:
    for workbook in workbooks_with("controls").values():
        workbook.load(CONTROLS)
    for name in ("labtools.published", "scipy.special"):
        importlib.import_module(name)
    parse_unit("m")  # builds Pint's registry
