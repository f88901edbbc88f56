"""Propagation of distributions (JCGM 101).

Trials run in blocks, each with its own random stream, and only sums and tails are kept. So memory
stays small, and the digits do not depend on the threads. A histogram's sample can be drawn again
when it is shown, and a model of many outputs can take them in several passes.
"""

import math
import os
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from labtools.base import browser, progress
from labtools.base.errors import InputError
from labtools.base.numbers import Array, Value, last_place
from labtools.gum.problem import Problem
from labtools.gum.sampling import Sampler
from labtools.gum.settings import MonteCarlo
from labtools.gum.tally import Interval, TailFilter, Tally, correlation, cross_products

BLOCK = 32_768
SAMPLE_BLOCKS = 4  # that histograms and scatter plots show
MAX_SAMPLES = 12  # outputs whose samples are kept, at 1 MB each
MAX_TAIL_BYTES = 64_000_000  # further outputs are tallied in another pass over the same draws
MAX_THREADS = 4
SLOW_PIECE = 256  # trials of a slow model between two reports of progress

Intervals = Sequence[Mapping[str, Interval]]  # for each measurand, by name
_Tallied = tuple[list[Tally], Array | None]  # a block's tallies, and its outputs' cross products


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
    first_draws: Callable[[], Array] = field(compare=False, repr=False)
    history: Sequence[tuple[float, ...]] = ()  # (trials, mean, u, low, high), if adaptive
    stable: bool = True
    gum_validated: bool | None = None
    correlation: Sequence[float] = (1.0,)  # of the trials, with each output of the problem

    @cached_property
    def sample(self) -> Array:
        """The first draws, in step across outputs."""
        return self.first_draws()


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
    return max(1, int(chosen)) if chosen.isdigit() else min(MAX_THREADS, os.cpu_count() or 1)


class _Blocks:
    """Draws and tallies blocks of trials, from any thread. Block 0 sets the tail filters."""

    def __init__(
        self, problem: Problem, run: MonteCarlo, probability: float, intervals: Intervals
    ) -> None:
        self.problem, self.probability, self.intervals = problem, probability, intervals
        self.trials, self.size = run.trials, block_size(problem, run, probability)
        self.sampler = Sampler(problem, run.seed)
        is_one_of_few = not problem.one_of_many and len(problem.measurands) <= MAX_SAMPLES
        self.keeps_samples = problem.is_slow or is_one_of_few
        self.samples: dict[int, list[Array]] = {}
        self._own = threading.local()

    def outputs(self, block: int) -> list[Array]:
        """A block's draws of each output. They are valid until this thread's next block."""
        if block in self.samples:
            return self.samples[block]
        if not hasattr(self._own, "buffer"):
            self._own.buffer = self.sampler.buffer(self.size)
        inputs = self.sampler.draw(block, self._own.buffer)
        wanted = min(self.size, self.trials - block * self.size)
        if self.problem.is_slow:
            draws = self._in_pieces(inputs, block * self.size, wanted)
        else:
            values = self.problem.model(inputs)
            draws = [np.broadcast_to(np.asarray(y, float), self.size)[:wanted] for y in values]
        if block < (SAMPLE_BLOCKS if self.keeps_samples else 1):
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
    def tail_filters(self) -> list[TailFilter]:
        return [
            TailFilter.from_pilot(draws, self.probability, list(named.values()))
            for draws, named in zip(self.outputs(0), self.intervals, strict=True)
        ]

    @np.errstate(all="ignore")
    def tally(self, block: int, tail_filters: Future[list[TailFilter]], outputs: range) -> _Tallied:
        draws = self.outputs(block) if block else None
        ready = tail_filters.result()
        draws = draws or self.samples[0]
        is_first_pass = outputs[0] == 0 and len(draws) > 1
        products = cross_products(draws, ready) if is_first_pass else None
        return [ready[i].tally(draws[i]) for i in outputs], products


@contextmanager
def _started(
    blocks: _Blocks, trials: int, outputs: range
) -> Iterator[tuple[list[TailFilter], Iterator[_Tallied]]]:
    """The tail filters, and each block's tallies in turn."""
    numbers = range(math.ceil(trials / blocks.size))
    # On a slow model threads would gain nothing, and could not be interrupted.
    if blocks.problem.is_slow or browser.worker:
        pilot: Future[list[TailFilter]] = Future()
        pilot.set_result(blocks.tail_filters())
        each = numbers if blocks.problem.is_slow else progress.steps("Monte Carlo", numbers)
        yield pilot.result(), (blocks.tally(block, pilot, outputs) for block in each)
        return
    pool = ThreadPoolExecutor(thread_count())
    try:
        pilot = pool.submit(blocks.tail_filters)
        order = [*numbers[1:]]
        order.insert(1, 0)  # so that a second thread draws while the first makes the filters
        futures = {block: pool.submit(blocks.tally, block, pilot, outputs) for block in order}
        steps = progress.steps("Monte Carlo", numbers)
        yield pilot.result(), (futures.pop(block).result() for block in steps)
    finally:
        pool.shutdown(cancel_futures=True)


