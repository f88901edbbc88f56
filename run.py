"""Set up Metrology Workbooks in .venv, and start it. Needs only Python 3.11 or newer.

python run.py          open the dashboards
python run.py lab      open JupyterLab
python run.py test     run the tests

Further arguments are passed on, as in: python run.py --port 9000
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
COMMANDS = ("serve", "lab", "test", "run", "answers", "validate")


def fingerprint() -> str:
    """Changes when the requirements do, or the folder moves."""
    files = [(ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt")]
    return hashlib.sha256(b"".join([*files, bytes(ROOT)])).hexdigest()


def has(extra: str) -> bool:
    stamp = VENV / f"installed-{extra}"
    return PYTHON.exists() and stamp.exists() and stamp.read_text() == fingerprint()


def install(extra: str) -> None:
    """A stamp is written last, so an install that was cut short is made again from nothing."""
    if not has("base"):
        print("Step 1 of 2: making .venv", flush=True)
        try:
            venv.create(VENV, clear=True, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(
                f"Could not make {VENV}: {error}\nClose any program that uses it. On Debian or "
                "Ubuntu, install python3-venv. Then run this again."
            )
    print("Step 2 of 2: installing. This needs the internet, and a few minutes, once.", flush=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--disable-pip-version-check", "--editable"]
    pip.append("." if extra == "base" else f".[{extra}]")
    if subprocess.call([*pip, "--constraint", "constraints.txt"], cwd=ROOT):
        print("The tested versions could not be installed. Trying the nearest ones.", flush=True)
        if subprocess.call(pip, cwd=ROOT):
            sys.exit("The install failed: see above. Check the connection, and run this again.")
    for name in (extra, "base"):
        (VENV / f"installed-{name}").write_text(fingerprint())


def main(arguments: list[str]) -> int:
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 (this is the one file an old Python meets)
        sys.exit("Metrology Workbooks needs Python 3.11 or newer. Install it, and run this again.")
    if not arguments or arguments[0].startswith("-"):
        arguments = ["serve", *arguments]
    if arguments[0] not in COMMANDS:
        sys.exit(__doc__)
    testing = arguments[0] == "test"
    if not has(extra := "test" if testing else "base"):
        install(extra)
    command = ["pytest", *arguments[1:]] if testing else ["labtools", *arguments]
    if testing:
        os.chdir(ROOT)
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), "-m", *command])
    child = subprocess.Popen([str(PYTHON), "-m", *command])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:  # the child has had it too, and is closing its kernels
            continue


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit("\nInterrupted. Run this again to finish the install.")
