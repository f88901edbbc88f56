"""From a problem to its stated results."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from labtools.base.errors import InputError, join_names
from labtools.base.messages import Message
from labtools.base.numbers import format_number
from labtools.gum import budget, kurtosis, student
from labtools.gum.conformity import OutputDistribution, judge, limits_of
from labtools.gum.derivatives import expand
from labtools.gum.expansion import Expansion
from labtools.gum.monte_carlo import Simulation, simulate, tolerance
from labtools.gum.nonlinearity import NEED_MONTE_CARLO, nonlinearity_warnings
from labtools.gum.problem import Measurand, Problem
from labtools.gum.result import Result
from labtools.gum.settings import MonteCarlo, Rule, Settings
from labtools.gum.tally import Interval


@dataclass
class _Analysis:
    """What is known of one measurand before any Monte Carlo."""

    measurand: Measurand
    estimate: float
    expansion: Expansion
    rule: Rule
    rows: list[budget.BudgetRow]
    gum: budget.Linear | None
    u: float = math.nan  # with the second-order terms, if they are to be stated
    by_kurtosis: kurtosis.Kurtosis | None = None
    warnings: list[Message] = field(default_factory=list)


def propagate(problem: Problem, settings: Settings) -> list[Result]:
    """Evaluate every measurand by the three methods, and state it by the study's rule.

    Parameters
    ----------
    problem : Problem
        The model, its inputs and its measurands.
    settings : Settings
        The coverage, Monte Carlo and decision settings. Every study is one.

    Returns
    -------
    list of Result
    """
    problem = problem.with_components_apart()
    with np.errstate(all="ignore"):
        analyses = _analyse_all(problem, settings)
    run = settings.monte_carlo
    if any(analysis.rule == "monte-carlo" for analysis in analyses):
        run = run or _unasked_run(problem, settings)
    elif run is None or run.only_if_stated:
        return [_state(problem, settings, analysis, None) for analysis in analyses]
    intervals = [_intervals(analysis) for analysis in analyses]
    simulations = simulate(problem, run, settings.coverage.probability, intervals)
    return [
        _state(problem, settings, analysis, _review(problem, settings, analysis, simulation))
        for analysis, simulation in zip(analyses, simulations, strict=True)
    ]


def _unasked_run(problem: Problem, settings: Settings) -> MonteCarlo:
    """A slow model gets fewer trials, but still a thousand outside its interval."""
    usual = MonteCarlo()
    enough = max(20_000, math.ceil(1000 / (1 - settings.coverage.probability)))
    return MonteCarlo(trials=min(usual.trials, enough)) if problem.is_slow else usual


def _analyse_all(problem: Problem, settings: Settings) -> list[_Analysis]:
    model, estimates = problem.smooth_model or problem.model, problem.estimates
    values = problem.model({name: np.float64(value) for name, value in estimates.items()})
    for measurand, value in zip(problem.measurands, values, strict=True):
        if not abs(value) < 1e150:
            raise InputError(
                f"{measurand.name} has no finite value at the inputs' estimates. Look for a "
                "division by zero, an overflow, or a root or logarithm of a negative number."
            )
    at_estimates = expansions = expand(model, problem.inputs, estimates)
    if problem.sensitivities_at:
        expansions = expand(model, problem.inputs, estimates | dict(problem.sensitivities_at))
    outputs = zip(problem.measurands, values, expansions, at_estimates, strict=True)
    return [
        _analyse(problem, settings, measurand, _cleaned(problem, value, own), used, own)
        for measurand, value, used, own in outputs
    ]


def _cleaned(problem: Problem, value: float, expansion: Expansion) -> float:
    """10.0125 − 10 is 0.0125, without the inputs' binary noise, which could turn a tie."""
    terms = [abs(q.value) + problem.offsets.get(q.name, 0) for q in problem.inputs]
    sizes = np.nan_to_num(abs(expansion.sensitivities) * terms, posinf=0)
    noise = 2 * math.ulp(float(np.max(abs(sizes), initial=abs(value))))
    short = round(float(value), -3 - math.ceil(math.log10(noise)))
    return (short if abs(short - value) <= noise else float(value)) + 0.0


