"""Propagation of distributions (JCGM 101)."""

import math
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from labtools.base import progress
from labtools.base.errors import InputError
from labtools.base.numbers import Array, last_place
from labtools.gum.problem import Problem
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo
from labtools.gum.tally import Interval, Sieve, Tally

BLOCK = 32_768
SAMPLE_BLOCKS = 4  # kept whole, for histograms and scatter plots
MOST_THREADS = 4


@dataclass(frozen=True)
class Simulation:
    trials: int
    seed: int
    mean: float
    u: float
    symmetric: Interval
    shortest: Interval
    invalid: int  # trials that gave no finite result
    inside: Mapping[str, float]  # the fraction of draws within each interval that was asked for
    sample: Array = field(compare=False, repr=False)  # the first draws, in step across outputs
    history: Sequence[tuple[float, ...]] = ()  # (trials, mean, u, low, high), if adaptive
    stable: bool = True
    gum_validated: bool | None = None


def tolerance(u: float) -> float:
    """Half a unit in the second significant digit of u (7.9.2)."""
    return 10.0 ** last_place(u) / 2 if 0 < u < math.inf else 0.0


def block_size(problem: Problem, run: MonteCarlo, probability: float) -> int:
    if run.adaptive:
        return min(run.trials, max(10_000, math.ceil(100 / (1 - probability))))  # 7.9.4 b
    # Smaller blocks keep a model of hundreds of inputs within a few megabytes a thread.
    return min(run.trials, BLOCK if len(problem.inputs) + len(problem.measurands) <= 32 else 8192)


def thread_count() -> int:
    chosen = os.environ.get("LABTOOLS_THREADS", "")
    return max(1, int(chosen)) if chosen.isdigit() else min(MOST_THREADS, os.cpu_count() or 1)


def simulate(
    problem: Problem,
    run: MonteCarlo,
    probability: float,
    intervals: Sequence[Mapping[str, Interval]],
) -> list[Simulation]:
    """One simulation for each measurand, counting the draws within its named `intervals`."""
    if run.trials * (1 - probability) < 2:
        problem_text = "that is too few trials for this coverage probability. Enter at least "
        raise InputError(f"{problem_text}{100 / (1 - probability):,.0f}.", "monte_carlo.trials")
    sampler, size = Sampler(problem, run.seed), block_size(problem, run, probability)
    own = threading.local()

    def outputs(block: int) -> list[Array]:
        if not hasattr(own, "buffer"):
            own.buffer = sampler.buffer(size)
        values = problem.model(sampler.draw(block, own.buffer))
        wanted = run.trials - block * size
        return [np.broadcast_to(np.asarray(y, dtype=float), size)[:wanted] for y in values]

    with np.errstate(all="ignore"):
        pilot = outputs(0)
        sieves = [
            Sieve.from_pilot(draws, probability, list(named.values()))
            for draws, named in zip(pilot, intervals, strict=True)
        ]
    samples: dict[int, list[Array]] = {}

    def tally_block(block: int) -> list[Tally]:
        with np.errstate(all="ignore"):
            draws = outputs(block) if block else pilot
            if block < SAMPLE_BLOCKS:
                samples[block] = [column.copy() for column in draws]
            return [sieve.tally(column) for sieve, column in zip(sieves, draws, strict=True)]

    def all_blocks(count: int) -> Iterator[list[Tally]]:
        yield tally_block(0)  # before this thread's buffer can be used again
        pool = ThreadPoolExecutor(thread_count())
        try:
            futures = [pool.submit(tally_block, block) for block in range(1, count)]
            for future in progress.steps("Monte Carlo", futures):
                yield future.result()
        finally:
            pool.shutdown(cancel_futures=True)

    blocks = []
    watches = [_Convergence(sieve, probability) for sieve in sieves]
    for tallies in all_blocks(math.ceil(run.trials / size)):
        blocks.append(tallies)
        if run.adaptive:
            for watch, tally in zip(watches, tallies, strict=True):
                watch.add(tally, min(run.trials, len(blocks) * size))
            if all(watch.stable for watch in watches):
                break

    trials = min(run.trials, len(blocks) * size)
    simulations = []
    for i, (sieve, watch) in enumerate(zip(sieves, watches, strict=True)):
        tallies = [block[i] for block in blocks]
        valid = sum(tally.count for tally in tallies)
        if valid * (1 - probability) < 1:
            raise InputError(
                f"{problem.measurands[i].name}: almost no Monte Carlo trial gives a finite "
                "result. Check the inputs' values and uncertainties."
            )
        counts = np.sum([tally.inside for tally in tallies], axis=0)
        kept = range(min(SAMPLE_BLOCKS, len(blocks)))
        simulations.append(
            Simulation(
                trials,
                run.seed,
                *sieve.moments(tallies),
                *sieve.coverage(tallies, probability),
                invalid=trials - valid,
                inside={name: int(n) / valid for name, n in zip(intervals[i], counts, strict=True)},
                sample=np.concatenate([samples[block][i] for block in kept]),
                history=watch.history,
                stable=watch.stable or not run.adaptive,
            )
        )
    return simulations


class _Convergence:
    """The adaptive procedure of 7.9.4: stop when the blocks' figures agree well enough."""

    FEWEST_BLOCKS = 10  # the guide's two can agree by chance

    def __init__(self, sieve: Sieve, probability: float) -> None:
        self.sieve, self.probability = sieve, probability
        self.sums, self.squares = np.zeros(4), np.zeros(4)
        self.history: list[tuple[float, ...]] = []
        self.stable = False

    def add(self, tally: Tally, trials: int) -> None:
        if tally.count < 2:
            return
        mean, u = self.sieve.moments([tally])
        low, high = self.sieve.coverage([tally], self.probability)[0]
        origin = self.sieve.centre * np.array([1, 0, 1, 1])
        figures = np.array([mean, u, low, high]) - origin
        count = len(self.history) + 1
        with np.errstate(all="ignore"):
            self.sums += figures
            self.squares += figures**2
            average = self.sums / count
            scatter = np.sqrt(np.maximum(self.squares / count - average**2, 0) / max(1, count - 1))
        self.history.append((trials, *map(float, average + origin)))
        overall_u = math.sqrt(self.squares[1] / count)
        agreed = bool(np.all(2 * scatter <= tolerance(overall_u)))
        self.stable = agreed and count >= self.FEWEST_BLOCKS
