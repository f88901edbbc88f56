"""Users' text, as documents and terminals can hold it."""

import re

# XML has no way to write most of these, and those that turn the writing would turn a figure too.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(text: str) -> str:
    """A control character becomes its picture, such as ␀, or else �."""

    def picture(found: re.Match[str]) -> str:
        return chr(0x2400 + code) if (code := ord(found[0])) < 32 else "\ufffd"

    return _UNPRINTABLE.sub(picture, re.sub("\r\n?", "\n", text))


def escaped(source: str) -> str:
    """TOML or JSON, in whose strings those characters are written as escapes, and so are kept."""

    def escape(found: re.Match[str]) -> str:
        return "\ufffd" if "\ud800" <= found[0] <= "\udfff" else f"\\u{ord(found[0]):04x}"

    return _UNPRINTABLE.sub(escape, source)
