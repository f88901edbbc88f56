"""The same hub, to try on your own machine: any name signs in with the password that is printed.

All its users run as you, in folders under `state`, so it keeps nobody's files from anybody.
"""

import secrets
from pathlib import Path

load_subconfig("jupyterhub_config.py")  # noqa: F821 (JupyterHub provides both)
c = get_config()  # noqa: F821

password = secrets.token_hex(8)
print(f"The password is {password}", flush=True)
c.JupyterHub.authenticator_class = "shared-password"
c.SharedPasswordAuthenticator.user_password = password

state = Path("state").resolve()
state.mkdir(exist_ok=True)
c.JupyterHub.spawner_class = "simple"
c.SimpleLocalProcessSpawner.home_dir_template = f"{state}/{{username}}"
c.Spawner.args = ["--allow-root"]
c.JupyterHub.db_url = f"sqlite:///{state}/hub.sqlite"
c.JupyterHub.cookie_secret_file = f"{state}/cookie-secret"
c.ConfigurableHTTPProxy.pid_file = f"{state}/proxy.pid"
