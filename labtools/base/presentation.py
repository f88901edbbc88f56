"""What is shown to people: text, and tables whose numbers stay numbers until then."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from html import escape

from labtools.base.numbers import USUAL, Rounding, format_number, format_value, round_result


@dataclass(frozen=True)
class FormattedNumber:
    """A number with its own wording: a page shows the text, a spreadsheet gets the number."""

    number: float
    text: str


@dataclass(frozen=True)
class SpreadsheetFormula(FormattedNumber):
    """A spreadsheet gets the formula, with the number stored. The project itself wrote it."""

    formula: str


class Markup(str):
    """HTML that the project itself built. Any other text is escaped."""

    def _repr_html_(self) -> str:
        return str(self)


Entry = str | float | FormattedNumber | None


def digits(number: float, count: int) -> FormattedNumber:
    return FormattedNumber(number, format_number(number, count))


def rounded(value: float, uncertainty: float, rounding: Rounding = USUAL) -> FormattedNumber:
    """A value that ends where its uncertainty ends."""
    return FormattedNumber(value, format_value(value, uncertainty, rounding))


def rounded_uncertainty(uncertainty: float, rounding: Rounding = USUAL) -> FormattedNumber:
    return FormattedNumber(uncertainty, round_result(0, uncertainty, rounding)[1])


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def entry_text(entry: Entry) -> str:
    if isinstance(entry, FormattedNumber):
        return entry.text
    if entry is None or isinstance(entry, str):
        return entry or ""
    return str(entry) if isinstance(entry, int) else format_number(entry)


@dataclass(frozen=True)
class Tabular:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Entry]]
    footer: Sequence[Sequence[Entry]] = ()
    note: str = ""
    marked: int | None = None  # the row in view
    narrow: bool = False  # whether it can stand beside a figure

    def is_numeric(self, column: int) -> bool:
        return any(isinstance(row[column], int | float | FormattedNumber) for row in self.rows[:50])

    def without_empty_columns(self) -> "Tabular":
        """For people. A spreadsheet keeps them all, so that its columns are always the same."""
        lines = [*self.rows, *self.footer]
        kept = [
            i for i in range(len(self.header)) if any(row[i] not in (None, "") for row in lines)
        ]
        if not kept or len(kept) == len(self.header):
            return self
        rows, footer = (
            [[row[i] for i in kept] for row in part] for part in (self.rows, self.footer)
        )
        return replace(self, header=[self.header[i] for i in kept], rows=rows, footer=footer)

    def html(self, most: int = 250, whole: str = "the xlsx") -> str:
        """The table as HTML, with its first `most` rows. `whole` says where the rest are."""
        return self.without_empty_columns()._html(most, whole)

    def _html(self, most: int, whole: str) -> str:
        align = [
            ' class="lt-number"' if self.is_numeric(i) else "" for i in range(len(self.header))
        ]

        def line(row: Sequence[Entry], tag: str = "td", marked: bool = False) -> str:
            texts = (e if isinstance(e, Markup) else escape(entry_text(e)) for e in row)
            cells = [f"<{tag}{a}>{text}</{tag}>" for a, text in zip(align, texts, strict=True)]
            span = next((i for i, entry in enumerate(row) if i and entry is not None), 1)
            if span > 1:  # a long label need not widen its column
                cells[:span] = [cells[0].replace(">", f' colspan="{span}">', 1)]
            return ('<tr class="lt-marked">' if marked else "<tr>") + "".join(cells) + "</tr>"

        body = "".join(line(row, marked=i == self.marked) for i, row in enumerate(self.rows[:most]))
        note = self.note
        if len(self.rows) > most:
            note += f" The first {most} of {len(self.rows)} rows are shown; {whole} has them all."
        return (
            f'<div class="lt-table"><table><caption>{escape(self.title)}</caption>'
            f"<thead>{line(self.header, 'th')}</thead><tbody>{body}</tbody>"
            f"<tfoot>{''.join(map(line, self.footer))}</tfoot></table></div>"
            + (f'<p class="lt-note">{escape(note)}</p>' if note else "")
        )

    def _repr_html_(self) -> str:
        # JupyterLab leaves dollar signs alone inside an element of this class.
        return f'<div class="lt mathjax_ignore tex2jax_ignore">{self.html()}</div>'
