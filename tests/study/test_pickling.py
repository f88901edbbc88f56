"""Studies go to other processes, and their results come back."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import labtools
from labtools.views import common
from tests.helpers import EXAMPLES, METHODS, linear, model, refused


def brief(method, name=None):
    return labtools.example(method, name).replace(monte_carlo={"trials": 5000})


@pytest.mark.parametrize(("method", "name"), EXAMPLES)
def test_an_evaluation_survives(method, name):
    evaluation = brief(method, name).evaluate()
    evaluation.derived(lambda _: lambda: "what a view keeps need not be picklable")
    copy = pickle.loads(pickle.dumps(evaluation))
    assert copy.to_json() == evaluation.to_json() and copy.study == evaluation.study
    samples = (each.result.monte_carlo.sample for each in (copy, evaluation))
    assert np.array_equal(*samples, equal_nan=True)
    assert common.budget(copy).html() == common.budget(evaluation).html()


def test_a_message_keeps_its_code_and_its_fix():
    inputs = {"t": {"value": 20, "unit": "°C", "standard": 0.1}, "R": {"value": 8.3, "unit": "J/K"}}
    (message,) = pickle.loads(pickle.dumps(model("R * t", inputs, "J"))).messages
    assert message.code != "other" and message.fix.changes == {"inputs.t.absolute": True}


def test_a_process_pool_returns_evaluations_and_refusals():
    studies = [linear(method) for method in METHODS]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        evaluations = list(pool.map(labtools.evaluate, studies))
        with refused("there is no data row 999") as caught:
            pool.submit(labtools.evaluate, studies[0].replace(exclude=[999])).result()
    assert caught.value.key == "exclude"
    for study, evaluation in zip(studies, evaluations, strict=True):
        assert evaluation.to_json() == study.evaluate().to_json()


def test_results_from_different_processes_are_independent():
    study = model("x", {"x": {"value": 1, "standard": 3}}).study
    results = []
    for _ in range(2):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            results.append(pool.submit(labtools.evaluate, study).result().result)
    a, b = results
    assert labtools.propagate(lambda a, b: a - b, {"a": a, "b": b}).u == pytest.approx(3 * 2**0.5)
    assert labtools.propagate(lambda a, b: a - b, {"a": a, "b": a}).u == 0
