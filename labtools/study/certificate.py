"""A study's [certificate]: who calibrated what, for whom and when."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BeforeValidator,
    Field,
    PlainValidator,
    StrictBool,
    field_validator,
    model_validator,
)

from labtools.base.catalogues import ENGLISH, LANGUAGES, shipped_wording
from labtools.base.errors import InputError, join_names, quoted
from labtools.base.keys import key, key_at
from labtools.base.phrases import phrase
from labtools.base.schema import Section
from labtools.base.translation import Language, writes_commas
from labtools.study.attachments import Logo, Translation

MAX_STANDARDS = 30
# ISO 3166-1, and the XK that Kosovo uses.
_COUNTRIES = (
    "AD AE AF AG AI AL AM AO AQ AR AS AT AU AW AX AZ BA BB BD BE BF BG BH BI BJ BL BM BN BO BQ "
    "BR BS BT BV BW BY BZ CA CC CD CF CG CH CI CK CL CM CN CO CR CU CV CW CX CY CZ DE DJ DK DM "
    "DO DZ EC EE EG EH ER ES ET FI FJ FK FM FO FR GA GB GD GE GF GG GH GI GL GM GN GP GQ GR GS "
    "GT GU GW GY HK HM HN HR HT HU ID IE IL IM IN IO IQ IR IS IT JE JM JO JP KE KG KH KI KM KN "
    "KP KR KW KY KZ LA LB LC LI LK LR LS LT LU LV LY MA MC MD ME MF MG MH MK ML MM MN MO MP MQ "
    "MR MS MT MU MV MW MX MY MZ NA NC NE NF NG NI NL NO NP NR NU NZ OM PA PE PF PG PH PK PL PM "
    "PN PR PS PT PW PY QA RE RO RS RU RW SA SB SC SD SE SG SH SI SJ SK SL SM SN SO SR SS ST SV "
    "SX SY SZ TC TD TF TG TH TJ TK TL TM TN TO TR TT TV TW TZ UA UG UM US UY UZ VA VC VE VG VI "
    "VN VU WF WS XK YE YT ZA ZM ZW "
)
_MISTAKEN = {"UK": "GB", "EL": "GR"}

_PRINTED_ORDER = (
    "number replaces received date issued due item manufacturer serial customer place standards "
    "conditions procedure remarks laboratory address country accreditation operator approved_by"
)
# The entries that stay from one job to the next.
LABORATORY_KEYS = (
    *("laboratory", "address", "country", "accreditation", "logo", "operator", "approved_by"),
    *("procedure", "language", "translation", "decimal_comma"),
)
PLACES = {"laboratory": phrase("At the laboratory"), "customer": phrase("At the customer's")}
_COUNTRY_FOR_LANGUAGE = {"ua": "uk", "cz": "cs", "si": "sl", "gb": "en"}


def _text(most: int) -> BeforeValidator:
    """A blank entry is none. A serial number may be written without quotes."""

    def checked(given: Any) -> Any:
        if not isinstance(given := str(given) if type(given) is int else given, str):
            return given
        if len(given) > most:
            raise InputError(f"this is too long. Use at most {most:,} characters.")
        return given.strip() or None

    return BeforeValidator(checked)


def _day(given: Any) -> datetime.date:
    """With slashes, nobody can tell the day from the month."""
    text = str(given.date() if isinstance(given, datetime.datetime) else given).strip()
    parts = re.fullmatch(r"(\d{4})-(\d\d?)-(\d\d?)|(\d\d?)\. ?(\d\d?)\. ?(\d{4})", text)
    try:
        numbers = [int(part) for part in parts.groups() if part] if parts else [0, 0, 0]
        return datetime.date(*(numbers if "-" in text else numbers[::-1]))
    except ValueError:
        problem = f"{quoted(text)} is not a date. Write it as 2026-04-12 or 12.04.2026."
        raise InputError(problem) from None


Day = Annotated[datetime.date, BeforeValidator(_day)]
CertificateNumber = Annotated[str | None, _text(60)]
ShortText = Annotated[str | None, _text(200)]
LongText = Annotated[str | None, _text(500)]


def _one_or_two(given: Any) -> str | tuple[str, ...] | None:
    if given is None or isinstance(given, str):
        return given and given.strip().lower()
    if not isinstance(given, list | tuple) or not 0 < len(given) < 3:
        raise InputError('give one language or two, as "pl" or ["pl", "en"].')
    return tuple(dict.fromkeys(str(code).strip().lower() for code in given))


class Certificate(Section):
    """Every key is optional until a certificate is asked for."""

    number: CertificateNumber = key(
        phrase("Certificate number"), "Every certificate needs one.", None
    )
    date: Day | None = key(phrase("Date of calibration"), "As 2026-04-12 or 12.04.2026.", None)
    received: Day | None = key(phrase("Date of receipt"), "When the item came in.", None)
    issued: Day | None = key(
        phrase("Date of issue"), "Without it, a line to fill in by hand.", None
    )
    replaces: CertificateNumber = key(
        phrase("Replaces certificate"), "The amended one's number.", None
    )
    due: Day | None = key(
        phrase("Next calibration due"), "If it was agreed with the customer.", None
    )
    laboratory: ShortText = key(phrase("Laboratory"), "Its name. Every certificate needs it.", None)
    address: LongText = key("Address", "The laboratory's address.", None)
    country: str | None = key("Country", "The laboratory's two letters of ISO 3166.", None)
    customer: LongText = key(phrase("Customer"), "The name, and then the address.", None)
    item: LongText = key(phrase("Item"), "What was calibrated. Every certificate needs it.", None)
    manufacturer: ShortText = key(phrase("Manufacturer"), "The item's manufacturer.", None)
    serial: ShortText = key(phrase("Serial number"), "The item's serial number.", None)
    place: Literal["laboratory", "customer"] | None = key(
        phrase("Place of calibration"), "Where the work was done.", None, options=PLACES
    )
    standards: Annotated[tuple[LongText, ...], Field(max_length=MAX_STANDARDS)] | None = key(
        phrase("Standards used"), "A list, each with its own certificate's number.", None
    )
    conditions: LongText = key(
        phrase("Conditions"), "Such as temperature, humidity and medium.", None
    )
    operator: ShortText = key(phrase("Calibrated by"), "The person who did the work.", None)
    approved_by: ShortText = key(phrase("Approved by"), "The person who signs.", None)
    remarks: Annotated[str | None, _text(5000)] = key(phrase("Remarks"), "Any further text.", None)
    procedure: LongText = key(phrase("Procedure"), "It replaces our sentence on the method.", None)
    accreditation: Annotated[str | None, _text(1000)] = key(
        phrase("Accreditation"), "The laboratory's own statement, printed as typed.", None
    )
    logo: Logo | None = key("Logo", "A PNG or JPEG of at most 300 kB.", None)
    translation: Translation | None = key("Your own translation", "A .po file.", None)
    language: Annotated[str | tuple[str, ...] | None, PlainValidator(_one_or_two)] = key(
        "Language", "Its two letters, or a list of two. Without it, English.", None
    )
    decimal_comma: StrictBool | None = key(
        "Decimal mark", "On paper only. Without it, the first language's.", None
    )

    @field_validator("country", mode="before")
    @classmethod
    def _is_a_code(cls, given: Any) -> str | None:
        code = "" if given is None else str(given).strip().upper()
        if code and code not in _COUNTRIES.split():
            like = _MISTAKEN.get(code, "PL, DE or GB")
            problem = f"{quoted(given)} is not a country code."
            raise InputError(f"{problem} Enter its two letters of ISO 3166, such as {like}.")
        return code or None

    @field_validator("standards", mode="before")
    @classmethod
    def _as_a_list(cls, given: Any) -> Any:
        """One text has a standard on each line."""
        listed = given.splitlines() if isinstance(given, str) else given
        if isinstance(listed, list | tuple):
            return [each for each in listed if each is not None and str(each).strip()] or None
        return listed

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        for name in ("due", "issued"):
            if self.date and (getattr(self, name) or self.date) < self.date:
                problem = "this is before the date of calibration. Correct one of them."
                raise InputError(problem, name)
        if self.date and self.received and self.received > self.date:
            problem = "this is after the date of calibration. Correct one of them."
            raise InputError(problem, "received")
        if self.replaces and self.replaces == self.number:
            problem = "this is the certificate's own number. Give the new one another."
            raise InputError(problem, "replaces")
        return self

    @model_validator(mode="after")
    def _has_known_languages(self) -> Self:
        known = [*LANGUAGES, *([self.translation.catalogue.language] if self.translation else [])]
        for code in (code for code in self.language_codes if code not in known):
            advice = f"Choose {join_names(known).replace(' and ', ' or ')}, or give a translation."
            if code in _COUNTRY_FOR_LANGUAGE:
                advice = f"Did you mean {quoted(_COUNTRY_FOR_LANGUAGE[code])}?"
            raise InputError(f"there is no wording for {quoted(code)}. {advice}", "language")
        return self

    @property
    def language_codes(self) -> tuple[str, ...]:
        given = self.language or ENGLISH
        return (given,) if isinstance(given, str) else given

    def languages(self, *, on_paper: bool) -> list[Language]:
        """The laboratory's translation goes before ours. The XML always has decimal points."""
        own, codes = self.translation and self.translation.catalogue, self.language_codes
        has_commas = on_paper and (
            writes_commas(codes[0]) if self.decimal_comma is None else self.decimal_comma
        )
        corrected = {own.language: own.over_ours()} if own else {}
        return [
            Language(code, corrected.get(code) or shipped_wording(code), has_commas)
            for code in codes
        ]

    def in_words(self) -> dict[str, str]:
        """The entries that are given, by their keys."""
        given = dict(self) | {
            "standards": "\n".join(filter(None, self.standards or ())),
            "place": PLACES.get(self.place or ""),
        }
        return {name: str(given[name]) for name in _PRINTED_ORDER.split() if given[name]}

    @classmethod
    def label(cls, name: str) -> str:
        return key_at(cls, name).label
