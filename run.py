"""Set up Metrology Workbooks in .venv, and start it. Needs only Python 3.11 or newer.

python run.py                   open the dashboards
python run.py lab               open JupyterLab
python run.py site course.html  write the course as one file to double-click
python run.py site DIR          write the course as a web site; add --try to see it
python run.py run STUDY         evaluate a study file, and print its result and budget
python run.py answers NUMBER    print the answers to the exercises for a student number
python run.py quiz              write the exercises as questions for Moodle
python run.py validate          check the published values on this computer
python run.py reference         write the reference of functions and keys, in build/reference
python run.py test              run the tests
python run.py test --quick      run the quick ones, which need no browser and no kernel
python run.py lowest            run them with the lowest versions that pyproject.toml allows
python run.py --version         print the version

Further arguments are passed on, as in: python run.py --port 9000
To see the options of a command, add --help, as in: python run.py serve --help
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
LABTOOLS_COMMANDS = ("serve", "lab", "site", "run", "answers", "quiz", "validate")
PASSED_ON = (*LABTOOLS_COMMANDS, "--version")
OWN_COMMANDS = ("reference", "test", "lowest")
REFERENCE = ("sphinx", "--quiet", "--fail-on-warning", "--fresh-env", "docs/reference")
EXTRAS = {"site": "site", "reference": "docs", "test": "test"}  # of pyproject.toml
# A notebook's cells, and a file's tests, stay with one worker.
IN_PARALLEL = (
    "--numprocesses=logical",
    "--maxprocesses=4",
    "--dist=loadscope",
    "--no-loadscope-reorder",
)
WINDOWS = os.name == "nt"


def python_of(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if WINDOWS else "bin/python")


PYTHON = python_of(VENV)


def fingerprint() -> str:
    """Changes when the requirements do, or the folder moves."""
    files = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"".join([*files, bytes(ROOT)])).hexdigest()


def has(extra: str) -> bool:
    stamp = VENV / f"installed-{extra}"
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint()


def make_venv(folder: Path) -> None:
    try:
        venv.create(folder, clear=True, with_pip=True, symlinks=not WINDOWS)
    except (OSError, subprocess.CalledProcessError, SystemExit) as error:
        sys.exit(
            f"Could not make {folder}: {error}\nClose any program that uses it. On Debian or "
            "Ubuntu, install python3-venv. Then run this again."
        )


def pip(python: Path, extra: str, *more: str) -> bool:
    """Wheels only: a build from source takes minutes, and needs a compiler that few people have."""
    line = [str(python), "-m", "pip", "install", "--disable-pip-version-check"]
    line += ["--only-binary=:all:", "--editable", "." if extra == "base" else f".[{extra}]"]
    return subprocess.call([*line, *more], cwd=ROOT) == 0


def install(extra: str) -> None:
    """A stamp is written last, so an install that was cut short is made again from nothing."""
    if not has("base"):
        print("Step 1 of 2: making .venv", flush=True)
        make_venv(VENV)
    print("Step 2 of 2: installing. This needs the internet, and a few minutes, once.", flush=True)
    if not pip(PYTHON, extra, "--constraint", "constraints.txt"):
        print("The tested versions could not be installed. Trying the nearest ones.", flush=True)
        if not pip(PYTHON, extra):
            sys.exit(
                "The install failed: see above. Check the connection, and run this again. If a "
                "package has no version for this Python yet, use one from 3.11 to 3.15."
                + (
                    " If a path is too long, move this folder nearer the drive's root."
                    if WINDOWS
                    else ""
                )
            )
    for name in (extra, "base"):
        (VENV / f"installed-{name}").write_text(fingerprint())


def lowest_versions() -> list[str]:
    import tomllib  # an old Python has none, and must get as far as its message

    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    return [needed.partition(",")[0].replace(">=", "==") for needed in project["dependencies"]]


def install_lowest() -> Path:
    make_venv(folder := ROOT / ".venv-lowest")
    if not pip(python_of(folder), "test", *lowest_versions()):
        sys.exit("The lowest versions could not be installed: see above. They need Python 3.11.")
    return python_of(folder)


def start(python: Path, command: list[str]) -> int:
    line = [str(python), "-m", *command]
    if not WINDOWS:  # where exec would split a path with spaces, and give up the console
        os.execv(python, line)
    child = subprocess.Popen(line)
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child has had it too, and is closing its kernels
            continue


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 (this is the one file an old Python meets)
        sys.exit("Metrology Workbooks needs Python 3.11 or newer. Install it, and run this again.")
    if arguments[:1] in (["--help"], ["-h"]):
        print(__doc__)
        return 0
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in PASSED_ON):
        arguments = ["serve", *arguments]
    command, *options = arguments
    if command not in (*PASSED_ON, *OWN_COMMANDS):
        sys.exit(__doc__)
    if command == "lowest":
        python = install_lowest()
    else:
        python = PYTHON
        if not has(extra := EXTRAS.get(command, "base")):
            install(extra)
    if command in PASSED_ON:
        os.environ["LABTOOLS_COMMAND"] = "python run.py"  # for --help
        return start(python, ["labtools", *arguments])
    os.chdir(ROOT)
    if command == "reference":
        print("Writing build/reference/index.html", flush=True)
        return start(python, [*REFERENCE, "build/reference", *options])
    is_whole_run = options in ([], ["--quick"])
    return start(python, ["pytest", *options, *(IN_PARALLEL if is_whole_run else ())])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run this again to finish the install.")
