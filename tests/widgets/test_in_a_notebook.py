"""What a cell of one's own can do with an evaluation and with a workbench."""

import json
import math
import threading

import ipywidgets
import numpy as np
import plotly.graph_objects as go
import pytest
import scipy.stats
import traitlets
from IPython.core.formatters import DisplayFormatter
from pytest import approx

import labtools
from labtools.views import common
from labtools.widgets import Slider, Tab, Workbench, explore
from tests.hand import Hand
from tests.helpers import EXAMPLES, METHODS, linear, model, refused
from tests.widgets.test_every_control import try_all

X = {"value": 3, "standard": 0.1}


def edit(bench, key, value):
    bench.receive({"action": "edit", "id": key, "value": value}, b"")
    bench.wait()
    return json.loads(bench.frame)


def u_at(length_mm):
    """Of the manual gauge-block example: three constant terms, and three that grow with L."""
    return math.hypot(20, 15.9, 5, *(length_mm / 100 * u for u in (22, 4.64, 0.8)))


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_every_example_shows_itself_and_gives_its_plots(method, name):
    evaluation = linear(method, name).evaluate()
    shown, _ = DisplayFormatter().format(evaluation)
    widget = shown["application/vnd.jupyter.widget-view+json"]["model_id"]
    summary, *plots = json.loads(
        ipywidgets.widget_serialization["from_json"](f"IPY_MODEL_{widget}", None).blocks
    )
    assert shown["text/html"] in summary["html"] and plots
    assert evaluation.result.text in shown["text/plain"]

    figures = labtools.plots(evaluation)
    assert figures and all(isinstance(figure, go.Figure) for figure in figures.values())
    assert all(figure.layout.title.text and figure.data for figure in figures.values())


def test_a_plot_has_the_data_and_can_be_restyled_and_saved(tmp_path):
    study = linear("air-gauge")
    first = next(iter(labtools.plots(study.evaluate()).values()))
    assert list(first.data[1].y) == study.readings.to_frame().iloc[:, 1].tolist()
    first.update_layout(title="Mine").write_html(tmp_path / "plot.html", include_plotlyjs=False)
    assert "Mine" in (tmp_path / "plot.html").read_text("utf-8")
    with refused("study.evaluate"):
        labtools.plots(study)


def test_an_evaluation_shows_its_warnings_and_keeps_text_as_text():
    evaluation = model("x", {"x": X}, title="<script>", coverage={"k": 3})
    html = evaluation._repr_html_()
    assert "&lt;script&gt;" in html and "k is not used" in html and "3.00 ± 0.20" in html


@pytest.mark.parametrize("method", METHODS)
def test_a_study_gets_the_controls_and_tabs_that_its_method_does(method):
    by_name, by_study = (json.loads(Workbench(s).frame) for s in (method, labtools.example(method)))
    assert all(by_name[part] == by_study[part] for part in ("controls", "tabs", "blocks"))
    assert {"Result", "Monte Carlo"} < {*by_name["tabs"]}


def test_observers_hear_each_change_once_and_on_their_own_thread():
    bench, heard = Workbench(linear("gauge-block")), []
    edit(bench, "nominal_mm", "80")
    bench.observe(lambda change: heard.append((change, threading.current_thread())), "evaluation")
    edit(bench, "nominal_mm", "50")
    edit(bench, "nominal_mm", "wrong")
    edit(bench, "nominal_mm", "50")
    bench.receive({"action": "tab", "value": 1}, b"")
    bench.wait()
    [(change, thread)] = heard
    assert (change.old.result.u, change.new.result.u) == approx((u_at(80), u_at(50)))
    assert thread is threading.current_thread()


def test_a_study_that_is_set_reaches_the_page_and_can_be_undone():
    bench = Workbench("gauge-block")
    bench.study = bench.study.replace(nominal_mm=25)
    assert bench.evaluation.result.u == approx(u_at(25))
    assert bench.evaluation.result.monte_carlo.u == approx(u_at(25), rel=0.01)
    assert "± 53) nm" in json.loads(bench.frame)["headline"]["sentence"]
    bench.receive({"action": "undo"}, b"")
    bench.wait()
    assert bench.study.nominal_mm == 100
    assert bench.evaluation.result.monte_carlo.u == approx(u_at(100), rel=0.01)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (linear("cmm"), "the method air-gauge, not one of cmm"),
        ({"nominal_mm": 25}, "bench.study.replace"),
        (linear("air-gauge").replace(readings={"gap": [1], "pressure": [2]}), "at least"),
    ],
)
def test_a_study_that_is_refused_leaves_the_page_as_it_was(wrong, message):
    bench = Workbench(study := linear("air-gauge"))
    with refused(message):
        bench.study = wrong
    assert bench.study == study


