from labtools.cli import app

app(prog_name="labtools")
