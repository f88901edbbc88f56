"""`labtools lab`."""

from pathlib import Path

from labtools.base.resources import in_checkout, shipped
from labtools.serving import machine
from labtools.serving.copies import working_copy
from labtools.serving.launch import (
    FRONT_PAGE,
    OWN_FOLDER,
    free_port,
    use_own_jupyter_data,
)

# Laboratories are often offline, so JupyterLab is not to look for updates or extensions.
OFFLINE = [
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


def launch(port: int | None, open_browser: bool, folder: Path | None) -> None:
    port = free_port("127.0.0.1", port, 8888)
    if folder is None and in_checkout():
        folder = shipped("notebooks")
    else:
        folder = working_copy((folder or OWN_FOLDER).expanduser().resolve())
    print(f"Your notebooks are in {folder}", flush=True)
    use_own_jupyter_data()
    machine.set_file_types()
    from jupyterlab.labapp import LabApp

    LabApp.launch_instance(  # type: ignore[no-untyped-call]
        [
            *OFFLINE,
            "--ServerApp.ip=127.0.0.1",
            f"--ServerApp.port={port}",
            "--ServerApp.port_retries=0",
            f"--ServerApp.root_dir={folder}",
            f"--ServerApp.open_browser={open_browser}",
            f"--LabApp.open_browser={open_browser}",
            f"--LabApp.default_url=/lab/tree/{FRONT_PAGE}",
            "--ServerApp.answer_yes=True",
            "--ServerApp.allow_root=True",
        ]
    )
