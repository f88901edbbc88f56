"""What a page gives the browser to keep. It is a study file, so any later release opens it.

The browser keeps it in IndexedDB, with the actions that the kernel has not yet answered. Each
version of a page's study has a record of its own. A tab remembers its record for a reload, and
tells other tabs that it is in use.
"""

import itertools
import uuid
import zlib
from collections import defaultdict
from collections.abc import Iterator

from labtools.base import browser
from labtools.base.paths import Data, get_path
from labtools.study import files
from labtools.tables.table import Table
from labtools.widgets.page import Page

SMALL_TABLE = 300  # cells that go with every frame; a larger table is sent once, when asked for

_made: defaultdict[str, Iterator[int]] = defaultdict(itertools.count)


class KeptDraft:
    def __init__(self, page: Page) -> None:
        self.page, self.opening = page, page.draft
        # A draft fits any whole workbench of its method, but only its own step of a lesson.
        self.key = page.method
        if page.is_step:
            keys = [control.key for control in page.every_control()]
            self.key += f" step {zlib.crc32(' '.join(keys).encode()):08x}"
        self.place: Data = {"key": self.key, "ordinal": next(_made[self.key])}
        if not browser.worker:  # on the site all visitors get the same first frame
            self.place["id"] = uuid.uuid4().hex
        self._large: tuple[Table | None, Data] = None, {}  # the table and the attachments
        self._version = 0

    def description(self) -> Data:
        """For a frame. `study` is None while there is nothing to keep."""
        page, draft = self.page, self.page.draft
        found = self.place | {"study": None, "example": page.example, "table": 0}
        found |= {"version": page.version, "startVersion": page.start_version}
        if draft is self.opening or not page.study.can_be_saved:
            return found
        table: Table | None = draft.get("readings")
        large = table if table and len(table.rows) * len(table.header) > SMALL_TABLE else None
        draft, attached = files.without_attachments(draft)
        if large or attached:
            self._version += large is not self._large[0] or attached != self._large[1]
            self._large, found["table"] = (large, attached), self._version
            draft = draft | {"readings": None} if large else draft
        if table and table.lines and table.lines[-1] - table.lines[0] == len(table.rows) - 1:
            found |= {"source": table.source, "firstLine": table.lines[0]}
        is_start = page.draft is page.start
        about = [get_path(draft, f"certificate.{key}") for key in ("item", "serial")]
        about += [f"{len(table.rows):,} rows from {table.source}"] if table else []
        about += ["No table yet"] if page.awaits_table else []
        return found | {
            "study": files.draft_text(draft),
            "about": " · ".join(str(words) for words in about if words),
            "isExample": page.is_example,
            "isStart": is_start,
            "isOwn": not (page.is_example and is_start),
        }

    def table(self) -> tuple[int, bytes]:
        """The latest large table and attachments, as the end of a study file."""
        table, attached = self._large
        text = (files.table_text(table) if table else "") + files.attachments_text(attached)
        return self._version, text.encode("utf-8", "replace")
