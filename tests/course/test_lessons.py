"""The notebooks as a course: their code, their links, and the glossary."""

import ast
import json
import re

import pytest
from babel.messages.pofile import read_po

from labtools import course
from labtools.serving.site import cells as running
from tests.helpers import ROOT, WORKBOOKS

PAPERS = WORKBOOKS[2:7]
LANGUAGES = ["cs", "de", "es", "fr", "pl", "sl", "uk"]


def notebook(name):
    return json.loads((ROOT / f"notebooks/{name}.ipynb").read_bytes())


def sources(name, kind):
    return ["".join(c["source"]) for c in notebook(name)["cells"] if c["cell_type"] == kind]


def glossary():
    entries = (text.split("\n\n") for text in sources("glossary", "markdown") if text[:3] == "###")
    return {
        term[4:]: dict(re.findall(r"\*\*(\w\w)\*\* ([^·]+?)(?: ·|$)", translations))
        for term, _, translations in entries
    }


@pytest.mark.slow
@pytest.mark.parametrize("name", WORKBOOKS)
def test_what_a_lesson_works_out_by_hand_is_what_the_workbook_gives(name, monkeypatch):
    said, compared = [], course.compared
    monkeypatch.setattr(course, "compared", lambda *a, **k: said.append(compared(*a, **k)) or "")
    code, names = "\n".join(running.sources(ROOT / f"notebooks/{name}.ipynb").values()), {}
    exec(code.replace("show(against_the_paper", "(str"), names)
    assert said == ["✓ The workbook gives the same."] * code.count("compared(")
    assert said or name in WORKBOOKS[:2]


def test_a_students_other_figure_gets_a_sentence_and_no_assertion_error():
    assert course.compared(0.5, 0.38712).startswith("≠ The workbook gives 0.3871 ")
    for name in WORKBOOKS:
        nodes = ast.walk(ast.parse("\n".join(sources(name, "code"))))
        assert not any(isinstance(node, ast.Assert) for node in nodes), name


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_lesson_has_one_plot_to_edit_which_only_jupyterlab_runs(name):
    served = "\n".join(running.sources(ROOT / f"notebooks/{name}.ipynb").values())
    (own,) = (code for code in sources(name, "code") if code not in served)
    assert "plotly" in own and "ipywidgets.interact" in own and "plotly" not in served
    assert all(re.search(rf"\b{name[3:]}\.\w+[(, ]", code) for code in (own, served))
    assert len(own.splitlines()) <= 22


def test_each_term_is_linked_from_a_lesson_and_each_link_has_its_term():
    anchors, linked = {term.replace(" ", "-") for term in glossary()}, set()
    for name in [*WORKBOOKS, "13_project"]:
        links = re.findall(r"\(glossary\.ipynb#([^)]+)\)", "\n".join(sources(name, "markdown")))
        assert links and len(links) == len(set(links)), name
        linked |= set(links)
    assert linked == anchors and len(anchors) >= 60


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_glossary_uses_the_certificates_words(language):
    with (ROOT / f"labtools/catalogues/{language}.po").open("rb") as file:
        catalogue = read_po(file)
    assert all([*words] == LANGUAGES for words in glossary().values())
    shared = {term: words[language] for term, words in glossary().items() if term in catalogue}
    assert len(shared) >= 10
    for term, word in shared.items():
        assert word.casefold() == catalogue[term].string.casefold(), term


def test_the_front_page_has_the_lessons_in_their_order():
    cards = re.findall(
        r'<b><a href="(\w+)\.ipynb">(\d+)\.', "".join(sources("00_start", "markdown"))
    )
    assert cards == [(name, str(i)) for i, name in enumerate([*WORKBOOKS, "13_project"])]
