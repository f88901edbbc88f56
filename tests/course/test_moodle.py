"""The quiz, read back as Moodle's importer and its numerical question type read it."""

import html
import itertools
import re
from xml.etree import ElementTree

import pytest

from labtools import course
from labtools.base import progress
from labtools.course import moodle
from tests.helpers import command, refused


def plain(element, path):
    assert element.find(path).get("format") == "html"
    return html.unescape(re.sub("</?p>", " ", element.findtext(f"{path}/text")))


def marked(question, number):
    """The first answer within whose tolerance it lies: its mark, and its feedback."""
    for answer in question.findall("answer"):
        text, tolerance = answer.findtext("text"), float(answer.findtext("tolerance"))
        if text == "*" or abs(number - float(text)) <= tolerance:
            return int(answer.get("fraction")), plain(answer, "feedback")
    return None


def categories(xml):
    found = {}
    for question in ElementTree.fromstring(xml):
        if question.get("type") == "category":
            names = re.split("(?<!/)/(?!/)", question.findtext("category/text"))
            found[tuple(name.replace("//", "/") for name in names)] = questions = []
        else:
            assert question.get("type") == "numerical"
            questions.append(question)
    return found


@pytest.mark.parametrize("workbook", course.workbooks())
def test_each_answer_passes_its_exercises_own_check_and_each_mistake_fails(workbook):
    bank = categories(moodle.quiz(3, "winter", workbook, pytest.fail))
    title = course.titles()[workbook]
    for (path, questions), exercise in zip(
        bank.items(), course.all_exercises(workbook), strict=True
    ):
        tasks = moodle.variants(exercise, 3, "winter")
        assert len(path) == 4 and path[2].endswith(title) and path[3].endswith(tasks[0].title)
        assert len({task.question for task in [*tasks, course.pose(exercise, "")]}) == 4
        for question, task in zip(questions, tasks, strict=True):
            text = plain(question, "questiontext")
            assert all(part in text for part in (title, task.given, task.question, task.unit))
            assert task.solution in plain(question, "generalfeedback")
            for answer in question.findall("answer")[:-1]:
                value = answer.findtext("text")
                mark = marked(question, float(value))[0]
                assert task.check(value)[0] == (mark == 100) == (answer.get("fraction") == "100")
            assert marked(question, task.by_hand)[0] == 100
            assert marked(question, task.answer + 1.5 * task.margin + 0.1 * task.answer)[0] == 0
            mark, said = marked(question, task.mistake)
            assert mark == 0 and "usual mistake" in said and task.hint in said


def test_the_figures_follow_the_seed_and_the_command_writes_the_same_file(tmp_path):
    xml = moodle.quiz(2, "a <b>", "primer", pytest.fail)
    assert xml.startswith("<?xml") and "a <b>" not in xml
    assert xml != moodle.quiz(2, "b", "primer", pytest.fail)
    line = "quiz", "--workbook=primer", "--variants=2", "--seed=a <b>"
    assert command(*line).stdout == xml
    assert not command(*line, "--output", tmp_path / "q.xml").stdout
    assert (tmp_path / "q.xml").read_bytes() == xml.encode()


def test_an_exercise_with_few_figures_repeats_them_and_says_so():
    said = []
    bank = categories(moodle.quiz(100, "winter", "model", said.append))
    assert [len(questions) for questions in bank.values()] == [100] * 4
    assert len(said) == 1 and "repeat: model 2 (" in said[0]  # of 8·10 sets of figures


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((0, "a", None), "from 1 to 200"),
        ((201, "a", None), "from 1 to 200"),
        ((1, " ", None), "a word of your own"),
        ((1, "a" * 201, None), "up to 200"),
        ((1, "a", "cnm"), "no workbook.*cmm"),
    ],
)
def test_refusals(arguments, message):
    with refused(message):
        moodle.quiz(*arguments, pytest.fail)


def test_each_question_says_which_decimal_mark_to_type():
    for mark, example in (("point", "16.3"), ("comma", "16,3")):
        xml = moodle.quiz(1, "winter", "measurement", pytest.fail, mark)
        assert xml.count(f"Type a decimal {mark}, as in {example}") == 4
    with refused("--decimal-mark: give point or comma"):
        moodle.quiz(1, "winter", None, pytest.fail, "dot")


def test_the_released_lessons_keep_their_categories():
    assert "/01 Primer/" in moodle.quiz(1, "winter", "primer", pytest.fail)


def test_a_long_quiz_shows_its_progress_in_a_log_too(monkeypatch, capsys):
    monkeypatch.setattr(progress.time, "monotonic", itertools.count(step=6).__next__)
    with progress.shown(also_in_logs=True):
        moodle.quiz(2, "winter", "primer", pytest.fail)
    shares = [*map(int, re.findall(r"Writing the questions: (\d+)%", capsys.readouterr().err))]
    assert shares == sorted(shares) and len(set(shares)) == 8
