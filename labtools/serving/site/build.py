"""Building the site. Each notebook is run once, in the Python that its visitors will have."""

import contextlib
import gzip
import itertools
import os
import posixpath
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup

from labtools.base import disk
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.base.resources import shipped
from labtools.serving.launch import FRONT_PAGE, check_front_page
from labtools.serving.site import downloads, folder, lessons, node, packs
from labtools.serving.site.lessons import Lesson
from labtools.serving.site.licences import licences
from labtools.serving.site.packs import Files
from labtools.serving.site.pages import DOWNLOAD, GENERATOR, Site

MAX_NOTEBOOKS = 200
NOTEBOOK_SECONDS = 300
_RESERVED_NAMES = ("index", "licences", DOWNLOAD.removesuffix(".html"))


def is_one_file(target: Path) -> bool:
    return target.suffix.lower() in (".html", ".htm") and not target.is_dir()


def _check_target(target: Path, *, with_file: bool) -> None:
    if not is_one_file(target):
        folder.own_files(target)
        return
    if with_file:
        raise InputError(f"--with-file is for a site, but {target} is the one file. Leave it out.")
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {target.parent}. Make it, or name another.")
    if target.exists():
        with contextlib.suppress(OSError), target.open("rb") as file:
            if f'content="{GENERATOR}"'.encode() in file.read(500):
                return
        raise InputError(f"{target} is not a course that labtools built. Name another file.")


def build(
    target: Path, notebooks: Path | None, *, with_file: bool = False, nearest: bool = False
) -> None:
    """Write a site's folder, or one file if the target's name ends in .html."""
    source = (notebooks or shipped("notebooks")).resolve()
    check_front_page(source)
    paths = sorted(source.glob("[!.]*.ipynb"))
    if len(paths) > MAX_NOTEBOOKS:
        raise InputError(f"{source} has over {MAX_NOTEBOOKS} notebooks. Make several sites.")
    _check_target(target, with_file=with_file)
    node.programs()
    site, count = _site(source, paths, downloads.get_all(nearest=nearest))
    if is_one_file(target):
        disk.write_whole(target, content := site.as_one_file())
        size, advice = len(content), "Double-click it. It needs no Python, server or network."
    else:
        folder.replace(target, files := site.as_files(with_file=with_file))
        size = sum(map(len, files.values()))
        advice = "Put it on any web server. To try it first, add --try to this command."
    print(f"{target} now has the course: {count} notebooks, {size / 1e6:.0f} MB. {advice}")


def _site(source: Path, paths: list[Path], wheels: dict[str, Path]) -> tuple[Site, int]:
    """The site, and the number of notebooks that it has."""
    pyodide, plots, katex = map(downloads.npm_package, ("pyodide", downloads.PLOTLY, "katex"))
    plotly = plots["plotly-cartesian.min.js"]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = _filled(Path(temporary), pyodide | {"katex.mjs": katex["dist/katex.mjs"]})
        archives = packs.compiled(scratch, wheels)
        unpacked = {name: gzip.decompress(archive) for name, archive in archives.items()}
        parts = _filled(scratch / "parts", unpacked | {"plotly.js": plotly})
        packages = [name for name in archives if name != "stdlib"]
        job = {"pyodide": scratch, "parts": parts, "packages": packages, "folder": source}
        runs = dict(_run_all(paths, job))
    if {path.name for path in paths} - runs.keys() - {"tour.ipynb"}:
        print(
            "A page can use labtools, NumPy and the standard library. To display things, it has "
            "print, display, and labtools.widgets.show for tables and figures."
        )
    site = Site(archives, pyodide, katex, plotly)
    _add_pages(site, runs, source)
    site.add_licences(licences(pyodide, plots, katex, wheels.values()))
    return site, len(runs)


def _filled(directory: Path, files: Files) -> Path:
    directory.mkdir(exist_ok=True)
    for name, content in files.items():
        (directory / name).write_bytes(content)
    return directory


