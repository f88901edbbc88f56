"""What the user may say about a file, to overrule the reader."""

from typing import Literal

from pydantic import field_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key
from labtools.base.schema import Count, Index, Section

_NAMED = {"tab": "\t", "space": " ", "\\t": "\t"}


class TableOptions(Section):
    """The `[table]` section of a study. What is None is left to the reader."""

    header_row: Index | None = key("Header row", "The file's line, from 1; 0 for none.", None)
    last_row: Count | None = key("Last row", "The file's last line with data.", None)
    separator: str | None = key("Separator", 'One character, or "tab" or "space".', None)
    decimal: Literal[".", ","] | None = key("Decimal mark", "A point or a comma.", None)

    @field_validator("separator")
    @classmethod
    def _is_one_sign(cls, given: str | None) -> str | None:
        sign = given and _NAMED.get(given.casefold(), given)
        if sign is not None and (len(sign) != 1 or sign.isalnum() or sign in '"\r\n\0.-+'):
            raise InputError(f'{quoted(given)} cannot separate cells. Write ";", "," or "tab".')
        return sign