def test_the_traits_link_to_other_widgets_both_ways():
    bench, slider = Workbench(linear("gauge-block")), ipywidgets.FloatSlider(100)
    box = ipywidgets.FloatText()
    to_study = lambda length: bench.study.replace(nominal_mm=length)  # noqa: E731
    traitlets.link((slider, "value"), (bench, "study"), (to_study, lambda s: s.nominal_mm))
    traitlets.dlink((bench, "evaluation"), (box, "value"), lambda each: each.result.u)
    assert box.value == approx(u_at(100))
    slider.value = 25
    assert box.value == approx(u_at(25))
    edit(bench, "nominal_mm", "60")
    assert (slider.value, box.value) == (60, approx(u_at(60)))


def test_two_workbenches_can_share_a_study():
    study = linear("gauge-block")
    full, small = Workbench(study), Workbench(study, [Slider("nominal_mm", "L", "mm", 1, 100)])
    traitlets.link((full, "study"), (small, "study"))
    edit(small, "nominal_mm", "10")
    assert full.evaluation.result.u == approx(u_at(10))


@pytest.mark.parametrize(
    "make",
    [
        lambda: Workbench("gauge block"),
        lambda: Workbench("cmm", example="none"),
        lambda: Workbench(linear("cmm").evaluate()),
        lambda: Workbench("cmm", tabs=[common.budget]),
        lambda: Workbench("cmm", tabs=Tab("Budget", common.budget)),
        lambda: Workbench("cmm", controls=["machine.divisor"]),
        lambda: explore(np.sqrt, {"x": X}, titel="Root"),
    ],
)
def test_a_workbench_refuses_with_an_input_error(make):
    with refused("."):
        make()


def explored():
    def plate(a, b, earlier, n):
        return {"area": a * b * earlier * n, "edge": math.hypot(a, b)}

    earlier = labtools.propagate(lambda x: x / 3, {"x": X})
    inputs = {"a": X, "b": scipy.stats.beta(2, 5), "earlier": earlier, "n": 2}
    return explore(plate, inputs, title="A <plate>", upper={"edge": 4})


def test_a_functions_sliders_move_its_result():
    bench = explore(lambda x: x**2, {"x": X})
    assert "y = 25.0 ± 2.0" in edit(bench, "inputs.x.value", "5")["headline"]["sentence"]
    assert "y = 25.0 ± 4.0" in edit(bench, "inputs.x.standard", "0,2")["headline"]["sentence"]
    bench.study = bench.study.replace({"inputs.x.value": 1})
    assert bench.evaluation.result.u == approx(0.4)


@pytest.mark.slow
def test_every_control_of_a_function():
    hand, seen, changed = Hand(explored()), set(), 0
    for tab in range(len(hand.page.tabs)):
        assert hand.do("tab", tab)["blocks"]
        changed += try_all(hand, seen)
    assert changed >= len(seen) > 10


def test_a_function_has_a_report_and_no_save(tmp_path):
    hand = Hand(explored())
    frame = hand.do("download", "toml")
    assert not frame["canSave"] and "cannot be saved" in frame["refusal"]
    with refused("cannot be saved"):
        labtools.save(hand.page.study, tmp_path / "plate.toml")
    hand.do("download", "html")
    report = hand.page.download[1].decode()
    assert all(text in report for text in ("A &lt;plate&gt;", "def plate(", "beta distribution"))
    assert 'id="labtools-study"' not in report
    hand.do("download", "xlsx")
    assert hand.page.download[1].startswith(b"PK")


def test_a_functions_error_is_said_on_the_page_and_a_slider_leads_back():
    def fussy(x):
        assert x < 4, "too large"
        return x

    bench = explore(fussy, {"x": X})
    frame = edit(bench, "inputs.x.value", "5")
    assert frame["state"] == "stale" and "AssertionError, in fussy" in frame["fault"]["text"]
    assert not edit(bench, "inputs.x.value", "2")["fault"] and not bench.failure
