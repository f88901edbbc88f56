"""What a computer may lack for serving pages: the right file types, and enough open files."""

import contextlib
import errno
import mimetypes
import os
import sys

# As counted for a page in a browser, with room for the connections of those that are loading.
FILES_A_PAGE, SOCKETS_A_PAGE, RESERVE = 21, 13, 45
FILES_TO_LOAD = 36  # a page has a second client of its kernel until all its cells have run
WINDOWS_SOCKETS = 512  # the most that select() watches
_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".wasm": "application/wasm",
}


def set_file_types() -> None:
    """Some Windows registries call a script plain text, and a browser then refuses to run it."""
    for suffix, kind in _TYPES.items():
        mimetypes.add_type(kind, suffix)


def room_for(pages: int) -> int:
    """How many of so many pages the system allows, once its limit is raised as far as it goes."""
    if sys.platform == "win32":
        allowed = (WINDOWS_SOCKETS - RESERVE) // SOCKETS_A_PAGE
    else:
        allowed = (_raise_open_files(RESERVE + FILES_A_PAGE * pages) - RESERVE) // FILES_A_PAGE
    return max(1, min(pages, allowed))


def can_load(pages: int) -> bool:
    """Whether enough files are left for so many pages to load at once, as when a class arrives."""
    if sys.platform == "win32":
        return True
    import resource

    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    try:
        in_use = len(os.listdir("/dev/fd"))  # noqa: PTH208 (only the count is wanted)
    except OSError as error:
        return error.errno != errno.EMFILE
    return limit == resource.RLIM_INFINITY or in_use + FILES_TO_LOAD * pages <= limit


def _raise_open_files(needed: int) -> int:
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return needed
    wanted = 2 * needed if hard == resource.RLIM_INFINITY else min(2 * needed, hard)
    while wanted > soft:  # macOS reports no hard limit, but has one
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
            return wanted
        wanted = wanted * 3 // 4
    return soft
