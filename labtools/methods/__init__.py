"""Keeps a workbook working that was added as the first releases described: by a module here.

A new workbook belongs in `labtools.workbooks`.
"""

from labtools.study.workbook import study_class
from labtools.workbooks import WORKBOOKS

__all__ = ["METHODS", "study_class"]

METHODS = (
    *(workbook.name for workbook in WORKBOOKS if "study" in workbook.modules),
)  # fmt: skip
