"""`labtools site`: the notebooks as plain files, which run this package in the visitor's browser.

`build` makes the site. `cells` and `worker` are what runs in the browser.

The site is built in the Python that it ships. Node runs each notebook in Pyodide, which gives the
first frames, and finds what a notebook is missing. A visitor's worker runs the same cells, except
each `show(…)` after the last workbench. Every part is named after its content, so no cache can mix
two builds. In a browser, NumPy's plain integer has 32 bits.
"""
