"""An open assumption on a page: its sentence, and the buttons that answer it."""

from collections.abc import Iterable

from labtools.base.messages import Message
from labtools.base.paths import Data
from labtools.widgets.wording import for_a_page

YES = "Yes"
CHOOSE = "Choose…"


def described(assumption: Message, control: str, further: Iterable[str] = ()) -> Data:
    """`control` is the key of the page's control that has the further choices, if there is one.

    `further` are the answers that change no key of the study, but read its file again.
    """
    answers = [assumption.yes, *(fix.label for fix in assumption.fixes), *further]
    answers += [CHOOSE] if control else []
    return {"text": for_a_page(assumption), "answers": answers, "control": control}
