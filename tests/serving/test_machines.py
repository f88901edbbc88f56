"""Faults of ordinary computers, each simulated on this one."""

import asyncio
import os
import shutil
import signal
import subprocess
import sys
import tomllib
import urllib.request
import zipfile
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from tornado.httpclient import HTTPClientError

import labtools
import run as launcher
from benchmarks.rig import server
from benchmarks.visitor import Visitor
from labtools.serving import copies, launch, machine
from tests.helpers import ROOT, command, linear, refused
from tests.serving.test_dashboards import fetch

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs a shell and signals")


@pytest.mark.parametrize("python", ["3.11", "3.12", "3.15"])
def test_each_python_has_one_tested_version_of_each_dependency(python):
    lines = (ROOT / "constraints.txt").read_text("ascii").splitlines()
    pins = [Requirement(line) for line in lines if not line.startswith("#")]
    pins = [
        pin for pin in pins if not pin.marker or pin.marker.evaluate({"python_version": python})
    ]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    for needed in map(Requirement, project["dependencies"]):
        (pin,) = (pin for pin in pins if canonicalize_name(pin.name) == needed.name)
        assert str(pin.specifier).removeprefix("==") in needed.specifier


def test_no_install_builds_from_source(monkeypatch):
    lines = []
    monkeypatch.setattr(launcher, "make_venv", lambda _: None)
    monkeypatch.setattr(launcher.subprocess, "call", lambda line, cwd: lines.append(line) or 1)
    for install in (lambda: launcher.install("base"), launcher.install_lowest):
        with pytest.raises(SystemExit, match="see above"):
            install()
    assert ["--only-binary=:all:" in line for line in lines] == [True] * 3
    assert {"pint==0.24.4", "typer==0.15.4"} <= set(lines[-1])


def test_the_conda_environment_takes_wheels_for_a_python_that_has_them():
    python, _, more = yaml.safe_load((ROOT / "environment.yml").read_bytes())["dependencies"]
    assert "3.15" in Requirement(python).specifier and "3.16" not in Requirement(python).specifier
    assert {"--only-binary=:all:", "--constraint constraints.txt"} < set(more["pip"])


def test_on_windows_the_launcher_outlives_ctrl_c_and_keeps_a_path_whole(monkeypatch):
    outcomes, started = [KeyboardInterrupt, 3], []

    def wait():
        if (outcome := outcomes.pop(0)) is KeyboardInterrupt:
            raise outcome
        return outcome

    monkeypatch.setattr(launcher, "WINDOWS", True)
    monkeypatch.setattr(
        launcher.subprocess,
        "Popen",
        lambda line: started.append(line) or SimpleNamespace(wait=wait),
    )
    assert launcher.start(Path("My Files", "python.exe"), ["labtools", "run", "a b.toml"]) == 3
    assert started == [[str(Path("My Files", "python.exe")), "-m", "labtools", "run", "a b.toml"]]


@pytest.mark.parametrize("name", ["Müller", "Иван Петров"])
def test_an_editable_install_reads_the_same_in_any_code_page(tmp_path, name):
    checkout = tmp_path / name
    shutil.copytree(ROOT / "labtools/base", checkout / "labtools/base")
    for file in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, checkout)
    build = "import hatchling.build; hatchling.build.build_editable('..')"
    subprocess.run([sys.executable, "-c", build], cwd=checkout, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site := tmp_path / "site")
    (path,) = site.glob("*.pth")
    path.write_text(path.read_bytes().decode("cp1251"), "utf-8")  # as an old Python reads it
    find = f"import site; site.addsitedir({str(site)!a}); import labtools.base.version"
    assert subprocess.run([sys.executable, "-IS", "-c", find]).returncode == 0


@pytest.mark.parametrize(
    ("how", "path"),
    [
        ("serve", "voila/labextensions"),
        ("lab", "lab/extensions"),
    ],
)
def test_scripts_are_served_as_scripts_whatever_the_system_calls_them(
    tmp_path, monkeypatch, how, path
):
    (tmp_path / "sitecustomize.py").write_text(
        "import mimetypes; mimetypes.add_type('text/plain', '.js')"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path / "settings"))
    script = next(Path(sys.prefix, "share/jupyter/labextensions/anywidget/static").glob("*.js"))
    with server("labtools", how) as running:
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with opener.open(running.url(f"{path}/anywidget/static/{script.name}")) as response:
            assert "javascript" in response.headers["Content-Type"]


@posix
def test_a_low_limit_on_open_files_is_raised():
    with server("labtools", "serve", before="ulimit -Sn 256") as running:
        assert running.process.rlimit(psutil.RLIMIT_NOFILE)[0] > 60 * 20


