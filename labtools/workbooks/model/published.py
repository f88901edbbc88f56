"""The worked examples of JCGM 100 and JCGM 101."""

from labtools.gum.budget import Linear
from labtools.gum.monte_carlo import Simulation
from labtools.gum.result import Result
from labtools.published.comparison import Comparison, Row
from labtools.study.examples import example


def _by_each_method(name: str) -> tuple[Result, Linear, Simulation]:
    result = example("model", name).evaluate().result
    assert result.gum and result.monte_carlo
    return result, result.gum, result.monte_carlo


def _jcgm_100() -> Comparison:
    gauge = example("model", "gum-h1").replace(monte_carlo=None).evaluate().result
    circuit = example("model", "gum-h2").replace(monte_carlo=None).evaluate()
    z, r, x = circuit.results
    assert gauge.gum
    rows = [
        Row("H.1: l (mm)", "50.000838", gauge.value / 1e6),
        Row("H.1: u (nm)", "32", gauge.u),
        Row("H.1: u with second-order terms (nm)", "34", gauge.gum.u_second_order or 0),
        Row("H.1: k at 99 %", "2.92", gauge.k),
        Row("H.2: R (Ω)", "127.732", r.value),
        Row("H.2: u(R) (Ω)", "0.071", r.u),
        Row("H.2: X (Ω)", "219.847", x.value),
        Row("H.2: u(X) (Ω)", "0.295", x.u, within=0.001),
        Row("H.2: Z (Ω)", "254.260", z.value),
        Row("H.2: u(Z) (Ω)", "0.236", z.u),
        Row("H.2: correlation of R and X", "-0.588", circuit.details["correlation"][1][2]),
    ]
    return Comparison("Own model: JCGM 100, annex H", rows)


def _jcgm_101() -> Comparison:
    _, sum_gum, sum_run = _by_each_method("jcgm101-9-2-4")
    mass, mass_gum, mass_run = _by_each_method("jcgm101-9-3")
    _, _, loss_run = _by_each_method("jcgm101-9-4")
    rows = [
        Row("9.2.4: U by the law of propagation", "19.9", sum_gum.U),
        Row("9.2.4: U by Monte Carlo", "17.0", sum_run.symmetric[1], within=0.1),
        Row("9.3: δm (mg)", "1.2340", mass.value),
        Row("9.3: u, first order (mg)", "0.0539", mass_gum.u),
        Row("9.3: u, second order (mg)", "0.0750", mass_gum.u_second_order or 0),
        Row("9.3: u by Monte Carlo (mg)", "0.0754", mass_run.u, within=0.0005),
        Row("9.4: u by Monte Carlo (10⁻⁶)", "50", 1e6 * loss_run.u, "The first order gives 0."),
        Row(
            "9.4: end of the shortest interval (10⁻⁶)",
            "150",
            1e6 * loss_run.shortest[1],
            within=1.5,
        ),
    ]
    return Comparison("Own model: JCGM 101, clause 9", rows)


def _weight() -> Comparison:
    weight = example("model", "weight").replace(monte_carlo=None).evaluate().result
    rows = [
        Row("m (g)", "10000.025", weight.value),
        Row("u (g)", "0.0291", weight.u),
        Row("U (g)", "0.058", weight.U),
    ]
    return Comparison("Own model: Metrodata's calibration of a 10 kg weight", rows)


def comparisons() -> list[Comparison]:
    return [_jcgm_100(), _jcgm_101(), _weight()]
