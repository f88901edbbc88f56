"""The front page's validation record. It is computed where the page's Python runs."""

import itertools

from labtools.base import limits
from labtools.base.errors import InputError
from labtools.base.paths import Data
from labtools.widgets.web import WebWidget, assets


class Validation(WebWidget):
    """Buttons that download the record, with or without the laboratory's reference cases."""

    _esm = assets("dom.js", "link.js", "validation.js")
    _css = assets("results.css", "controls.css")

    def receive(self, message: Data, content: bytes) -> None:
        """The chosen files come as one block, with their names and sizes in the message."""
        from labtools.published import reference_cases  # slow to import, and seldom needed
        from labtools.published.record import ValidationRecord

        reply = {"event": "validated", "view": message["view"], "number": message["number"]}
        names, sizes = message["names"], message["sizes"]
        try:
            reference_cases.check_count(len(names))
            limits.check_file_size(sum(sizes), "The set of reference cases")
        except InputError as error:
            self.send(reply | {"refusal": str(error)})
            return
        ends = itertools.pairwise([0, *itertools.accumulate(sizes)])
        found = (
            reference_cases.checked_case(str(name)[:200], content[start:end])
            for name, (start, end) in zip(names, ends, strict=True)
        )
        record = ValidationRecord([case for case in found if case], str(message["browser"])[:300])
        about = {"verdict": record.verdict, "name": f"validation-{record.made[:10]}.html"}
        self.send(reply | about, [record.html()])
