"""Propagation of distributions (JCGM 101)."""

import math
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np

from labtools.base import browser, progress
from labtools.base.errors import InputError
from labtools.base.numbers import Array, Value, last_place
from labtools.gum.problem import Problem
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo
from labtools.gum.tally import Interval, Sieve, Tally

BLOCK = 32_768
SAMPLE_BLOCKS = 4  # kept whole, for histograms and scatter plots
MOST_THREADS = 4
SLOW_PIECE = 256  # trials of a slow model between two reports of progress

Intervals = Sequence[Mapping[str, Interval]]  # for each measurand, by name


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


class _Blocks:
    """Draws and tallies blocks of trials, from any thread. The first block sets the sieves."""

    def __init__(
        self, problem: Problem, run: MonteCarlo, probability: float, intervals: Intervals
    ) -> None:
        self.problem, self.probability, self.intervals = problem, probability, intervals
        self.trials, self.size = run.trials, block_size(problem, run, probability)
        self.sampler = Sampler(problem, run.seed)
        self.samples: dict[int, list[Array]] = {}
        self._own = threading.local()

    def _outputs(self, block: int) -> list[Array]:
        """They may live in this thread's buffer, until its next block."""
        if not hasattr(self._own, "buffer"):
            self._own.buffer = self.sampler.buffer(self.size)
        inputs = self.sampler.draw(block, self._own.buffer)
        wanted = min(self.size, self.trials - block * self.size)
        if self.problem.is_slow:
            draws = self._in_pieces(inputs, block * self.size, wanted)
        else:
            values = self.problem.model(inputs)
            draws = [np.broadcast_to(np.asarray(y, float), self.size)[:wanted] for y in values]
        if block < SAMPLE_BLOCKS:
            self.samples[block] = [column.copy() for column in draws]
        return draws

    def _in_pieces(self, inputs: Mapping[str, Value], before: int, count: int) -> list[Array]:
        draws = np.empty((len(self.problem.measurands), count))
        for start in range(0, count, SLOW_PIECE):
            progress.report("Monte Carlo", (before + start) / self.trials)
            piece = slice(start, min(count, start + SLOW_PIECE))
            values = self.problem.model(
                {n: x[piece] if np.ndim(x) else x for n, x in inputs.items()}
            )
            for row, y in zip(draws, values, strict=True):
                row[piece] = y
        return list(draws)

    @np.errstate(all="ignore")
    def sieves(self) -> list[Sieve]:
        return [
            Sieve.from_pilot(draws, self.probability, list(named.values()))
            for draws, named in zip(self._outputs(0), self.intervals, strict=True)
        ]

    @np.errstate(all="ignore")
    def tally(self, block: int, sieves: Future[list[Sieve]]) -> list[Tally]:
        draws = self._outputs(block) if block else None
        ready = sieves.result()
        return [s.tally(column) for s, column in zip(ready, draws or self.samples[0], strict=True)]


@contextmanager
def _started(blocks: _Blocks) -> Iterator[tuple[list[Sieve], Iterator[list[Tally]]]]:
    """The sieves, and each block's tallies in turn."""
    numbers = range(math.ceil(blocks.trials / blocks.size))
    # On a slow model threads would gain nothing, and could not be interrupted.
    if blocks.problem.is_slow or browser.worker:
        pilot: Future[list[Sieve]] = Future()
        pilot.set_result(blocks.sieves())
        each = numbers if blocks.problem.is_slow else progress.steps("Monte Carlo", numbers)
        yield pilot.result(), (blocks.tally(block, pilot) for block in each)
        return
    pool = ThreadPoolExecutor(thread_count())
    try:
        pilot = pool.submit(blocks.sieves)
        order = [*numbers[1:]]
        order.insert(1, 0)  # so that a second thread draws while the first makes the sieves
        futures = {block: pool.submit(blocks.tally, block, pilot) for block in order}
        yield pilot.result(), (futures[b].result() for b in progress.steps("Monte Carlo", numbers))
    finally:
        pool.shutdown(cancel_futures=True)


def simulate(
    problem: Problem, run: MonteCarlo, probability: float, intervals: Intervals
) -> list[Simulation]:
    """One simulation for each measurand, counting the draws within its named `intervals`."""
    if run.trials * (1 - probability) < 2:
        problem_text = "that is too few trials for this coverage probability. Enter at least "
        raise InputError(f"{problem_text}{100 / (1 - probability):,.0f}.", "monte_carlo.trials")
    blocks, done = _Blocks(problem, run, probability, intervals), []
    with _started(blocks) as (sieves, tallied):
        watches = [_Convergence(sieve, probability) for sieve in sieves]
        for tallies in tallied:
            done.append(tallies)
            trials = min(run.trials, len(done) * blocks.size)
            if run.adaptive:
                for watch, tally in zip(watches, done[-1], strict=True):
                    watch.add(tally, trials)
                if all(watch.stable for watch in watches):
                    break

    simulations = []
    for i, watch in enumerate(watches):
        tallies = [block[i] for block in done]
        valid = sum(tally.count for tally in tallies)
        if valid * (1 - probability) < 1:
            raise InputError(
                f"{problem.measurands[i].name}: almost no Monte Carlo trial gives a finite "
                "result. Check the inputs' values and uncertainties."
            )
        counts = np.sum([tally.inside for tally in tallies], axis=0)
        kept = range(min(SAMPLE_BLOCKS, len(done)))
        simulations.append(
            Simulation(
                trials,
                run.seed,
                *watch.sieve.moments(tallies),
                *watch.sieve.coverage(tallies, probability),
                invalid=trials - valid,
                inside={name: int(n) / valid for name, n in zip(intervals[i], counts, strict=True)},
                sample=np.concatenate([blocks.samples[block][i] for block in kept]),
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
