"""A class on one machine. Every request here goes to a server that the test starts on loopback."""

import asyncio
import signal
import socket
import sys
import urllib.error
import urllib.request

import psutil
import pytest
from tornado.httpclient import HTTPClientError

from benchmarks.rig import Server, server
from benchmarks.visitor import Visitor
from tests.helpers import command


@pytest.fixture(scope="module")
def classroom():
    with server("labtools", "serve", "--host=127.0.0.1") as running:
        yield running


def fetch(url, **request):
    opener = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    try:
        with opener.open(urllib.request.Request(url, **request), timeout=60) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


@pytest.mark.parametrize("token", ["", "wrong"])
@pytest.mark.parametrize("path", ["", "voila/render/03_cmm.ipynb", "voila/render/pictures/cmm.svg"])
def test_nobody_gets_in_without_the_token(classroom, path, token):
    status, page = fetch(Server(classroom.process, classroom.port, token).url(path))
    assert (status, "needs its link" in page) == (403, True)
    assert fetch(classroom.url(path))[0] == 200


@pytest.mark.parametrize(
    "path",
    [
        "api/kernels",
        "api/contents",
        "files/03_cmm.ipynb",
        "voila/files/03_cmm.ipynb",
        "voila/render/..%2fpyproject.toml",
        "voila/render/pictures/..%2f..%2fpyproject.toml",
        "voila/static/..%2fapp.py",
        "voila/templates/workbooks/static/..%2fconf.json",
    ],
)
def test_a_visitor_gets_no_other_file_and_no_list_of_kernels(classroom, path):
    assert fetch(classroom.url(path))[0] >= 403


def test_visitors_run_no_code_and_get_their_own_numbers(classroom, tmp_path):
    async def lesson():
        first, second = Visitor(classroom), Visitor(classroom)
        await asyncio.gather(first.open("05_gauge_block"), second.open("05_gauge_block"))
        code = f"open({str(tmp_path / 'ran')!r}, 'w')"
        await first.send("execute_request", {"code": code, "silent": False})
        frames = await first.edit("nominal_mm", "0.5"), await second.edit("title", "Mine")

        stranger = Visitor(Server(classroom.process, classroom.port, "wrong"))
        with pytest.raises(HTTPClientError, match="403"):
            await stranger.connect(f"api/kernels/{first.kernel}/channels")
        first.vanish(), second.vanish()
        return frames

    short, long = asyncio.run(lesson())
    assert not (tmp_path / "ran").exists()
    assert "± 52)" in short["headline"]["sentence"] and short["title"] != "Mine"
    assert "± 69)" in long["headline"]["sentence"]


def test_by_default_only_this_machine_is_served_and_the_pages_are_capped():
    with server("labtools", "serve", "--max-pages=2") as running:
        listening = [c.laddr.ip for c in running.process.net_connections() if c.status == "LISTEN"]
        assert listening == ["127.0.0.1"]
        assert fetch(running.url(), headers={"Host": "another.example"})[0] == 403
        statuses, pages = zip(*(fetch(running.page("03_cmm")) for _ in range(3)), strict=True)
        assert statuses == (200, 200, 503)
        assert "The server is full" in pages[2]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C is no signal there")
@pytest.mark.parametrize("pages", [0, 2])
def test_ctrl_c_leaves_no_process(pages):
    with server("labtools", "serve") as running:
        for _ in range(pages):
            fetch(running.page("03_cmm"))
        assert len(kernels := running.kernels()) >= pages
        running.process.send_signal(signal.SIGINT)
        assert running.process.wait(60) == 0
        assert psutil.wait_procs(kernels, 0)[1] == []


@pytest.mark.parametrize("how", ["serve", "lab"])
def test_a_busy_port_gets_a_clear_message(how):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = command(how, "--no-browser", f"--port={taken.getsockname()[1]}")
    assert run.returncode == 2
    assert "already in use" in run.stderr and "--port" in run.stderr
