import math

import pytest
from pytest import approx

import labtools
from labtools.documents.report import html_report
from labtools.study.files import study_bytes
from labtools.widgets import Workbench
from labtools.workbooks.comparison import lesson, views
from tests.hand import Hand
from tests.helpers import study
from tests.workbooks.comparison.test_study import TWO, each

DROP = "Open the students' files…"


@pytest.fixture
def user(hand):
    return hand("12_comparison")


def measured(value, u, unit="mm", names=("y",), **keys):
    outputs = [{"name": name, "formula": f"{i}*x"} for i, name in enumerate(names, 1)]
    inputs = {"x": {"value": value, "standard": u, "unit": unit}}
    return study("model", output=outputs, inputs=inputs, **keys)


def drop(user, files):
    files = [(n, each if isinstance(each, bytes) else study_bytes(each)) for n, each in files]
    about = {"count": len(files), "files": [{"name": n, "size": len(b)} for n, b in files]}
    return user.edit(DROP, about, b"".join(content for _, content in files))


def test_an_optimistic_laboratory_pulls_the_mean_and_fails_the_others():
    user = Hand(Workbench(lesson.optimist()))
    assert all(each(user.page.evaluation, "satisfactory"))
    user.edit("participant.u", "5")
    weights = [expanded**-2 for expanded in (30, 40, 24, 5, 36, 44)]
    total = sum(w * x for w, x in zip(weights, (42, 55, 31, 85, 38, 49), strict=True))
    assert user.result.value == approx(total / sum(weights))
    assert each(user.page.evaluation, "satisfactory") == [False, True, False, False, False, True]


def test_the_sliders_write_into_the_table_in_its_own_terms(user):
    user.load("participant,value (nm),U (µm),k\nA,10,0.009,3\nB,20,0.008,2")
    user.edit("participant.u", "8")
    user.edit("participant.value", "12,5")
    assert user.page.draft["readings"].rows[0] == ("A", 12.5, 0.012, 3)
    assert "above zero" in user.edit("participant.u", "0")["refusal"]


def test_a_tick_adds_its_column_and_can_be_taken_back_from_a_refusal(user):
    user.load(TWO)
    assert "needs two" in user.edit("included.1", False)["fault"]["text"]
    user.edit("included.1", True)
    assert user.result.value == approx(13.6)
    assert user.page.draft["readings"].cells(3) == ["yes", "yes"]


def test_a_row_that_is_left_out_does_not_shift_the_ticks(user):
    user.tab("Readings")
    user.edit("readings", {"action": "leave", "row": 0, "out": True})
    user.edit("included.0", False)
    assert user.page.draft["readings"].cells(3)[:3] == ["yes", "no", "yes"]


def test_a_classs_studies_and_reports_become_the_table(user):
    named = measured(20, 4, names=("length",), certificate={"operator": "Group 2"})
    files = [("first.toml", measured(10, 3)), ("report.html", html_report(named.evaluate()))]
    files += [("notes.toml", b"not a study"), ("other.toml", measured(9, 1, "µm"))]
    frame = drop(user, [*files, ("exact.toml", measured(1, 0))])
    assert user.page.draft["readings"].rows == (("first", 10, 3), ("Group 2", 20, 4))
    assert each(user.page.evaluation) == approx([-1, 1]) and user.result.unit == "mm"
    said = " ".join(frame["headline"]["warnings"])
    assert all(words in said for words in ("notes.toml", "other.toml: y is in µm", "exact.toml"))
    assert user.do("undo")["example"] == "gauge-block"


def test_files_of_one_name_and_many_bad_ones(user):
    bad = [(f"{i}.toml", b"") for i in range(5)]
    frame = drop(user, [("a.toml", measured(1, 1)), ("A.toml", measured(2, 1)), *bad])
    assert each(user.page.evaluation, "name") == ["a", "A (2)"]
    assert "0.toml, 1.toml" in frame["headline"]["warnings"][0] and "4.toml: " in str(
        frame["controls"]
    )
    assert "No file gave a result" in drop(user, bad)["refusal"]
    assert "the limit is 200" in user.edit(DROP, {"count": 201, "files": []})["refusal"]


def test_studies_with_several_results_give_a_point_for_each(user):
    both = ("d", "twice")
    drop(user, [("a", measured(10, 3, names=both)), ("b", measured(20, 4, names=(*both, "z")))])
    found = user.page.evaluation
    assert [r.value for r in found.results] == approx([13.6, 27.2])
    assert "Only b has a result z" in found.warnings[0]


def test_a_result_that_monte_carlo_states_is_taken_as_stated(user):
    keys = {"output": [{"name": "y", "formula": "x^2"}], "inputs": {"x": {"standard": 1}}}
    drop(user, [("a", study("model", **keys)), ("b", measured(1, 1, ""))])
    assert user.page.draft["readings"].rows[0][1:] == approx((1, math.sqrt(2)), abs=0.01)


def test_two_hundred_studies(user):
    saved = study_bytes(labtools.example("model", "density"))
    drop(user, [(f"{i}.toml", saved) for i in range(200)])
    alone = labtools.example("model", "density").replace(monte_carlo=None).evaluate().result
    assert user.result.u == approx(alone.u / math.sqrt(200), rel=1e-4)


def test_results_are_matched_by_their_names_and_a_copy_is_named(user):
    one, other = measured(10, 1, names=("d", "D")), measured(20, 2, names=("D", "d"))
    frame = drop(user, [("a", one), ("b", other)])
    assert user.page.draft["readings"].cells(2) == [10, 40, 20, 20]
    assert "a and b have the same figures as another at D" in frame["headline"]["warnings"][0]


def test_a_large_comparison_shows_its_worst_results_first_and_all_in_a_tab(hand):
    user, count = hand("12_comparison"), views.MAX_NAMES + 2
    values = [0] * 2 + [(-1) ** i * 3 for i in range(count - 2)]
    rows = "".join(f"Lab{i};{value};1\n" for i, value in enumerate(values))
    user.load(f"participant;value (nm);u (nm)\n{rows}")
    short, whole = (user.tab(title)["blocks"][-1]["html"] for title in ("Result", "Participants"))
    assert "Lab0<" not in short and "Lab2<" in short and "have the largest" in short
    assert whole.count("satisfactory") == count
