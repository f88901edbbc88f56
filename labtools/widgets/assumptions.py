"""An open assumption on a page: its sentence, and the buttons that answer it."""

from collections.abc import Iterable

from labtools.base.messages import Message
from labtools.base.paths import Data

YES = "Yes"
CHOOSE = "Choose…"


def described(assumption: Message, has_control: bool, further: Iterable[str] = ()) -> Data:
    """`has_control` says whether the page has the control with the further choices.

    `further` are the answers that change no key of the study, but read its file again.
    """
    answers = [
        YES,
        *(fix.label for fix in assumption.fixes),
        *further,
        *([CHOOSE] if has_control else []),
    ]
    return {"text": assumption.text, "answers": answers, "control": assumption.control}
