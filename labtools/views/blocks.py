"""What a view returns, and how a page or a report gets it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape
from typing import Any

from labtools.base.messages import Message
from labtools.base.paths import Data
from labtools.base.presentation import Markup, Tabular
from labtools.views.figure import GREY, Figure
from labtools.views.scene import Scene


@dataclass(frozen=True)
class Panel:
    """A drawing in plain HTML that stands beside a figure."""

    title: str
    markup: Markup

    def html(self) -> str:
        return f'<div class="lt-title">{escape(self.title)}</div>{self.markup}'


class Paper(Markup):
    """A whole document, with styles of its own."""


Block = Figure | Scene | Tabular | Panel | Markup | str
Blocks = Block | Sequence[Block]
View = Callable[[Any], Blocks]  # of an evaluation


def flatten(blocks: Blocks) -> list[Block]:
    return [blocks] if isinstance(blocks, Block) else list(blocks)


def as_json(block: Block) -> Data:
    if isinstance(block, Figure):
        return {"figure": block.spec(), "title": block.title, "note": block.note}
    if isinstance(block, Scene):
        return {"scene": block.shapes(), "title": block.title, "note": block.note}
    if isinstance(block, Paper):
        return {"paper": block}
    if isinstance(block, Panel):
        return {"html": block.html(), "half": True}
    if isinstance(block, Tabular):
        return {"html": block.html(), "half": block.narrow}
    if isinstance(block, Message):
        return {"html": f"<p>{escape(block)}</p>", "code": block.code}
    return {"html": block if isinstance(block, Markup) else f"<p>{escape(block)}</p>"}


def beside_pinned(block: Block, pinned: Sequence[Block]) -> Block:
    """A figure with the pinned result's curves behind its own; a budget with a pinned column."""
    for old in pinned:
        if isinstance(block, Figure) and isinstance(old, Figure) and block.comparable:
            if (old.x_label, old.y_label) == (block.x_label, block.y_label):
                greyed = [_greyed(trace, first=not i) for i, trace in enumerate(old.traces)]
                return replace(block, traces=[*greyed, *block.traces])
        elif isinstance(block, Tabular) and isinstance(old, Tabular):
            if not (block.footer and old.footer):  # only a budget has one
                continue
            before = {row[0]: row[-2] for row in old.rows}
            totals = [*(row[-2] for row in old.footer), None]  # only one may have a CMC's row
            return replace(
                block,
                header=[*block.header, f"Pinned {old.header[-2].lower()[:1]}{old.header[-2][1:]}"],
                rows=[[*row, before.get(row[0])] for row in block.rows],
                footer=[[*new, was] for new, was in zip(block.footer, totals, strict=False)],
            )
    return block


def _greyed(trace: Data, first: bool) -> Data:
    styles = {
        key: trace[key] | {"color": GREY} for key in ("line", "marker", "error_y") if key in trace
    }
    plain = {"name": "Pinned", "showlegend": first, "legendgroup": "pinned", "opacity": 0.55}
    return trace | styles | plain | {"fill": "none"}
