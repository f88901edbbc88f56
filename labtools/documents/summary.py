"""An evaluation in brief, for a notebook's cell."""

from html import escape

from labtools.base.presentation import Markup
from labtools.study.core import Evaluation
from labtools.views import common
from labtools.views.outline import remarks_on

MAX_ROWS = 30


def summary(evaluation: Evaluation) -> Markup:
    """Its title, results, assumptions and warnings."""

    def line(text: str, kind: str = "", more: str = "") -> str:
        return f'<div class="{kind}"{more}>{escape(text)}</div>' if text else ""

    parts = [line(evaluation.study.title, "lt-title"), *map(line, remarks_on(evaluation))]
    if evaluation.results:
        result = evaluation.result
        outcome = f' data-outcome="{result.decision}"' if result.decision else ""
        parts.append(line(result.sentence, "lt-sentence"))
        parts.append(line(common.verdict(result, evaluation.study), "lt-verdict", outcome))
    else:
        parts.append(line(common.NO_RESULT))
    for kind in ("assumption", "warning"):
        items = "".join(f"<li>{escape(text)}</li>" for text in evaluation.messages_of(kind))
        parts.append(f'<ul class="lt-{kind}s">{items}</ul>')
    if len(evaluation.results) > 1:
        table = common.results_table(evaluation, for_people=True)
        parts.append(table.html(MAX_ROWS, "to_frame()"))
    return Markup(f'<div class="mathjax_ignore tex2jax_ignore">{"".join(parts)}</div>')
