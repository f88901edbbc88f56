import os

from labtools.cli import app

app(prog_name=os.environ.get("LABTOOLS_COMMAND", "labtools"))  # run.py gives its own name
