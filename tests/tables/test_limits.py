"""Each limit, tried by the command under a cap on memory and on processor time."""

import gc
import io
import os
import sys
import zipfile

import pytest
import xlsxwriter

from tests.helpers import command, linear, refused, study, table

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")


def capped_run(folder, content):
    import resource

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1500 * 2**20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    (folder / "table").write_bytes(content)
    (folder / "study.toml").write_text('format = 1\nmethod = "air-gauge"\nreadings = "table"')
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return command("run", folder / "study.toml", "--json", preexec_fn=cap, env=one_thread)


def rows(count):
    return "\n".join(["gap,pressure", *(f"{i},{2 * i + i % 2}" for i in range(count))]).encode()


def packed_zeros():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(250_000_001))
    return content.getvalue()


def stray_cell():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, 1)
        sheet.write(1_000_000, 16_000, 1)
    return content.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: b"1,2\n" * 6_250_001, "25 MB"),
        (packed_zeros, "250 MB"),
        (lambda: rows(500_001), "500,000 rows"),
        (lambda: b"1,2\n" * 6_000_000, "500,000 rows"),
        (lambda: b"1," * 12_000_000, "columns"),
        (lambda: b'"' + b"1" * 20_000_000, "cell"),
        (stray_cell, "stray cell"),
    ],
)
def test_beyond_a_limit_there_is_one_plain_message(tmp_path, make, message):
    run = capped_run(tmp_path, make())
    assert (run.returncode, run.stderr.count("\n")) == (2, 1), run.stderr
    assert message in run.stderr


def test_the_largest_table_is_read(tmp_path):
    run = capped_run(tmp_path, rows(500_000))
    assert '"slope": 2.0000000' in run.stdout, run.stderr


def test_the_collector_runs_again_after_a_refusal():
    with refused("run.csv"):
        table("a,b\n1,2\n3,4,5\n6,7")
    assert gc.isenabled()


def test_a_study_has_at_most_ten_thousand_results():
    with refused("measure: there are too many entries. Give at most 10,000"):
        linear("air-gauge").replace(measure=[{"reading": 120}] * 10_001)
    part = linear("cmm", "coaxiality")
    with refused("characteristic: there are too many entries. Give at most 10,000"):
        part.replace(characteristic=part.to_data()["characteristic"][:1] * 10_001)
    rows = [[p, p] for p in range(10_001)]
    run = study("pressure", unit="bar", readings={"header": ["reference", "M1"], "rows": rows})
    with refused("has more than 10,000 points"):
        run.evaluate()
