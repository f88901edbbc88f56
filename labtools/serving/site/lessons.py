"""A notebook's text as HTML, with the Markdown that Voila uses."""

import json
import posixpath
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from html import escape
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup, Tag
from bs4.element import NavigableString
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.serving.launch import FRONT_PAGE
from labtools.serving.site.cells import served_cells


class _Renderer(IPythonRenderer):
    """Marks the formulas, for KaTeX to set."""

    def inline_math(self, body: str) -> str:
        return f'<span data-formula="inline">{escape(body)}</span>'

    def block_math(self, body: str) -> str:
        return f'<span data-formula="block">{escape(body)}</span>'

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(f"\\begin{{{name}}}{body}\\end{{{name}}}")


def page_name(notebook: str) -> str:
    return "index.html" if notebook == FRONT_PAGE else notebook.removesuffix(".ipynb") + ".html"


def parsed(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


@dataclass
class Lesson:
    path: Path
    title: str
    texts: dict[int, BeautifulSoup]  # by their places among the served cells
    code: bytes  # the notebook without its text and its outputs

    @property
    def formulas(self) -> list[Tag]:
        return [tag for text in self.texts.values() for tag in text.select("[data-formula]")]


def read(path: Path) -> Lesson:
    content = disk.read_bytes(path)
    try:
        notebook = json.loads(content)
        texts, code = {}, []
        for number, cell in enumerate(served_cells(notebook)):
            kind, source = cell["cell_type"], "".join(cell["source"])
            code.append({"cell_type": kind, "source": source if kind == "code" else ""})
            if kind == "markdown":
                texts[number] = parsed(_as_html(source, cell.get("attachments", {})))
        title = str(notebook.get("metadata", {}).get("title") or path.stem)
    except (AttributeError, LookupError, RecursionError, TypeError, ValueError):
        raise InputError("it cannot be read as a notebook") from None
    return Lesson(path, title, texts, json.dumps({"cells": code}).encode())


def _as_html(source: str, attachments: Data) -> str:
    renderer = _Renderer(escape=False, attachments=attachments)
    return MarkdownWithMath(renderer).render(source)


def relink(html: BeautifulSoup, notebooks: Collection[str]) -> None:
    """Links go to the notebooks' pages. For one that has no page, see `_remove`."""
    for hidden in html.select(".only-in-jupyterlab, .anchor-link"):
        hidden.decompose()
    for link in (link for link in html.select("a[href]") if not link.decomposed):
        address = urlsplit(str(link["href"]))
        name = posixpath.normpath(unquote(address.path))
        if address.netloc or not name.endswith(".ipynb"):
            continue
        if name in notebooks:
            link["href"] = address._replace(path=quote(page_name(name))).geturl()
        else:
            _remove(link)
    for cards in (table for table in html.select("table.cards") if not table.find("tr")):
        if (heading := cards.find_previous_sibling()) and heading.name == "h2":
            heading.decompose()
        cards.decompose()


def _remove(link: Tag) -> None:
    """A card, a list's item or "Next →" goes with its link. In a sentence, the words stay."""
    if (card := link.find_parent("tr")) and card.find_parent("table", class_="cards"):
        card.decompose()
    elif link.parent and link.parent.name == "li" and link.parent.text == link.text:
        link.parent.decompose()
    elif link.text.endswith("→"):
        if isinstance(before := link.previous_sibling, NavigableString):
            before.replace_with(before.rstrip(" ·"))
        link.decompose()
    else:
        link.unwrap()


def addresses(html: BeautifulSoup) -> Iterator[tuple[str, bool]]:
    """What it links to, and whether the browser would load that by itself."""
    for tag in html.select("[src], [href]"):
        yield str(tag.get("src") or tag.get("href") or ""), tag.name != "a"
