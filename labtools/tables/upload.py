"""A file or a pasted block that a page keeps, so that it can be read again in another way."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from labtools.base.errors import InputError
from labtools.tables import reader
from labtools.tables.columns import ExpectedHeader
from labtools.tables.layout import Layout, find_layout
from labtools.tables.source import RawTable, RowError, TableOptions
from labtools.tables.table import Table

FIRST_LINES = 30
LONGEST_LINE = 2000  # characters that are shown, and that a corrected row may have

LineKind = Literal["header", "data", "refused", ""]


class ShownLine(NamedTuple):
    number: int
    text: str
    kind: LineKind


@dataclass(frozen=True, eq=False)
class Upload:
    name: str
    content: bytes
    is_pasted: bool = False
    sheet: str | None = None
    options: TableOptions = field(default_factory=TableOptions)
    corrected: Mapping[int, str] = field(default_factory=dict)
    sheets: Sequence[str] = ()  # where there are several to choose from

    # What came of reading it.
    table: Table | None = None
    fault: InputError | None = None
    separator: str = ""
    encoding: str = ""
    has_hidden_rows: bool = False
    lines: Sequence[ShownLine] = ()
    header_row: int | None = None
    last_row: int | None = None

    @classmethod
    def pasted(cls, content: bytes) -> "Upload":
        options = TableOptions(encoding="utf-8")  # a browser sends nothing else
        return cls("the pasted block", content, is_pasted=True, options=options)

    @reader.without_garbage_collection()
    def read(self, expected: ExpectedHeader) -> "Upload":
        """A refusal is kept with whatever was seen before it, so that it can be corrected."""
        source = layout = table = fault = None
        sheets = self.sheets
        try:
            file = self.content, self.name, self.sheet
            source = reader.open_source(*file, self.options, self.corrected, expected)
            sheets = sheets or (source.sheets if source.sheets[1:] else ())
            layout = find_layout(source, self.options, expected)
            table = reader.laid_out(source, layout, self.options.decimal, expected)
        except reader.SheetNeededError as error:
            sheets = error.sheets
        except InputError as error:
            fault = error.with_traceback(None)  # which would keep every row alive
        return replace(
            self,
            sheets=sheets,
            table=table,
            fault=fault,
            separator=source.separator if source else "",
            encoding=source.encoding if source else "",
            has_hidden_rows=bool(source and source.hidden),
            lines=_shown(source, layout, fault) if source else (),
            header_row=min(layout.header.rows, default=0) if layout else None,
            last_row=layout.body[-1][0] if layout else None,
        )


def _shown(source: RawTable, layout: Layout | None, fault: InputError | None) -> list[ShownLine]:
    """The first lines, and those around the table's two ends and around a fault."""
    wanted = set(range(1, (FIRST_LINES if layout else 10 * FIRST_LINES) + 1))
    faulty = fault.row if isinstance(fault, RowError) else 0
    kinds: dict[int, LineKind] = {}
    if layout:
        kinds |= dict.fromkeys((number for number, _ in layout.body), "data")
        kinds |= dict.fromkeys(layout.header.rows, "header")
        wanted |= set(layout.header.rows)
        for place in (layout.body[0][0], layout.body[-1][0], faulty):
            wanted |= set(range(place - 2, place + 4))
    kinds[faulty] = "refused"
    lines = source.written(wanted).items()
    return [ShownLine(n, text[:LONGEST_LINE], kinds.get(n, "")) for n, text in lines]