def simulate(
    problem: Problem, run: MonteCarlo, probability: float, intervals: Intervals
) -> list[Simulation]:
    """One simulation for each measurand, counting the draws within its named `intervals`."""
    if run.trials * (1 - probability) < 2:
        problem_text = "that is too few trials for this coverage probability. Enter at least "
        raise InputError(f"{problem_text}{100 / (1 - probability):,.0f}.", "monte_carlo.trials")
    blocks, count = _Blocks(problem, run, probability, intervals), len(problem.measurands)
    outputs = _next_outputs(0, count, run.trials, probability)
    done: list[list[Tally]] = []
    products = np.zeros((count + 1, count + 1))
    with _started(blocks, run.trials, range(count) if run.adaptive else outputs) as started:
        tail_filters, tallied = started
        monitors = [_Convergence(tail_filter, probability) for tail_filter in tail_filters]
        for tallies, block_products in tallied:
            done.append(tallies[: len(outputs)])
            products += 0 if block_products is None else block_products
            trials = min(run.trials, len(done) * blocks.size)
            if run.adaptive:
                for monitor, tally in zip(monitors, tallies, strict=True):
                    monitor.add(tally, trials)
                if all(monitor.stable for monitor in monitors):
                    break

    simulations: list[Simulation] = []
    while True:
        for i, of_output in zip(outputs, zip(*done, strict=True), strict=True):
            simulations.append(_simulation(blocks, run, i, monitors[i], of_output, trials))
        if not (outputs := _next_outputs(len(simulations), count, trials, probability)):
            break
        done.clear()
        with _started(blocks, trials, outputs) as (_, tallied):
            done.extend(tallies for tallies, _ in tallied)
    rows = zip(simulations, correlation(products).tolist(), strict=True)
    return [replace(simulation, correlation=tuple(row)) for simulation, row in rows]


def _next_outputs(first: int, count: int, trials: int, probability: float) -> range:
    """The next outputs whose tails fit in memory. With its margin, a tail has 12 bytes a draw."""
    at_once = max(1, int(MAX_TAIL_BYTES / (24 * trials * (1 - probability))))
    return range(first, min(count, first + at_once))


def _simulation(
    blocks: _Blocks,
    run: MonteCarlo,
    output: int,
    monitor: "_Convergence",
    tallies: Sequence[Tally],
    trials: int,
) -> Simulation:
    problem, probability = blocks.problem, blocks.probability
    valid = sum(tally.count for tally in tallies)
    if valid * (1 - probability) < 1:
        raise InputError(
            f"{problem.measurands[output].name}: almost no Monte Carlo trial gives a finite "
            "result. Check the inputs' values and uncertainties."
        )
    counts = np.sum([tally.inside for tally in tallies], axis=0)
    shown = range(min(SAMPLE_BLOCKS, len(tallies)))
    first_draws: Callable[[], Array] = partial(
        _drawn_again, problem, run, probability, shown, output
    )
    if blocks.keeps_samples:
        first_draws = np.concatenate([blocks.samples[block][output] for block in shown]).view
    names = blocks.intervals[output]
    return Simulation(
        trials,
        run.seed,
        *monitor.tail_filter.moments(tallies),
        *monitor.tail_filter.coverage(tallies, probability),
        invalid=trials - valid,
        inside={name: int(n) / valid for name, n in zip(names, counts, strict=True)},
        first_draws=first_draws,
        history=monitor.history,
        stable=monitor.stable or not run.adaptive,
    )


@np.errstate(all="ignore")
def _drawn_again(
    problem: Problem, run: MonteCarlo, probability: float, numbers: range, output: int
) -> Array:
    """A block depends on the seed and its number alone, so its draws need not be kept."""
    blocks = _Blocks(problem, run, probability, ())
    return np.concatenate([blocks.outputs(block)[output].copy() for block in numbers])


class _Convergence:
    """The adaptive procedure of 7.9.4: stop when the blocks' figures agree well enough."""

    MIN_BLOCKS = 10  # the guide's two can agree by chance

    def __init__(self, tail_filter: TailFilter, probability: float) -> None:
        self.tail_filter, self.probability = tail_filter, probability
        self.sums, self.squares = np.zeros(4), np.zeros(4)
        self.history: list[tuple[float, ...]] = []
        self.stable = False

    def add(self, tally: Tally, trials: int) -> None:
        if tally.count < 2:
            return
        mean, u = self.tail_filter.moments([tally])
        low, high = self.tail_filter.coverage([tally], self.probability)[0]
        origin = self.tail_filter.centre * np.array([1, 0, 1, 1])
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
        self.stable = agreed and count >= self.MIN_BLOCKS
