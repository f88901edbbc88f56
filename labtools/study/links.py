"""A small study file as text that can stand in an address: zlib, and then URL-safe Base64."""

import base64
import zlib

from labtools.base.errors import InputError

LONGEST = 8000  # characters, which mail programs and learning platforms still pass on
UNPACKED_BYTES = 200_000


def packed(content: bytes) -> str:
    fits = len(content) <= UNPACKED_BYTES
    text = base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=") if fits else ""
    if not 0 < len(text) <= LONGEST:
        raise InputError(
            f"This study is too large for a link of {LONGEST:,} characters. Use Save, and hand "
            "out the file."
        )
    return text


def unpacked(text: bytes) -> bytes:
    too_large = InputError(
        "The link contains more than a small study. Ask for the study as a file."
    )
    if len(text) > LONGEST:
        raise too_large
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(base64.urlsafe_b64decode(text + b"=="), UNPACKED_BYTES + 1)
    except (ValueError, zlib.error):
        content = b""
    if len(content) > UNPACKED_BYTES:
        raise too_large
    if not (content and stream.eof):
        raise InputError(
            "The link is cut short or damaged. Copy the whole of it, or ask for it again."
        )
    return content
