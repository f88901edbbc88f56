"""Study files: TOML, by itself or inside a report."""

import contextlib
import html
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w

from labtools.base import disk, limits
from labtools.base.errors import InputError
from labtools.base.paths import Data, get_path
from labtools.base.version import FORMAT, __version__
from labtools.study import job
from labtools.study.attachments import ATTACHMENTS, named_attachments, with_attachments
from labtools.study.core import Study
from labtools.study.table_input import TableFile, TableOfKeys, with_file, with_keys_of_file
from labtools.study.workbook import is_method, study_class
from labtools.tables import spreadsheet, text
from labtools.tables.columns import ExpectedHeader
from labtools.tables.table import Guess, Table

EMBEDDED = '<pre id="labtools-study" hidden>'
EXPECTED = "expected"  # the section that makes a study file a reference case


def load(
    path: str | os.PathLike[str],
    readings: str | os.PathLike[str] | None = None,
    sheet: str | None = None,
) -> Study:
    """Open a study file, or the study inside an HTML report.

    Parameters
    ----------
    path : str or path
        The TOML file or the report.
    readings : str or path, optional
        A file with a table, to use in place of the study's own.
    sheet : str, optional
        The sheet that has that table.

    Returns
    -------
    Study
    """
    path = disk.as_path(path)
    return from_file(parse_data(disk.read_bytes(path), path.name), path, readings, sheet)


def from_file(
    data: Data, path: Path, readings: str | os.PathLike[str] | None = None, sheet: str | None = None
) -> Study:
    """The study with a file's keys, and with the tables that they name."""
    try:
        named = _named_files(data, path.parent)
        data, own = _with_keys_of_files(data, named), data.get("readings")
        if readings is not None and own is not None:  # the keys about its own table no longer apply
            data = {key: item for key, item in data.items() if key not in ("table", "exclude")}
            data = job.with_changes(data, job.after_another_table(data))
        if readings is not None:
            data = with_file(data | {"sheet": sheet}, readings, expected_header(data))
        elif "readings" in named:
            data["sheet"] = sheet or data.get("sheet")
            data = with_file(data, named["readings"], expected_header(data))
        TableFile.take_from(data)
        kind = study_class(data["method"]) if is_method(data.get("method")) else Study
        others = kind.other_files(data, path.parent)
        others += named_attachments(data, path.parent).values()
        data = with_attachments(kind.with_other_files(data, path.parent), path.parent)
        data.pop(EXPECTED, None)
        return from_data(data).read_from([path, *named.values(), *others])
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _tables_of_keys(data: Data) -> Mapping[str, TableOfKeys]:
    return study_class(data["method"]).tables_of_keys if is_method(data.get("method")) else {}


def _named_files(data: Data, folder: Path) -> dict[str, Path]:
    """The tables that a study file names, by their keys."""
    names = {key: data.get(key) for key in ("readings", *_tables_of_keys(data))}
    return {
        k: folder / name.replace("\\", "/") for k, name in names.items() if isinstance(name, str)
    }


def _with_keys_of_files(data: Data, named: Mapping[str, Path]) -> Data:
    kinds = _tables_of_keys(data)
    for key in kinds.keys() & data.keys():
        if key not in named:
            raise InputError('write the name of its file in quotes, as in "part.csv".', key)
        others = {other: item for other, item in data.items() if other != key}
        data = with_keys_of_file(others, key, named[key], kinds[key])
        for twice in (k for k in others.keys() & data.keys() if data[k] is not others[k]):
            raise InputError(f"{key} takes the place of this. Remove one of them.", twice)
    return data


def loads(content: bytes, name: str) -> Study:
    """A study that came through a browser, and so may not name a file."""
    data = browser_data(content, name)
    try:
        return from_data(data)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def browser_data(content: bytes, name: str, encoding: str | None = None) -> Data:
    """A study's keys, without those that are for a file which it names."""
    data = parse_data(content, name, encoding)
    return {k: v for k, v in data.items() if k not in (*TableFile.model_fields, EXPECTED)}


def expected_header(data: Data) -> ExpectedHeader:
    """Tells the reader which names the study expects in a header."""
    method = data.get("method")
    return study_class(method).expected(data) if is_method(method) else ExpectedHeader()


def parse_data(content: bytes, name: str, encoding: str | None = None) -> Data:
    limits.check_file_size(len(content), name)
    if spreadsheet.is_spreadsheet(content):
        raise InputError(f"{name} is a spreadsheet, not a study. Load it as a table of readings.")
    if EMBEDDED.encode() in content and content.lstrip().startswith(b"<"):
        # A report may have a NUL in its text, outside the study.
        content = content.replace(b"\0", b"")
    source = text.decode(content, name, encoding)
    if source.lstrip().startswith("<"):
        if EMBEDDED not in source:
            raise InputError(f"{name} is not one of our reports. Open a saved study or a report.")
        source = html.unescape(source.partition(EMBEDDED)[2].partition("</pre>")[0])
    if re.search(r"^[ \t\[]*(?:[\w\"'-]{1,40} ?\. ?){20}", source, re.MULTILINE):
        raise InputError(f"{name} has keys nested far too deeply for a study. Correct them.")
    try:
        return tomllib.loads(source)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{name} is not valid TOML: {str(error)[:200]}. Write text in quotes, and numbers "
            "with a decimal point."
        ) from None