def _analyse(
    problem: Problem,
    settings: Settings,
    measurand: Measurand,
    estimate: float,
    expansion: Expansion,
    at_estimates: Expansion,
) -> _Analysis:
    probability = settings.coverage.probability
    gum = budget.linear_result(problem, expansion, at_estimates, probability)
    rows = budget.first_order_rows(problem, expansion)
    analysis = _Analysis(measurand, estimate, expansion, settings.rule, rows, gum)
    warn = analysis.warnings.append
    if gum is None:
        names = join_names(row.name for row in rows if not math.isfinite(row.contribution))
        warn(
            Message(
                "no-derivative",
                f"The model has no derivative by {names} at the estimates, so the law of "
                "propagation has no result. The Monte Carlo result is stated.",
            )
        )
        analysis.rule = "monte-carlo"
        return analysis
    if not gum.U < 1e150:
        raise InputError(f"{measurand.name}: the uncertainty overflows. Check the inputs.")

    analysis.u = gum.u
    curvature = budget.curvature_size(problem, at_estimates)
    if not curvature > 1e-14 * abs(estimate):  # no more than rounding
        curvature = 0.0
    if _is_flat(problem, analysis, curvature):
        warn(
            Message(
                "first-order-zero",
                "The first-order uncertainty is zero, because every sensitivity is, but the "
                "higher-order terms are not. The Monte Carlo result is stated.",
            )
        )
        analysis.rule = "monte-carlo"
        return analysis
    if problem.second_order and gum.u_second_order is not None:
        analysis.u = gum.u_second_order
        analysis.rows = budget.second_order_rows(problem, expansion, analysis.u)
    analysis.warnings += nonlinearity_warnings(
        problem, measurand, expansion, gum, analysis.u, curvature, probability
    )

    contributions = budget.signed_contributions(problem, expansion)
    if not (reason := kurtosis.why_unavailable(problem, contributions, probability)):
        extra = analysis.u**2 - gum.u**2
        analysis.by_kurtosis = kurtosis.kurtosis_result(problem, contributions, probability, extra)
    elif analysis.rule == "kurtosis":
        warn(
            Message(
                "kurtosis-unavailable",
                f"The kurtosis method has no answer: {reason}. The Student result is stated.",
            )
        )
        analysis.rule = "student"
    return analysis


def _is_flat(problem: Problem, analysis: _Analysis, curvature: float) -> bool:
    """Whether the output scatters although its first-order uncertainty is zero."""
    if analysis.u < 1e-8 * curvature:
        return True
    if analysis.u or (analysis.expansion.hessian is None and analysis.expansion.has_curvature):
        return False
    # Terms beyond the third order, as in x⁴ at 0, show only in draws.
    nothing: list[dict[str, Interval]] = [{} for _ in problem.measurands]
    trial = simulate(problem, MonteCarlo(trials=1000), 0.5, nothing)
    return trial[problem.measurands.index(analysis.measurand)].u > 1e-13 * abs(analysis.estimate)


def _intervals(analysis: _Analysis) -> dict[str, Interval]:
    """The intervals whose true coverage the Monte Carlo run is to count."""
    widths = {}
    if analysis.gum:
        widths = {"k = 2": 2 * analysis.gum.u, "student": analysis.gum.U}
    if analysis.by_kurtosis:
        widths["kurtosis"] = analysis.by_kurtosis.U
    intervals = {name: (analysis.estimate - w, analysis.estimate + w) for name, w in widths.items()}
    if limits := limits_of(analysis.measurand):
        intervals["limits"] = limits
    return intervals


def _is_below_precision(problem: Problem, analysis: _Analysis, run: Simulation) -> bool:
    """Whether the draws fall on so few floating-point numbers that U loses its second digit."""
    if analysis.gum is None:
        return False
    pairs = zip(problem.inputs, analysis.expansion.sensitivities, strict=True)
    active = [(quantity, abs(c)) for quantity, c in pairs if quantity.u and c]
    spread = math.hypot(*(c * quantity.u for quantity, c in active))
    if not spread:
        return False
    steps = (c * math.ulp(abs(q.value) + problem.offsets.get(q.name, 0)) for q, c in active)
    step = max(math.ulp(analysis.estimate), *steps)
    is_lost = not run.u and analysis.gum.u > 1e-6 * spread  # and not cancelled by a correlation
    return is_lost or max(spread, (run.symmetric[1] - run.symmetric[0]) / 4) < 20 * step


