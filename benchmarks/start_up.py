"""`labtools run` on each method's first example, beside `import suncal`."""

from benchmarks.measure import median_run, table
from labtools.base.resources import shipped
from labtools.methods import METHODS


def main() -> None:
    peer = median_run("-c", "import suncal", repeats=7).seconds
    rows: list[list[object]] = [["`import suncal`", peer, 1.0]]
    for method in METHODS:
        study = min((shipped("data") / method).glob("*.toml"))
        seconds = median_run("-m", "labtools", "run", study, repeats=7).seconds
        rows.append([f"`labtools run`, {method}", seconds, seconds / peer])
    table(["Whole process", "Time (s)", "Ratio"], rows)
