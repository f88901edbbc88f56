"""The Sphinx directive `study-keys`: a table for each section of each study, from its fields."""

from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from docutils import nodes
from pydantic import BaseModel
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import SphinxDirective

from labtools.base.keys import SECTION_UNIT, Key, content, declared
from labtools.study.core import Study
from labtools.study.table_input import TableFile
from labtools.study.workbook import STUDY, workbooks_with

Section = type[BaseModel]
_CONTAINERS = {None: "A section", tuple: "A list of sections", dict: "Sections by name"}


def _choices(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Literal:
        return list(get_args(annotation))
    return [choice for inner in get_args(annotation) for choice in _choices(inner)]


def _toml(value: Any) -> str:
    return f'``"{value}"``' if isinstance(value, str) else f"``{str(value).lower()}``"


def _unit(key: Key) -> str:
    """The unit in a file, which is not always the page's."""
    if key.unit is SECTION_UNIT:
        return "[section]"
    if key.scale != 1:
        return f"1 {key.unit} is written as {key.scale:g}"
    return key.unit.replace("{", "[").replace("}", "]")


def _escaped(text: str) -> str:
    return text.replace("*", r"\*").replace("|", r"\|").replace("_ ", r"\_ ")


def _table(header: list[str], rows: list[list[str]]) -> Iterator[str]:
    yield from [".. list-table::", "   :header-rows: 1", ""]
    for row in [header, *rows]:
        yield from (f"   {' ' if i else '*'} - {cell}" for i, cell in enumerate(row))
    yield ""


def _heading(title: str, underline: str) -> list[str]:
    return [title, underline * len(title), ""]


class StudyKeys(SphinxDirective):
    def run(self) -> list[nodes.Node]:
        self.described: set[Section] = set()
        lines = [*_heading("Every study", "-"), *self._section(Study)]
        lines += [*_heading("Reading a table's file", "-"), *self._section(TableFile)]
        for workbook in workbooks_with("study").values():
            study = workbook.load(STUDY)
            lines += [*_heading(workbook.title, "-"), f'``method = "{workbook.name}"``', ""]
            lines += [*self._columns(study), *self._section(study)]
        return self.parse_text_to_nodes("\n".join(lines), allow_section_headings=True)

    def _columns(self, study: type[Study]) -> Iterator[str]:
        if roles := ", ".join(f"``{role.name}``" for role in study.roles):
            yield from [f"The roles of its table's columns are {roles}.", ""]

    def _checked(self, place: str, key: Key) -> list[str]:
        if not (key.label and key.description):
            logging.getLogger(__name__).warning(f"{place} has no label or no description")
        label = key.label.replace("{", "(").replace("}", ")")
        return [_escaped(text) for text in (label[:1].upper() + label[1:], _unit(key))]

    def _section(self, section: Section, path: str = "") -> Iterator[str]:
        """Its table, and then those of the sections within it that have none yet."""
        self.described.add(section)
        rows, inner = [], []
        for name, field in section.model_fields.items():
            key = declared(section, name)
            is_common = issubclass(section, Study) and name in Study.model_fields
            if not field.repr or (is_common and section is not Study):
                continue
            text = _escaped(key.description)
            kind, container = content(field.annotation)
            if kind:
                text += f" :ref:`{_CONTAINERS[container]} <{kind.__name__}>`."
                inner.append((kind, f"{path}{name}"))
            elif choices := _choices(field.annotation):
                text += f" Values: {', '.join(map(_toml, choices))}."
            if field.is_required():
                text += " Required."
            elif isinstance(field.default, str | int | float) and field.default != "":
                text += f" Default: {_toml(field.default)}."
            rows.append([f"``{name}``", *self._checked(f"{section.__name__}.{name}", key), text])
        for name, table in getattr(section, "tables_of_keys", {}).items():
            key = Key(table.label, description=table.description)
            rows.append([f"``{name}``", *self._checked(name, key), _escaped(key.description)])
        yield from _table(["Key", "Label", "Unit", "Description"], rows)
        for kind, place in inner:
            if kind not in self.described:
                yield from [f".. _{kind.__name__}:", "", *_heading(f"``[{place}]``", "~")]
                yield from self._section(kind, f"{place}.")


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("study-keys", StudyKeys)
    return {"parallel_read_safe": True}
