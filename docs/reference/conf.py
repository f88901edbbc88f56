"""Sphinx's settings for the reference. `python run.py reference` builds it.

Any warning fails the build, and numpydoc warns of a public name or parameter without its text.
"""

import functools
import inspect
import re
import sys
from pathlib import Path

from sphinx.util import logging
from sphinx.util.inspect import stringify_signature
from traitlets import HasTraits

import labtools

sys.path.insert(0, str(Path(__file__).parent))

project = "Metrology Workbooks"
author = "The Metrology Workbooks authors"
release = labtools.__version__
extensions = ["sphinx.ext.autodoc", "numpydoc", "study_keys"]
default_role = "literal"
html_show_copyright = html_show_sourcelink = False
html_theme_options = {"page_width": "1150px", "sidebar_width": "240px"}
toc_object_entries_show_parents = "hide"

autodoc_default_options = {"members": True, "undoc-members": True, "member-order": "bysource"}
autodoc_inherit_docstrings = False
autodoc_typehints = "none"
autodoc_preserve_defaults = True
add_module_names = False

numpydoc_show_class_members = False
# No docstring; no summary; an undocumented parameter; an unknown one; one without a description.
numpydoc_validation_checks = {"GL08", "SS01", "PR01", "PR02", "PR07"}
# Users get these from the package, or give them a study's keys, so their signatures are not shown.
_WITHOUT_SIGNATURE = r"\.(Study|Evaluation|Result|Message|Quantity|CalibrationLine)$"
numpydoc_validation_exclude = {_WITHOUT_SIGNATURE}
# The public methods and properties. A class's other members serve the package itself.
_MEMBERS = """
    replace evaluate result messages warnings to_json to_frame
    name unit text sentence decision budget fix as_input between
"""


def _is_skipped(_app, kind, name, member, *_):
    is_public = name in _MEMBERS.split() and (callable(member) or isinstance(member, property))
    return None if kind == "module" else not is_public


def _signature(_app, kind, name, member, *_):
    if re.search(_WITHOUT_SIGNATURE, name):
        return "", None
    if kind == "class" and issubclass(member, HasTraits):  # whose __new__ takes anything
        own = inspect.signature(functools.partial(member.__init__, None))
        return stringify_signature(own, show_annotation=False), None
    return None


def _check_complete(_app, environment):
    """Autodoc leaves out some kinds of name without a warning."""
    described = environment.get_domain("py").objects
    for module in environment.get_domain("py").modules:
        for name in sys.modules[module].__all__:
            if f"{module}.{name}" not in described and name != "__version__":
                logging.getLogger(__name__).warning(f"{module}.{name} is not in the reference")


def _escape_bars(_app, _kind, _name, _member, _options, lines):
    """In our docstrings |x| is an absolute value, and not a substitution."""
    lines[:] = [
        line if ">>>" in line else re.sub(r"\|(?=\S)|(?<=\S)\|", r"\|", line) for line in lines
    ]


def setup(app):
    app.connect("env-check-consistency", _check_complete)
    app.connect("autodoc-process-docstring", _escape_bars, priority=900)
    app.connect("autodoc-skip-member", _is_skipped)
    app.connect("autodoc-process-signature", _signature)
