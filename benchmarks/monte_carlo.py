"""The end gauge of JCGM 100 H.1 by Monte Carlo, beside Suncal and MetroloPy."""

import json
import sys
from collections.abc import Callable
from typing import Any

from benchmarks.measure import median_time, python, table

FORMULA = "ls + d + d1 + d2 - ls*(dalpha*(theta + cycle) + alpha*dtheta)"
NORMAL = {
    "ls": (50_000_623, 25),
    "d": (215, 5.8),
    "d1": (0, 3.9),
    "d2": (0, 6.7),
    "theta": (-0.1, 0.2),
}
RECTANGULAR = {
    "alpha": (11.5e-6, 2e-6),
    "cycle": (0, 0.5),
    "dalpha": (0, 1e-6),
    "dtheta": (0, 0.05),
}

# Each returns u, the symmetric interval and the shortest interval, at 95 %.
Work = Callable[[], list[float]]


def ours(trials: int) -> Work:
    from labtools.workbooks.model.study import STUDY

    inputs = {name: {"value": x, "standard": u} for name, (x, u) in NORMAL.items()}
    inputs |= {name: {"value": x, "half_width": a} for name, (x, a) in RECTANGULAR.items()}
    settings = {"coverage": {"probability": 0.95}, "monte_carlo": {"trials": trials}}
    study = STUDY.parse(
        {"output": [{"name": "l", "formula": FORMULA}], "inputs": inputs} | settings
    )

    def work() -> list[float]:
        run = study.evaluate().result.monte_carlo
        assert run
        return [run.u, *run.symmetric, *run.shortest]

    return work


def by_suncal(trials: int) -> Work:
    import suncal

    model = suncal.Model(f"l = {FORMULA}")
    for name, (x, u) in NORMAL.items():
        model.var(name).measure(x).typeb(dist="normal", std=u)
    for name, (x, a) in RECTANGULAR.items():
        model.var(name).measure(x).typeb(dist="uniform", a=a)

    def work() -> list[float]:
        run = model.monte_carlo(samples=trials)
        both = [run.expand("l", shortest=shortest, conf=0.95) for shortest in (False, True)]
        return [float(run.uncertainty["l"]), *(float(x) for i in both for x in (i.low, i.high))]

    return work


def by_metrolopy(trials: int) -> Work:
    import metrolopy

    x: dict[str, Any] = {name: metrolopy.gummy(x, u) for name, (x, u) in NORMAL.items()}
    for name, (centre, a) in RECTANGULAR.items():
        x[name] = metrolopy.gummy(metrolopy.UniformDist(center=centre, half_width=a))
    thermal = x["dalpha"] * (x["theta"] + x["cycle"]) + x["alpha"] * x["dtheta"]
    length = x["ls"] + x["d"] + x["d1"] + x["d2"] - x["ls"] * thermal
    length.p = 0.95

    def work() -> list[float]:
        length.sim(n=trials)
        figures = [length.usim]
        for method in ("symmetric", "shortest"):
            length.cimethod = method
            figures += length.cisim
        return [float(figure) for figure in figures]

    return work


PROGRAMS = {"labtools": ours, "Suncal": by_suncal, "MetroloPy": by_metrolopy}


def _measure(program: str, trials: int, threads: int) -> tuple[float, float, list[float]]:
    """In a process of its own: the time, the peak memory, and the result."""
    run = python("-m", __name__, program, trials, LABTOOLS_THREADS=str(threads))
    seconds, *result = json.loads(run.output)
    return seconds, run.mebibytes, result


def main() -> None:
    entrants = {name: (name, 2) for name in PROGRAMS} | {"labtools, one thread": ("labtools", 1)}
    rows = []
    for trials, count in ((10**6, 5), (10**7, 1)):
        # The programs take turns, so that a slow spell of the machine falls on them all.
        rounds = [
            {name: _measure(program, trials, n) for name, (program, n) in entrants.items()}
            for _ in range(count)
        ]
        found = {name: sorted(each[name] for each in rounds)[count // 2] for name in entrants}
        digits = found["labtools"][2]
        assert digits == found["labtools, one thread"][2], "threads changed the digits"
        peer = min(found[name][0] for name in ("Suncal", "MetroloPy"))
        for name, (seconds, mebibytes, (u, *_)) in found.items():
            assert abs(u / digits[0] - 1) < 0.01, f"{name} has another model"
            rows.append([f"{trials:,}", name, 1000 * seconds, peer / seconds, mebibytes])
    table(["Trials", "Program", "Time (ms)", "Speed over the faster peer", "Peak (MiB)"], rows)


if __name__ == "__main__":
    task = PROGRAMS[sys.argv[1]](int(sys.argv[2]))
    print(json.dumps([median_time(task, 9 if int(sys.argv[2]) < 10**7 else 3), *task()]))
