"""`labtools site`: the notebooks as plain files, which run this package in the visitor's browser.

`build` makes the site. `cells` and `worker` are what runs in the browser.
"""
