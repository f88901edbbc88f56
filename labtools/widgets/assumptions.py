"""An open assumption on a page: its sentence, and the buttons that answer it."""

from labtools.base.messages import Message
from labtools.base.paths import Data

YES = "Yes"
CHOOSE = "Choose…"


def described(assumption: Message, has_control: bool) -> Data:
    """`has_control` says whether the page has the control with the further choices."""
    answers = [YES, *(fix.label for fix in assumption.fixes), *([CHOOSE] if has_control else [])]
    return {"text": assumption.text, "answers": answers, "control": assumption.control}
