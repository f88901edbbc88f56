"""What carries a widget's messages, and when its work is done: Jupyter, or a page of the site.

Each host gives a `Widget`, with `send`, `on_msg` and traits that are tagged `sync`, and an `Inbox`.
"""

from typing import TYPE_CHECKING

from labtools.base import browser

if TYPE_CHECKING or not browser.worker:
    from labtools.widgets.hosts.jupyter import Inbox, Widget
else:
    from labtools.widgets.hosts.site import Inbox, Widget

__all__ = ["Inbox", "Widget"]
