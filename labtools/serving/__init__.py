"""Putting the notebooks in front of people: as dashboards, in JupyterLab, or on a hub."""
