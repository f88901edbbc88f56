"""The largest inputs that are taken. docs/files.md states them."""

import os

from labtools.base.errors import InputError

FILE_BYTES = 25_000_000
UNPACKED_BYTES = 250_000_000
ROWS = 500_000
ROWS_AROUND = 1000  # titles, settings and closing lines, besides those
COLUMNS = 16_384  # as in a spreadsheet
CELLS = 25_000_000
RESULTS = 10_000  # of one study: readings to read back, points, characteristics
OUTPUTS = 50  # of one model or function
MAGNITUDE = 1e100  # so that variances stay far from overflow

SERVED = "LABTOOLS_SERVED"
# The environment of the kernels behind dashboards. One thread for linear algebra saves memory.
SHARED_MACHINE = {SERVED: "1", "OPENBLAS_NUM_THREADS": "1"}


def max_trials() -> int:
    """A served page shares its machine with other visitors, so it gets fewer."""
    return 10**7 if os.environ.get(SERVED) else 10**8


def check_file_size(size: int, name: str) -> None:
    if size > FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {FILE_BYTES // 10**6} MB. "
            "Split it, or remove what is not needed."
        )


def check_rows(count: int, name: str) -> None:
    if count > ROWS:
        raise InputError(f"{name} has more than {ROWS:,} rows. Split it into smaller tables.")
