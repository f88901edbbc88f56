"""`labtools run` on each method's first example, beside `import suncal`."""

import statistics

from benchmarks.measure import python, table
from labtools.base.resources import shipped
from labtools.study.workbook import workbooks_with

PEER = "`import suncal`"


def main() -> None:
    commands: dict[str, list[object]] = {PEER: ["-c", "import suncal"]}
    for method in workbooks_with("study"):
        study = min((shipped("data") / method).glob("*.toml"))
        commands[f"`labtools run`, {method}"] = ["-m", "labtools", "run", study]
    # They take turns, so that a slow spell of the machine falls on them all.
    rounds = [{name: python(*line).seconds for name, line in commands.items()} for _ in range(9)]
    times = {name: statistics.median(each[name] for each in rounds) for name in commands}
    rows = [[name, seconds, seconds / times[PEER]] for name, seconds in times.items()]
    table(["Whole process", "Time (s)", "Ratio"], rows)