def _run(path: Path, job: Data) -> tuple[Lesson, Data] | str:
    """The lesson with its formulas set, and what its cells show; or why it is left out."""
    if path.stem.lower() in _RESERVED_NAMES:
        return "the site needs its name. Rename it"
    try:
        lesson = lessons.read(path)
        formulas = [[tag.text, tag["data-formula"] == "block"] for tag in lesson.formulas]
        shown = node.run(job | {"notebook": path.name, "formulas": formulas}, NOTEBOOK_SECONDS)
    except (InputError, node.StoppedError) as error:
        return str(error).rstrip(".")
    for tag, html in zip(lesson.formulas, shown["formulas"], strict=True):
        tag.replace_with(lessons.parsed(html))
    return str(shown["fault"]) if "fault" in shown else (lesson, shown)


def _run_all(paths: list[Path], job: Data) -> Iterator[tuple[str, tuple[Lesson, Data]]]:
    """The front page is run last, so that it counts only the notebooks that the site has."""
    paths, left_out = sorted(paths, key=lambda path: path.name == FRONT_PAGE), list[str]()

    def run(path: Path) -> tuple[Lesson, Data] | str:
        return _run(path, job | {"leftOut": left_out if path.name == FRONT_PAGE else []})

    pool = ThreadPoolExecutor(min(4, os.cpu_count() or 1))
    try:
        every = itertools.chain(pool.map(run, paths[:-1]), map(run, paths[-1:]))
        for number, found in enumerate(every):
            name, count = paths[number].name, f"[{number + 1}/{len(paths)}]"
            if not isinstance(found, str):
                print(count, name, flush=True)
                yield name, found
            elif name == FRONT_PAGE:
                raise InputError(f"There is no site without {name}, and {found}.")
            else:
                left_out.append(name)
                print(f"{count} {name} is left out: {found}.", flush=True)
    finally:
        pool.shutdown(cancel_futures=True)


def _add_pages(site: Site, runs: dict[str, tuple[Lesson, Data]], source: Path) -> None:
    course = {name: lesson.code for name, (lesson, _) in runs.items()}
    for name, (_, shown) in runs.items():
        for read in (read for read in shown["reads"] if not read.endswith(".ipynb")):
            print(f"The site will include {read}, which {name} reads.")
            course[read] = disk.read_bytes(source / read)
    site.add_part("course", packs.zipped(course))
    pages = {"licences.html", *map(lessons.page_name, runs)}
    for name, (lesson, shown) in runs.items():
        cells = [*_cells(lesson, shown["outputs"])]
        for html in (cell["html"] for cell in cells if "html" in cell):
            lessons.relink(html, runs)
            site.files |= _linked(html, source, name, pages)
        python = {
            "notebook": name,
            "withoutLast": shown["without_last"],
            "cellsCanWait": shown["cells_can_wait"],
        }
        names = [*dict.fromkeys([lessons.page_name(name), f"{lesson.path.stem}.html"])]
        site.add_page(names, lesson.title, cells, shown["widgets"], python)


def _cells(lesson: Lesson, outputs: dict[str, list[Data]]) -> Iterator[Data]:
    for number in sorted([*lesson.texts, *map(int, outputs)]):
        if number in lesson.texts:
            yield {"html": lesson.texts[number]}
        for output in outputs.get(str(number), []):
            yield {"html": lessons.parsed(output["html"])} if "html" in output else output


def _linked(html: BeautifulSoup, source: Path, notebook: str, pages: set[str]) -> Files:
    """The pictures and other files of the notebooks' folder that this text shows or links to."""
    found = {}
    for address, is_loaded in lessons.addresses(html):
        scheme, host, path, *_ = urlsplit(address)
        name = posixpath.normpath(unquote(path))
        if host and is_loaded:
            print(f"{notebook}: the site asks no other host, so save {address} in the folder.")
        if scheme or host or not path or name in pages:
            continue
        if (source / name).resolve().is_relative_to(source) and (source / name).is_file():
            found[name] = disk.read_bytes(source / name)
        else:
            print(f"{notebook}: {address} is not in the notebooks' folder, so the site lacks it.")
    return found
