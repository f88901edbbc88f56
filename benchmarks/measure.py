"""Timing a function or a whole process, and printing a table."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

from labtools.base.numbers import format_number


class Run(NamedTuple):
    seconds: float
    mebibytes: float
    output: str


def median_time(work: Callable[[], object], repeats: int = 5) -> float:
    """After one call to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def python(*arguments: object, **environment: str) -> Run:
    """One whole process, with its peak memory. For Linux."""
    # A child's peak starts at its parent's size, so a small shell stands between.
    command = ["sh", "-c", '"$@"; exit $?', "sh", sys.executable, "-c", _WATCH, sys.executable]
    with tempfile.NamedTemporaryFile("r") as figures:
        env = os.environ | environment | {"FIGURES": figures.name}
        output = subprocess.check_output([*command, *map(str, arguments)], env=env, text=True)
        seconds, kibibytes = map(float, figures.read().split())
    return Run(seconds, kibibytes / 1024, output)


_WATCH = """
import os, resource, subprocess, sys, time
start = time.perf_counter()
subprocess.check_call(sys.argv[1:])
with open(os.environ["FIGURES"], "w") as figures:
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(time.perf_counter() - start, peak, file=figures)
"""


def median_run(*arguments: object, repeats: int = 3) -> Run:
    return sorted(python(*arguments) for _ in range(repeats))[repeats // 2]


def percentile(values: Sequence[float], percent: int) -> float:
    return statistics.quantiles(values, n=100, method="inclusive")[percent - 1]


def table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print()
    for row in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        cells = (format_number(cell) if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)
