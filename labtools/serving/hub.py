"""A student's server on JupyterHub: their own notebooks, as dashboards and in JupyterLab."""

import os
import sys

from labtools.base import limits
from labtools.serving.copies import working_copy
from labtools.serving.jupyterlab import OFFLINE
from labtools.serving.launch import EXTENSIONS, OWN_FOLDER, use_own_jupyter_data

SETTINGS = [
    "--VoilaConfiguration.template=workbooks",
    "--VoilaConfiguration.progressive_rendering=True",
    *(f"--VoilaConfiguration.extension_allowlist={name}" for name in EXTENSIONS),
    "--MappingKernelManager.cull_idle_timeout=3600",
    "--MappingKernelManager.cull_connected=True",
    "--ServerApp.shutdown_no_activity_timeout=3600",
]

if __name__ == "__main__":
    folder = working_copy(OWN_FOLDER.expanduser())
    use_own_jupyter_data()
    os.environ.update(limits.SHARED_MACHINE)
    server = [sys.executable, "-m", "jupyterhub.singleuser", f"--ServerApp.root_dir={folder}"]
    os.execv(sys.executable, [*server, *OFFLINE, *SETTINGS, *sys.argv[1:]])
