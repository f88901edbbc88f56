"""Views of a Python function."""

import inspect
import textwrap
from html import escape

from labtools.base.presentation import Markup
from labtools.propagation.study import FunctionStudy
from labtools.study.core import Evaluation
from labtools.views.blocks import Block
from labtools.views.outline import Outline
from labtools.workbooks.model.views import joint

LONGEST_SOURCE = 20_000  # characters


def source(evaluation: Evaluation) -> list[Block]:
    """The function as it was written, and the inputs that no key of a study describes."""
    assert isinstance(evaluation.study, FunctionStudy)
    parts = evaluation.study.function
    function = parts.call.function
    code: Block
    try:
        text = textwrap.dedent(inspect.getsource(function))
        text = text[:LONGEST_SOURCE] + ("…" if len(text) > LONGEST_SOURCE else "")
        code = Markup(f'<pre style="white-space: pre-wrap">{escape(text)}</pre>')
    except (OSError, TypeError):
        name = getattr(function, "__name__", type(function).__name__)
        code = f"The Python function {name}, whose source is not available."
    return [
        code,
        *(f"{name} is {count}." for name, count in parts.call.counts.items()),
        *(f"{n} has the shape of a {d.name} distribution." for n, d in parts.distributions.items()),
        *(f"{n} is the earlier result {result.text}." for n, result in parts.earlier.items()),
    ]


OUTLINE = Outline("Python function", source, [joint])
