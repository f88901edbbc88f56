"""Measurement uncertainty for Metrology Workbooks. docs/python.md describes what is public.

>>> study = example("gauge-block", "manual").replace(nominal_mm=50)
>>> evaluate(study).result
Deviation from nominal = (0 ± 63) nm, k = 2.00, 95.45 % coverage
"""

import importlib
import os
import warnings
from types import ModuleType

from labtools import former_names, workbooks  # noqa: F401 (importing the list registers it)
from labtools.base import disk
from labtools.base.errors import InputError, printable
from labtools.base.messages import Fix, Message
from labtools.base.version import __version__
from labtools.gum.result import Result
from labtools.interactive import new_study, plots
from labtools.propagation import propagate
from labtools.study.core import Evaluation, Study
from labtools.study.examples import example, examples
from labtools.study.files import load, save
from labtools.tables.reader import read_table

__all__ = [
    "Evaluation",
    "Fix",
    "InputError",
    "Message",
    "Result",
    "Study",
    "__version__",
    "certificate",
    "evaluate",
    "example",
    "examples",
    "load",
    "new_study",
    "plots",
    "propagate",
    "read_table",
    "report",
    "save",
]

former_names.install()


def evaluate(study: Study) -> Evaluation:
    """Compute a study's results. The same study gives the same digits every time.

    Parameters
    ----------
    study : Study
        From `new_study`, `load` or `example`.

    Returns
    -------
    Evaluation
    """
    if not isinstance(study, Study):
        raise InputError("evaluate takes a study. Make one with new_study, load or example.")
    return study.evaluate()


def report(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    """Write a report.

    Parameters
    ----------
    evaluation : Evaluation
        The results to report.
    path : str or path
        The file. Its ending, .html or .xlsx, decides the form.
    """
    from labtools.documents.report import write_report  # slow to import, and seldom needed

    _check_evaluation(evaluation, "report")
    write_report(evaluation, disk.as_path(path))


def certificate(evaluation: Evaluation, path: str | os.PathLike[str]) -> None:
    """Write a certificate. What to read before signing it is given as Python's warnings.

    Parameters
    ----------
    evaluation : Evaluation
        The results to certify. Its study needs the section `[certificate]`.
    path : str or path
        The file: .html to print, or .xml for a Digital Calibration Certificate.
    """
    from labtools.documents.certificate.files import write_certificates

    _check_evaluation(evaluation, "certificate")
    write_certificates(
        evaluation, [disk.as_path(path)], lambda text: warnings.warn(printable(text), stacklevel=5)
    )


def _check_evaluation(given: object, taker: str) -> None:
    if not isinstance(given, Evaluation):
        raise InputError(
            f"{taker} takes an evaluation, and then a path. Make one with study.evaluate(); for a "
            "function, with labtools.widgets.explore(function, inputs).evaluation."
        )


def __getattr__(name: str) -> ModuleType:
    """`labtools.widgets` needs no import of its own, yet costs nothing until it is used."""
    if name != "widgets":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return importlib.import_module(f"{__name__}.widgets")