def from_data(data: Data) -> Study:
    version = data.get("format")
    if type(version) is not int or version < 1:
        raise InputError(f"a study begins with format = {FORMAT}. Add or correct it.", "format")
    if version > FORMAT:
        raise InputError(f"this study was made by a newer version (format {version}). Upgrade.")
    try:
        return study_class(data.get("method")).parse(data)
    except InputError as error:
        if is_newer(data):
            writer = str(data["written_by"])
            newer = f" The study was made by a newer version ({writer[:20]}): upgrade to open it."
            raise InputError(error.problem + newer, error.key) from None
        raise


def is_newer(data: Data) -> bool:
    return _release(str(data.get("written_by", ""))) > _release(__version__)


def _release(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,6}", version)[:3]]


def dumps(study: Study) -> str:
    """The study as one readable file, with its table inside."""
    if not study.can_be_saved:
        raise InputError("A Python function cannot be saved. Keep the notebook, or a report.")
    view = study.view.model_dump(exclude_defaults=True)
    return draft_text(study.to_data() | {"view": view, "readings": study.readings_with_roles()})


def draft_text(draft: Data) -> str:
    """A study file for keys as they were typed, right or wrong."""
    data, attached = without_attachments(draft | {"written_by": __version__})
    table: Table | None = data.pop("readings", None)
    opening = {key: data.pop(key, None) for key in ("format", "method", "title", "written_by")}
    last = ("coverage", "monte_carlo", "decision", "view", "certificate", "unconfirmed")
    closing = {key: data.pop(key, None) for key in last}
    lines = toml_lines(opening | data | closing)
    return "\n".join([*lines, table_text(table) if table else ""]) + attachments_text(attached)


def without_attachments(draft: Data) -> tuple[Data, Data]:
    """The other keys, and the attachments by their paths. These stand last, since they are long."""
    attached = {p: each for p in ATTACHMENTS if isinstance(each := get_path(draft, p), dict)}
    return job.with_changes(draft, dict.fromkeys(attached)), attached


def attachments_text(attached: Data) -> str:
    return "".join("\n".join([f"\n[{path}]", *_pairs(keys), ""]) for path, keys in attached.items())


def toml_lines(section: Data, path: str = "") -> list[str]:
    """A section at the top gets a heading. One further in does only if it holds a table's rows."""
    keys, sections = [], []
    for key, value in section.items():
        name, is_headed = path + _key(key), not path or _has_rows(value)
        if is_headed and isinstance(value, dict):
            sections += [f"\n[{name}]", *toml_lines(value, f"{name}.")] if value else []
        elif is_headed and _is_list_of(value, dict):
            for entry in value:
                sections += [f"\n[[{name}]]", *toml_lines(entry, f"{name}.")]
        elif path and _is_list_of(value, list | tuple):
            keys += [f"{_key(key)} = [", *(f"    {_inline(row)}," for row in value), "]"]
        else:
            keys += _pairs({key: value})
    return [*keys, *sections]


def _is_list_of(value: Any, kind: Any) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(e, kind) for e in value or [None])


def _has_rows(node: Any) -> bool:
    inner = node.values() if isinstance(node, dict) else node if _is_list_of(node, dict) else ()
    return _is_list_of(node, list | tuple) or any(map(_has_rows, inner))


def table_text(table: Table) -> str:
    rows = (f"    {_inline(row)}," for row in table.rows)
    guesses = [note for note in table.notes if isinstance(note, Guess)]
    remarks = [note for note in table.notes if note not in guesses]
    seen = {
        "notes": guesses,
        "remarks": remarks,
        "mentioned": table.mentioned,
        "above": table.above,
    }
    saved = table.saved_roles
    roles = _pairs(saved.to_data()) if saved and saved.header == table.header else []
    lines = ["\n[readings]", f"header = {_inline(table.header)}", *roles, "rows = [", *rows, "]"]
    return "\n".join([*lines, *_pairs({key: item for key, item in seen.items() if item}), ""])


def key_lines(changes: Mapping[str, Any]) -> list[str]:
    """Changes by their dotted paths, as lines of a study file."""
    return [f"{'.'.join(map(_key, p.split('.')))} = {_inline(v)}" for p, v in changes.items()]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _inline(name)


def _pairs(section: Data) -> list[str]:
    return [f"{_key(key)} = {_inline(item)}" for key, item in section.items() if item is not None]


def _inline(value: Any) -> str:
    """One line for an input or a row, where tomli-w would give each number its own."""
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}" if value else "{}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_inline, value))}]"
    if type(value) in (int, float):
        return repr(value)
    return tomli_w.dumps({"x": value}).removeprefix("x = ").rstrip("\n")


def study_bytes(study: Study | Data) -> bytes:
    source = dumps(study) if isinstance(study, Study) else draft_text(study)
    content = source.encode("utf-8", "replace")
    limits.check_file_size(len(content), "The study with its table")  # or it could not be opened
    return content


def save(study: Study, path: str | os.PathLike[str]) -> None:
    """Write a study as one TOML file, with its table inside.

    Parameters
    ----------
    study : Study
        The study to save.
    path : str or path
        The file. It is written whole or not at all, and never replaces a table that was read.
    """
    if not isinstance(study, Study):
        raise InputError("save takes a study, and then a path. An evaluation has its .study.")
    path, inputs = disk.as_path(path), study.input_files
    # To save a study over its own file is the usual way to change it.
    is_own = any(disk.is_same_file(path, file) for file in inputs) and _is_study_file(path)
    disk.write_all({path: study_bytes(study)}, () if is_own else inputs)


def _is_study_file(path: Path) -> bool:
    """Whether the file is a study, and neither a table, a report nor a standard's record."""
    with contextlib.suppress(InputError, ValueError, RecursionError):
        return "method" in tomllib.loads(text.decode(disk.read_bytes(path), path.name))
    return False
