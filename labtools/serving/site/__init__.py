"""`labtools site`: the notebooks as a site or as one file, which run this package in a browser.

`build` makes them. `cells` and `worker` are the Python that runs in the browser. In `web`,
`parts.js` is all that differs between the two, `page.js` shows one page after another, and
`runner.js` keeps one Python running for them all.

The site is built in the Python that it ships. Node runs each notebook in Pyodide, which gives the
first frames, and finds what a notebook is missing. A visitor's worker runs the same cells, except
each `show(…)` after the last workbench. Every part is named after its content, so no cache can mix
two builds. In a browser, NumPy's plain integer has 32 bits.
"""