def _review(
    problem: Problem, settings: Settings, analysis: _Analysis, run: Simulation
) -> Simulation:
    """Warn of what limits the run, and validate the linear interval (JCGM 101, 8)."""
    warn = analysis.warnings.append
    if is_coarse := _is_below_precision(problem, analysis, run):
        is_stated = analysis.rule == "monte-carlo" and analysis.u > 0
        warn(
            Message(
                "below-precision",
                "The uncertainty is too small beside the values for the computer's precision of 16 "
                "digits, so Monte Carlo's figures are not reliable. "
                + ("The law of propagation is stated. " if is_stated else "")
                + "Enter deviations from a nominal value instead.",
            )
        )
        analysis.rule = "student" if is_stated else analysis.rule
    if run.invalid:
        warn(
            Message(
                "trials-not-finite",
                f"{format_number(100 * run.invalid / run.trials)} % of the Monte Carlo trials gave "
                "no finite result, and were left out.",
            )
        )
    if not run.stable:
        warn(
            Message(
                "monte-carlo-unstable",
                f"Monte Carlo is not stable to two digits after {run.trials:,} trials. Allow more.",
            )
        )
    if run.trials * (1 - settings.coverage.probability) < 100:
        warn(
            Message(
                "few-trials",
                f"{run.trials:,} trials are few for this coverage probability. Use more.",
            )
        )
    heavy = [
        quantity
        for quantity, depends in zip(problem.inputs, analysis.expansion.depends, strict=True)
        if depends and quantity.u and quantity.is_student and quantity.dof <= 2
    ]
    if heavy:
        names = join_names(quantity.label or quantity.name for quantity in heavy)
        warn(
            Message(
                "no-variance",
                f"With two degrees of freedom or fewer ({names}), "
                "a t distribution has no variance. Monte Carlo gives its interval, but no u.",
            )
        )
        has_mean = all(quantity.dof > 1 for quantity in heavy)
        run = replace(run, u=math.nan, mean=run.mean if has_mean else sum(run.symmetric) / 2)
    if gum := analysis.gum:
        ends = (analysis.estimate - gum.U, analysis.estimate + gum.U)
        gap = max(abs(linear - drawn) for linear, drawn in zip(ends, run.symmetric, strict=True))
        run = replace(run, gum_validated=gap <= tolerance(gum.u))
        drawn, linear = (run.symmetric[1] - run.symmetric[0]) / 2, gum.k * analysis.u
        said = any(message.code in NEED_MONTE_CARLO for message in analysis.warnings)
        is_news = analysis.rule != "monte-carlo" and not (said or is_coarse)
        if is_news and drawn > 1.5 * linear + 1e-13 * abs(analysis.estimate):
            warn(
                Message(
                    "monte-carlo-wider",
                    "Monte Carlo's interval is far wider than the stated one. Compare them.",
                )
            )
    return run


def _state(
    problem: Problem, settings: Settings, analysis: _Analysis, run: Simulation | None
) -> Result:
    value, u, output_distribution = analysis.estimate, analysis.u, None
    if analysis.rule == "monte-carlo" or analysis.gum is None:
        assert run is not None
        value, u = run.mean, run.u
        expanded = (run.symmetric[1] - run.symmetric[0]) / 2
        k = expanded / u if u else math.nan
    elif analysis.rule == "kurtosis" and (by_kurtosis := analysis.by_kurtosis):
        u, k, expanded = by_kurtosis.u, by_kurtosis.k, by_kurtosis.U
        output_distribution = OutputDistribution.from_kurtosis(value, u, by_kurtosis.excess)
    else:
        k = settings.coverage.k if analysis.rule == "fixed" else analysis.gum.k
        expanded = k * u
        output_distribution = OutputDistribution(value, u, student.truncated_dof(analysis.gum.dof))
    if not (math.isfinite(value) and math.isfinite(expanded)):
        raise InputError(f"{analysis.measurand.name}: the result overflows. Check the inputs.")

    computed, cmc = (u, expanded), _cmc(settings, analysis, value)
    if cmc is not None and cmc > expanded:
        k = k if k > 0 or u else 2  # Monte Carlo finds no k for an exact result
        output_distribution = _widened(output_distribution, value, expanded, cmc, k)
        u, expanded = cmc / k, cmc

    conformity = None
    if limits := limits_of(analysis.measurand):
        if output_distribution:
            within = output_distribution.between(*limits)
        else:
            within = run.inside["limits"] if run else math.nan
        conformity, notes = judge(analysis.measurand, value, u, expanded, within, settings.decision)
        analysis.warnings += notes
    return Result(
        measurand=analysis.measurand,
        value=value,
        u=u,
        k=k,
        U=expanded,
        rule=analysis.rule,
        probability=settings.coverage.probability,
        estimate=analysis.estimate,
        rows=tuple(analysis.rows),
        gum=analysis.gum,
        kurtosis=analysis.by_kurtosis,
        monte_carlo=run,
        conformity=conformity,
        output_distribution=output_distribution,
        problem=problem,
        warnings=tuple(analysis.warnings),
        computed_u=computed[0],
        computed_U=computed[1],
        cmc=cmc,
        rounding=settings.coverage.rounding(expanded, cmc),
    )


def _cmc(settings: Settings, analysis: _Analysis, value: float) -> float | None:
    measurand = analysis.measurand
    if measurand.cmc is not None:
        settings.check_coverage_for_cmc()
        return measurand.cmc
    if not (cmc := settings.cmc_in(measurand.unit)):
        return None
    analysis.warnings += cmc.messages("the CMC", {"coverage.cmc": str(settings.coverage.cmc)})
    return cmc.at(value if measurand.nominal is None else measurand.nominal)


def _widened(
    computed: OutputDistribution | None, value: float, expanded: float, cmc: float, k: float
) -> OutputDistribution:
    """The distribution whose U is the CMC. It is normal if there is no other shape to keep."""
    if computed and expanded:
        return replace(computed, scale=computed.scale * cmc / expanded)
    return OutputDistribution(value, cmc / (k if computed else 2))
