"""The largest table, read by this checkout and by the first release. It needs git."""

import compileall
import json
import math
import shutil
import statistics
import subprocess
import tempfile
from pathlib import Path

from benchmarks.measure import Run, python, table
from benchmarks.sizes import line_study
from labtools import read_table
from labtools.base.limits import ROWS
from labtools.base.presentation import Tabular
from labtools.documents.xlsx import as_xlsx

RELEASE = "0f50bca"
ROOT = Path(__file__).parent.parent


def _forms(folder: Path) -> dict[str, Path]:
    line_study(folder, ROWS)
    commas, read = folder / "line.csv", read_table(folder / "line.csv")
    points = commas.read_text().replace(",", ".")
    (folder / "points.csv").write_text(points.replace(";", ","))
    polish = commas.read_text().replace("gap;pressure", "Szczelina [µm];Ciśnienie [kPa]")
    for encoding in ("utf-8", "cp1250"):
        (folder / f"{encoding}.csv").write_text(polish, encoding)
    (folder / "aligned.dat").write_text(points.replace(";", "   "))
    (folder / "line.xlsx").write_bytes(as_xlsx([Tabular("Run", read.header, read.rows)]))
    return {
        "CSV, decimal commas": commas,
        "The same in UTF-8": folder / "utf-8.csv",
        "The same in Windows-1250": folder / "cp1250.csv",
        "CSV, decimal points": folder / "points.csv",
        "Aligned by spaces": folder / "aligned.dat",
        "xlsx": folder / "line.xlsx",
    }


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        folder, rows = Path(scratch), []
        archive = folder / "release.zip"
        subprocess.run(["git", "archive", f"--output={archive}", RELEASE], cwd=ROOT, check=True)
        shutil.unpack_archive(archive, release := folder / "release")
        compileall.compile_dir(release / "labtools", quiet=1)
        for name, path in _forms(folder).items():
            command = (
                "-P",
                "-m",
                "labtools",
                "run",
                folder / "line.toml",
                "--json",
                "--readings",
                path,
            )
            runs: dict[Path, list[Run]] = {release: [], ROOT: []}
            for tree in [*runs] * 5:  # in turns, so that a slow spell falls on both
                runs[tree].append(python(*command, PYTHONPATH=str(tree)))
            old, new = (json.loads(each[0].output)["details"]["slope"] for each in runs.values())
            if not math.isclose(old, new, rel_tol=1e-13):  # their fits round differently
                raise RuntimeError(f"{name}: the slopes {old} and {new} are of other numbers.")
            (old_time, old_peak), (time, peak) = (
                (
                    statistics.median(r.seconds for r in each),
                    statistics.median(r.mebibytes for r in each),
                )
                for each in runs.values()
            )
            rows.append([name, time, time / old_time, peak, peak / old_peak])
    table(["500,000 rows", "Whole run (s)", "Ratio", "Peak (MiB)", "Ratio"], rows)