@posix
@pytest.mark.parametrize("at_once", [1, 10])
def test_under_a_limit_that_cannot_be_raised_a_page_works_or_is_asked_to_wait(at_once):
    async def arrive(visitor):
        try:
            await visitor.open("05_gauge_block")
        except HTTPClientError as error:
            assert (error.code, b"The server is full" in error.response.body) == (503, True)

    async def fill(running):
        visitors = [Visitor(running) for _ in range(10)]
        for first in range(0, 10, at_once):
            await asyncio.gather(*map(arrive, visitors[first : first + at_once]))
        # How many of a crowd get in depends on how far the first have loaded. The rest try again.
        for visitor in [visitor for visitor in visitors if at_once > 1 and not visitor.frame]:
            await arrive(visitor)
        inside = [visitor for visitor in visitors if visitor.frame]
        for visitor in inside:
            assert "± 52)" in (await visitor.edit("nominal_mm", "0.5"))["headline"]["sentence"]
            visitor.vanish()
        return len(inside)

    with server("labtools", "serve", before="ulimit -n 180") as running:
        assert 3 <= asyncio.run(fill(running)) < 10


def test_windows_gets_no_more_pages_than_select_can_watch(monkeypatch):
    monkeypatch.setattr(machine, "sys", SimpleNamespace(platform="win32"))
    assert 30 <= machine.room_for(60) <= 512 // 12
    assert machine.room_for(5) == 5


@posix
def test_a_hard_limit_that_is_not_reported_is_found(monkeypatch):
    import resource

    def set_limit(_, limits):
        if limits[0] > 1000:
            raise ValueError("not allowed to raise maximum limit")

    monkeypatch.setattr(resource, "getrlimit", lambda _: (256, resource.RLIM_INFINITY))
    monkeypatch.setattr(resource, "setrlimit", set_limit)
    assert 30 <= machine.room_for(60) <= 1000 // 20


def test_every_kernel_runs_in_the_served_folder(tmp_path):
    folder = copies.working_copy(tmp_path / "Mein Kurs für Иван")
    with server("labtools", "serve", "--folder", folder) as running:
        statuses = [fetch(running.page("00_start"))[0] for _ in range(2)]  # the first has the spare
        assert statuses == [200, 200]
        assert {kernel.cwd() for kernel in running.kernels()} == {str(folder.resolve())}


@posix
def test_a_server_under_nohup_outlives_its_terminal_and_a_killed_one_leaves_no_kernel():
    with server("labtools", "serve", before="trap '' HUP") as running:
        running.process.send_signal(signal.SIGHUP)
        asyncio.run(Visitor(running).open("05_gauge_block"))
        kernels = running.kernels()
        running.process.kill()
        _, left = psutil.wait_procs(kernels, 10)
        assert kernels and all(kernel.status() == psutil.STATUS_ZOMBIE for kernel in left)


@pytest.mark.parametrize("page", ["cp437", "cp1251", "ascii"])
def test_a_console_in_a_national_code_page(tmp_path, page):
    labtools.save(linear("heat-meter"), path := tmp_path / "Prüfung 1.toml")
    for arguments in (["run", path], ["--help"], ["run", "--help"], ["run", "Иван.toml"]):
        run = command(*arguments, env=os.environ | {"PYTHONIOENCODING": page}, errors="replace")
        assert "Traceback" not in run.stderr and run.returncode == 2 * ("Иван.toml" in arguments)


@pytest.mark.parametrize("held", [2, 99])
def test_a_file_that_is_held_open_is_waited_for_and_then_refused(tmp_path, monkeypatch, held):
    tries, replace = [], Path.replace

    def as_on_windows(partial, path):
        tries.append(path)
        if len(tries) <= held:
            raise PermissionError(13, "The file is used by another process")
        return replace(partial, path)

    (path := tmp_path / "study.toml").write_text("old")
    monkeypatch.setattr(Path, "replace", as_on_windows)
    if held == 2:
        labtools.save(linear("cmm"), path)
        assert labtools.load(path).method == "cmm"
    else:
        with refused("close it in other programs"):
            labtools.save(linear("cmm"), path)
        assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"study.toml": "old"}


def test_a_notebook_that_is_up_to_date_is_not_replaced(tmp_path):
    notebook = copies.working_copy(tmp_path) / launch.FRONT_PAGE
    with notebook.open("rb") as held:
        copies.working_copy(tmp_path)
        assert os.fstat(held.fileno()).st_ino == notebook.stat().st_ino
