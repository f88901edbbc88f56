"""What an evaluation tells its user, and the fixes that a page can offer as buttons."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

Kind = Literal["warning", "note", "caveat", "assumption", "verdict"]
LONGEST_STATEMENT = 1000


@dataclass(frozen=True)
class Fix:
    """A change to a study that answers a message.

    Parameters
    ----------
    label : str
        The words on its button.
    changes : dict
        The keys to set, by their dotted paths, as for `Study.replace`.
    rows : tuple of int
        The data rows to leave out, counted from 1 as in the key ``exclude``.
    cells : tuple
        The cells to overwrite: the row and the column, counted from 0, and the new entry.
    """

    label: str
    changes: Mapping[str, Any] = field(default_factory=dict)
    rows: tuple[int, ...] = ()
    cells: tuple[tuple[int, int, float | str], ...] = ()


class Message(str):
    """A warning, note, caveat, assumption or verdict. It is a string, so it prints as its text.

    Attributes
    ----------
    code : str
        Names the cause, such as ``"extrapolation"``. The text may change between releases, and
        the code does not.
    fixes : tuple of Fix
        The changes to the study that would answer it. An assumption's are its alternatives.
    kind : str
        A page always shows a ``"warning"`` and a ``"caveat"``, and folds a ``"note"`` away. It
        lists an ``"assumption"`` until that is answered, and shows one ``"verdict"``.
    outcome : str
        For a verdict: one of the four outcomes of a decision.
    leads : bool
        Whether a verdict is the method's own on the result in view, and goes before the usual one.

    Examples
    --------
    >>> from labtools import example
    >>> study = example("air-gauge", "eurachem-a5").replace({"measure.0.reading": 2})
    >>> [message.code for message in study.evaluate().messages]
    ['extrapolation']
    """

    code: str
    fixes: tuple[Fix, ...]
    kind: Kind = "warning"
    outcome = ""
    leads = False
    statement = ""
    confirmation: Mapping[str, Any] = {}
    control = ""
    was_warning = False
    yes = "Yes"  # the words on the button that confirms an assumption

    def __new__(cls, code: str, text: str, *fixes: Fix | None, **others: Any) -> Self:
        message = super().__new__(cls, text)
        vars(message).update(others, code=code, fixes=tuple(filter(None, fixes)))
        return message

    def __getnewargs__(self) -> tuple[str, str]:  # type: ignore[override]
        return self.code, self.text

    @classmethod
    def note(cls, code: str, text: str) -> Self:
        """A remark that asks for nothing."""
        return cls(code, text, kind="note")

    @classmethod
    def caveat(cls, code: str, text: str) -> Self:
        """A remark without which the result would be misread, such as an item that it lacks."""
        return cls(code, text, kind="caveat")

    @classmethod
    def assumption(
        cls,
        code: str,
        text: str,
        *alternatives: Fix | None,
        confirmation: Mapping[str, Any] = {},
        statement: str = "",
        control: str = "",
        was_warning: bool = False,
    ) -> Self:
        """A decision that the user did not make, and that can change a number.

        Parameters
        ----------
        code, text : str
            The cause, and a sentence that says what was taken.
        *alternatives : Fix
            The other choices. None of them leads to the same assumption again.
        confirmation : dict, optional
            The keys that make this choice the user's own, by their dotted paths. If no key can,
            confirming adds the `statement` to the study's key ``confirmed``.
        statement : str, optional
            What was taken, without file names and row numbers, which change when a study is
            saved. Without it, the text.
        control : str, optional
            The key of the control that has any further choices.
        was_warning : bool, optional
            Whether released programs find the text among the warnings, where it then stays.
        """
        return cls(
            code,
            text,
            *alternatives,
            kind="assumption",
            confirmation=confirmation,
            statement=(statement or text)[:LONGEST_STATEMENT],
            control=control,
            was_warning=was_warning,
        )

    @classmethod
    def verdict(cls, code: str, text: str, outcome: str = "pass", *, leads: bool = False) -> Self:
        """A judgement of the item, or of the whole study."""
        return cls(code, text, kind="verdict", outcome=outcome, leads=leads)

    @classmethod
    def of(cls, text: str) -> "Message":
        """The message itself. A plain string from a user's own workbook gets the code "other"."""
        return text if isinstance(text, Message) else cls("other", text)

    @property
    def text(self) -> str:
        """The message as a plain string."""
        return str(self)

    @property
    def fix(self) -> Fix | None:
        """The first of its fixes, which is the one that a page offers for a warning."""
        return self.fixes[0] if self.fixes else None

    def reworded(self, text: str) -> Self:
        """The same message with another text."""
        message = type(self)(self.code, text)
        vars(message).update(vars(self))
        return message
