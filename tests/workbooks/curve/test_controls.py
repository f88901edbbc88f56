import io
import json

import numpy as np
import pytest
from pytest import approx
from python_calamine import CalamineWorkbook

from labtools.study import files as studies
from labtools.widgets import Workbench

T = np.arange(0, 201, 25)
R = 100 * (1 + 3.9083e-3 * T - 5.775e-7 * T**2) + 0.001 * np.cos(T)
PLATINUM = "t (°C)\tR (Ω)\n" + "".join(f"{t}\t{r:.4f}\n" for t, r in zip(T, R, strict=True))


@pytest.fixture
def user(hand):
    user = hand("08_curve")
    user.tab("Readings")
    user.paste("readings", PLATINUM)
    return user


def test_own_points_keep_none_of_the_examples_numbers(user):
    study = user.page.study
    assert not (study.measure or study.degree or user.page.fault)
    assert list(user.frame["mends"].values()) == ["Use degree 2"]


def test_a_standard_formula_becomes_ones_own_and_its_parameters_follow(user):
    user.edit("curve", "callendar-van-dusen")
    assert user.page.study.parameters == approx({"R0": 100, "A": 3.9083e-3, "B": -5.775e-7}, 1e-3)
    user.edit("Add a reading")
    user.edit("measure.0.reading", "138,5055")
    assert user.result.value == approx(100, abs=0.005)
    user.edit("formula", "R0*(1 + A*x) + c*x^2")
    assert list(user.page.study.parameters) == ["R0", "A", "c"]
    assert user.result.value == approx(100, abs=0.005)
    user.edit("curve", "polynomial")
    assert user.page.study.formula is None


def test_the_controls_follow_the_result_in_view(user):
    for button in ("Add a reading", "Add an x"):
        user.edit(button)
    user.edit("predict.0.upper", "150")
    assert (user.result.unit, user.result.conformity.decision) == ("Ω", "pass")
    user.edit("Remove it")
    assert user.result.unit == "°C"


def test_the_xlsx_has_the_corrections_as_numbers(user):
    user.edit("degree", "2")
    user.tab("Corrections")
    user.edit("view.table_step", "50")
    user.do("download", "xlsx")
    book = CalamineWorkbook.from_filelike(io.BytesIO(user.page.download[1]))
    rows = [row for row in book.get_sheet_by_name("Corrections").to_python() if row[0] == 100]
    assert rows[0][1] == approx(138.5055, abs=0.002)


def test_without_its_workbook_a_carried_result_is_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bench, sent = Workbench("curve"), []
    bench.send = lambda message, buffers=(): sent.append((message["event"], *buffers))
    bench.receive({"action": "edit", "id": "The result in view"}, b"")
    bench.wait()
    (content,) = (content for event, *rest in sent if event == "download" for content in rest)
    carried = studies.loads(content, "carried.toml").evaluate().result
    assert approx(bench.evaluation.result.U) == carried.U
    assert "not in this folder" in json.loads(bench.frame)["notice"]
