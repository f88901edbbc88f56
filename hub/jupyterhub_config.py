"""A hub on one Linux machine, where students sign in with their accounts. See docs/serving.md."""

import sys

c = get_config()  # noqa: F821 (JupyterHub provides it)

c.JupyterHub.bind_url = "http://127.0.0.1:8000"  # put a web server with TLS in front of it
c.JupyterHub.active_server_limit = 40
c.Authenticator.allow_all = True  # every account of the machine; or name them in allowed_users

# Gives the student a copy of the notebooks, and opens its front page as a dashboard.
c.Spawner.cmd = [sys.executable, "-m", "labtools.serving.hub"]
c.Spawner.default_url = "/voila/render/00_start.ipynb"
c.Spawner.http_timeout = 120
