"""A certificate about to be issued: its entries, its results, and its warnings."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from labtools.base.errors import InputError, join_names, quoted
from labtools.base.messages import Fix, Message
from labtools.base.phrases import joined, phrase
from labtools.documents.certificate import dsi
from labtools.documents.certificate.content import Certified, plain_certified
from labtools.study import examples
from labtools.study.certificate import Certificate
from labtools.study.core import Evaluation
from labtools.study.workbook import Part, part_of
from labtools.views.outline import outline_of

CERTIFIED = Part[Callable[[Any], Certified]]("certificate", "certified")
EXAMPLE = phrase("Example: this data comes with the software. It certifies no calibration.")
SCOPE = phrase("The results are those of this item, at the time of its calibration.")
# The headings that both forms have.
HEADINGS = {
    "method": phrase("Method"),
    "scope": phrase("Scope"),
    "uncertainty": phrase("Uncertainty"),
    "rule": phrase("Decision rule"),
}
_EXPECTED_ENTRIES = ("standards", "conditions", "customer", "address")


class MissingEntries(InputError):
    def __init__(self, keys: Sequence[str], form: str) -> None:
        them = "them" if keys[1:] else "it"
        super().__init__(f"{form} needs {join_names(keys)}. Enter {them} under [certificate].")
        self.keys, self.form = keys, form


@dataclass(frozen=True)
class Issue:
    evaluation: Evaluation
    certified: Certified
    as_example: Message | None  # why it is marked as one, if it is

    @classmethod
    def of(cls, evaluation: Evaluation) -> Self:
        study, why = evaluation.study, None
        if examples.has_example_data(study):
            text = "The data is an example's, so every page of the certificate says so."
            why = Message("example-data", text)
        elif examples.has_example_title(study):
            why = Message(
                "example-title",
                "The study has an example's title, so every page of the certificate says that "
                "its data is an example. If every figure is your own, change the title.",
                Fix("The data is my own", {"title": ""}),
            )
        elif study.carried and study.carried.example:
            why = Message(
                "example-carried",
                "An input was carried here from an example, so every page of the certificate says "
                "that its data is an example.",
                Fix("I have replaced that input", {"carried.example": None}),
            )
        certified = part_of(study.method, CERTIFIED, plain_certified)(evaluation)
        filled = [each for each in certified.listings if each.rows]
        return cls(evaluation, replace(certified, listings=filled), why)

    @property
    def identity(self) -> Certificate:
        entered = self.evaluation.study.certificate or Certificate()
        standards = (*self.certified.standards, *(entered.standards or ()))
        return entered.model_copy(update={"standards": standards or None})

    @property
    def subject(self) -> str:
        return outline_of(self.evaluation.study).title

    @property
    def is_example(self) -> bool:
        return bool(self.as_example)

    @property
    def method(self) -> str:
        """Our sentence, unless the laboratory names its procedure; and what the results are."""
        certified = self.certified
        return joined(["" if self.identity.procedure else certified.method, certified.meaning])

    @property
    def decision_rule(self) -> str:
        return self.certified.decision_rule(self.evaluation.study)

    def require(self, keys: Sequence[str], form: str) -> None:
        if self.evaluation.omits == "others":
            raise InputError("An outdated result cannot be certified. Evaluate the whole study.")
        if not self.certified.listings:
            raise InputError("This study has nothing to certify yet. Add a reading to evaluate.")
        if missing := [key for key in keys if not getattr(self.identity, key)]:
            raise MissingEntries(missing, form)

    def warnings(self) -> list[Message]:
        """What the laboratory should read before it signs, besides the evaluation's warnings."""
        stated = self.certified.stated
        found = [*filter(None, [self.as_example]), *map(Message.of, self.certified.warnings)]
        if exact := [each.amount.name for each in stated if not each.U and each.amount.name]:
            text = f"U is 0 for {join_names(exact, 3)}. Enter the inputs' uncertainties."
            found.append(Message("zero-uncertainty", text))
        if asymmetric := [each.amount.name for each in stated if each.passes_asymmetric]:
            text = (
                f"The coverage interval of {join_names(asymmetric, 3)} is asymmetric, and reaches "
                "beyond a limit. It passes, since the rule uses only the value and U. Widen the "
                "guard band."
            )
            found.append(Message("asymmetric-interval", text))
        known = [*self.evaluation.warnings, *(self.evaluation.study.confirmed or ())]
        for unit in dict.fromkeys(each.amount.unit for each in stated):
            with contextlib.suppress(InputError):  # only the XML is refused for its units
                found += [each for each in dsi.written(unit).warnings if each not in known]
        return [*found, *self._about_entries()]

    def _about_entries(self) -> Iterator[Message]:
        identity = self.identity
        if missing := [key for key in _EXPECTED_ENTRIES if not getattr(identity, key)]:
            labels = join_names(f"“{Certificate.label(key)}”" for key in missing)
            text = f"A customer will expect what the certificate does not state yet: {labels}."
            yield Message("entries-missing", text)
        own = identity.translation
        if own and own.catalogue.language not in identity.language_codes:
            text = f"{own.name} is not used, since its language is {own.catalogue.language}."
            yield Message("translation-unused", f"{text} Choose that language, or remove it.")
        elif own and (lacking := own.catalogue.lacking()):
            text = (
                f"{own.name} has no translation for {len(lacking)} of our phrases, such as "
                f"{quoted(lacking[0])}. Where the certificate has one of them, it is in English."
            )
            yield Message("translation-incomplete", text)
        if own and (unknown := own.catalogue.unknown()):
            text = (
                f"These entries of {own.name} are not used, since we have no such English text: "
                f"{join_names(map(quoted, unknown), 2)}. Download the wording, and compare them."
            )
            yield Message("translation-unknown", text)
