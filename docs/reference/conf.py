"""Sphinx's settings for the reference. `python run.py reference` builds it.

Any warning fails the build, and numpydoc warns of a public name or parameter without its text.
"""

import sys
from pathlib import Path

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
