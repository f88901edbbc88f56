"""How a result is to be evaluated and judged."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from labtools.base.errors import InputError
from labtools.base.keys import key
from labtools.base.limits import max_trials
from labtools.base.numbers import Rounding
from labtools.base.schema import Count, Index, Name, NonNegative, Number, Positive, Section
from labtools.gum import student
from labtools.gum.accuracy import (
    AccuracySpec,
    InstrumentRange,
    KeyNeededError,
    NumberOrText,
    read_accuracy,
)
from labtools.gum.process import Process

RULES: dict[str, str] = {
    "student": "Student's t",
    "kurtosis": "Kurtosis method",
    "monte-carlo": "Monte Carlo",
    "fixed": "A fixed k",
}

Rule = Literal["student", "kurtosis", "monte-carlo", "fixed"]
MIN_RISK = 1e-12


class Coverage(Section):
    rule: Rule | None = key(
        "State the result by", "Without it, the method's own rule.", None, options=RULES
    )
    probability: Number = key("Coverage probability p", "As a fraction.", 0.9545, "%", scale=0.01)
    k: Positive = key("Coverage factor k", 'Used only by the rule "fixed".', 2)
    cmc: NumberOrText | None = key(
        "CMC, the least U",
        'The calibration and measurement capability: a number, or text like "Q[50 nm, 0.5 ppm]".',
        None,
        "{all results}",
    )
    digits: Literal[1, 2] | None = key(
        "Digits of U", "Its significant digits. Without it, 2.", None
    )
    round_up: StrictBool | None = key("Round U up", "Without it, to the nearest.", None)

    @field_validator("probability")
    @classmethod
    def _is_a_fraction(cls, probability: float) -> float:
        return student.checked_probability(probability)

    def rounding(self, expanded: float, cmc: float | None = None) -> Rounding:
        """For this U. Rounding takes at most 5 % from it, and never takes it below the CMC."""
        least = max(0.95, cmc / expanded) if cmc and expanded else 0.95
        return Rounding(self.digits or 2, 1 if self.round_up else least)


class MonteCarlo(Section):
    trials: Annotated[Count, Field(ge=100)] = key(
        "Trials", "The number of draws of each input.", 1_000_000
    )
    seed: Annotated[Index, Field(lt=2**63)] = key("Seed", "The same seed gives the same digits.", 1)
    adaptive: bool = key("Stop when stable", "Stop once two digits of u are stable.", False)

    only_if_stated: ClassVar[bool] = False

    @field_validator("trials")
    @classmethod
    def _within_limit(cls, trials: int) -> int:
        if trials > max_trials():
            raise InputError(f"that is too many trials. Enter at most {max_trials():,}.")
        return trials


class Preview(MonteCarlo):
    """A short run, made only where there is no other result to show while a slider moves."""

    only_if_stated: ClassVar[bool] = True


class Decision(Section):
    guard_band: NonNegative = key("Guard band w", "0 gives simple acceptance.", 1, "× U")
    binary: StrictBool | None = key("Only pass or fail", "No decision is conditional.", None)
    process: Process | None = key(
        "process", "How the items scatter. It gives the risks of a wrong decision.", None, "{risk}"
    )
    process_of: Annotated[Name, Field(max_length=300)] | None = key(
        "The process is that of", "A result's name. Without it, every result.", None
    )
    consumer_risk: Number | None = key(
        "Consumer's risk to meet", "A fraction, which sets the guard band.", None, "%", scale=0.01
    )

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.consumer_risk is None:
            return self
        if not MIN_RISK <= self.consumer_risk < 1:
            problem = (
                "no guard band makes the risk this small while anything is accepted."
                if self.consumer_risk < MIN_RISK
                else "a risk is a share of all items, and so below 100 %."
            )
            fix = (
                f"Enter {100 * MIN_RISK:g} % or more (in a study file: a fraction, such as 0.001)."
            )
            raise InputError(f"{problem} {fix}", "consumer_risk")
        if self.process is None:
            problem = "this risk depends on how the items scatter. Give the process, or remove it."
            raise InputError(problem, "consumer_risk")
        return self

    def process_for(self, name: str) -> Process | None:
        return self.process if self.process_of in (None, name) else None


class Settings(Section):
    coverage: Coverage = key("Coverage", "How U follows from u.", Coverage)
    monte_carlo: MonteCarlo | None = key("Monte Carlo", "Give this to have a run.", None)
    decision: Decision = key("Decision", "The decision rule for results with limits.", Decision)

    @property
    def rule(self) -> Rule:
        return self.coverage.rule or "student"

    def cmc_in(self, unit: str) -> AccuracySpec | None:
        """The CMC for results in this unit, if there is one."""
        if self.coverage.cmc is None:
            return None
        self.check_coverage_for_cmc()
        try:
            return read_accuracy(self.coverage.cmc, InstrumentRange(unit, owner="result"))
        except KeyNeededError:
            problem = "this method knows no range or digit. Write that term with its unit."
        except InputError as error:
            problem = error.problem
        raise InputError(problem, "coverage.cmc")

    def check_coverage_for_cmc(self) -> None:
        coverage, problem = self.coverage, "a CMC is for a coverage probability of about 95 %."
        if self.rule == "fixed" and coverage.k != 2:
            raise InputError(f"{problem} Enter k = 2, or remove the CMC.", "coverage.k")
        if self.rule != "fixed" and not 0.95 <= coverage.probability <= 0.955:
            problem += " Enter 95 % or 95.45 %, or remove the CMC."
            raise InputError(problem, "coverage.probability")

    def preview_run(self) -> Preview:
        full = self.monte_carlo or MonteCarlo()
        enough = max(20_000, round(200 / (1 - self.coverage.probability)))
        return Preview(trials=min(full.trials, enough), seed=full.seed)
