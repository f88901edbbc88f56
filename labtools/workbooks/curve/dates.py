"""Dates as a curve's x, which is then the number of days since the earliest."""

import re
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Literal

from labtools.base.errors import quoted
from labtools.base.messages import Fix, Message
from labtools.tables.table import Cell, Table

DateOrder = Literal["day-month-year", "month-day-year", "year-month-day"]
ORDERS: dict[DateOrder, str] = {
    "day-month-year": "Day, month, year",
    "month-day-year": "Month, day, year",
    "year-month-day": "Year, month, day",
}
HOW_TO_WRITE = "Write it as 2024-03-01 or 1.3.2024"
_DATE = re.compile(
    r"(\d{4}|\d\d?)([-./]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?"
    r"(?:(?:T|,? )(\d\d?)(:\d\d[-+:.\dZ]{0,20}) ?([AP]M)?)?",
    re.ASCII,
)
_PLAIN_ORDER = re.compile(r"\d{4}|\d\d?\. ?\d\d?\. ?\d{4}")  # 2024-03-01 and 1.3.2024
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_WITH_MONTH = re.compile(
    r"(?:(\d\d?)[-. ] ?)?([a-z]{3})[a-z]{0,6}\.?[- ](?:(\d\d?), )?(\d\d|\d{4})"
)


def _in_figures(text: str) -> str:
    """5-Mar-24 and March 5, 2024 as 2024-3-5. Other text stays as it is."""
    found = _WITH_MONTH.fullmatch((text := text.strip())[:40].lower())
    if not (found and found[2] in _MONTHS and (day := found[1] or found[3])):
        return text
    year = (
        datetime.strptime(found[4], "%Y" if found[4][2:] else "%y").year if int(found[4]) else 2000
    )
    return f"{year}-{_MONTHS.index(found[2]) + 1}-{day}"


def parse_date(cell: Cell, order: DateOrder = "day-month-year") -> datetime | None:
    """A date, with its time of day if it has one. Four digits at its start are always a year."""
    if not (found := _DATE.fullmatch(_in_figures(str(cell)))):
        return None
    first, _, second, third, hour, rest, half = found.groups()
    names = ("year-month-day" if len(first) == 4 else order).split("-")
    parts = dict(zip(names, (first, second, third), strict=True))
    year, month, day = (int(parts[name]) for name in ("year", "month", "day"))
    if len(parts["year"]) == 2:
        year += 2000 if year < 69 else 1900  # as POSIX has it
    hours = int(hour or 0) % 12 + (12 if half == "PM" else 0) if half else int(hour or 0)
    try:
        moment = datetime.combine(
            datetime(year, month, day), time.fromisoformat(f"{hours:02}{rest or ''}")
        )
    except ValueError:
        return None
    return moment if year >= 1000 else None


def plain_date(text: str) -> datetime | None:
    """A date whose order of day and month is beyond doubt."""
    return parse_date(text) if _PLAIN_ORDER.match(_in_figures(text)) else None


def looks_like_a_date(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DATE.fullmatch(_in_figures(cell)))


def has_dates(table: Table, column: int) -> bool:
    """Whether most of a column's first cells look like dates."""
    cells = [row[column] for row in table.rows[:100] if row[column] != ""]
    return 2 * sum(map(looks_like_a_date, cells)) > len(cells)


@dataclass(frozen=True)
class Calendar:
    """Converts between dates and days. A date without a time zone is in that of the start."""

    start: datetime

    def days(self, moment: datetime) -> float:
        zone = self.start.tzinfo and (moment.tzinfo or self.start.tzinfo)
        return (moment.replace(tzinfo=zone) - self.start) / timedelta(days=1)

    def text(self, days: float, uncertainty: float = 0) -> str:
        """The date, with the time of day if that is known. It is empty after the year 9999."""
        try:
            moment = self.start + timedelta(seconds=round(days * 86400))
        except (OverflowError, ValueError):
            return ""
        written = moment.replace(tzinfo=None).isoformat(" ", "seconds")
        if uncertainty >= 1:
            return written[:10]
        return written.removesuffix(":00").removesuffix(" 00:00")


def find_order(
    table: Table, columns: list[int], chosen: DateOrder | None
) -> tuple[DateOrder, list[Message]]:
    """The order in which most of the dates exist, and the assumption if another fits as well."""
    if chosen:
        return chosen, []
    cells = list(dict.fromkeys(str(cell) for i in columns for cell in table.cells(i)))
    if all(cell[:4].isdigit() or plain_date(cell) for cell in cells if looks_like_a_date(cell)):
        return "day-month-year", []
    read = {order: [parse_date(cell, order) for cell in cells] for order in ORDERS}
    taken = min(read, key=lambda order: read[order].count(None))
    fitting = (order for order in read if read[order].count(None) == read[taken].count(None))
    if not (others := [order for order in fitting if read[order] != read[taken]]):
        return taken, []
    triples = zip(cells, read[taken], read[others[0]], strict=True)
    cell, moment = next(((c, own) for c, own, other in triples if own and own != other), ("", None))
    text = f"Dates are read as {ORDERS[taken].lower()}"
    text += f", so {quoted(cell)} is {moment.day} {moment:%B %Y}." if moment else "."
    fixes = (Fix(ORDERS[order], {"date_order": order}) for order in others)
    return taken, [
        Message.assumption("date-order", text, *fixes, confirmation={"date_order": taken})
    ]
