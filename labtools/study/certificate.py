"""A study's [certificate]: who calibrated what, for whom and when."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, field_validator, model_validator

from labtools.base.errors import InputError, quoted
from labtools.base.keys import key, key_at
from labtools.base.schema import Section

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
    "number date due item manufacturer serial customer place standards conditions remarks "
    "laboratory address country operator approved_by"
)
# The entries that stay from one job to the next.
LABORATORY_KEYS = ("laboratory", "address", "country", "operator", "approved_by", "decimal_comma")
PLACES = {"laboratory": "At the laboratory", "customer": "At the customer's"}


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
        problem = f"{quoted(text)} is no date. Write it as 2026-04-12 or 12.04.2026."
        raise InputError(problem) from None


Day = Annotated[datetime.date, BeforeValidator(_day)]
CertificateNumber = Annotated[str | None, _text(60)]
ShortText = Annotated[str | None, _text(200)]
LongText = Annotated[str | None, _text(500)]


class Certificate(Section):
    """Every key is optional until a certificate is asked for."""

    number: CertificateNumber = key("Certificate number", "Every certificate needs one.", None)
    date: Day | None = key("Date of calibration", "As 2026-04-12 or 12.04.2026.", None)
    due: Day | None = key("Next calibration due", "If it was agreed with the customer.", None)
    laboratory: ShortText = key("Laboratory", "Its name. Every certificate needs it.", None)
    address: LongText = key("Address", "The laboratory's address.", None)
    country: str | None = key("Country", "The laboratory's two letters of ISO 3166.", None)
    customer: LongText = key("Customer", "The name, and then the address.", None)
    item: LongText = key("Item", "What was calibrated. Every certificate needs it.", None)
    manufacturer: ShortText = key("Manufacturer", "The item's manufacturer.", None)
    serial: ShortText = key("Serial number", "The item's serial number.", None)
    place: Literal["laboratory", "customer"] | None = key(
        "Place of calibration", "Where the work was done.", None, options=PLACES
    )
    standards: Annotated[tuple[LongText, ...], Field(max_length=MAX_STANDARDS)] | None = key(
        "Standards used", "A list, each with its own certificate's number.", None
    )
    conditions: LongText = key("Conditions", "Such as temperature, humidity and medium.", None)
    operator: ShortText = key("Calibrated by", "The person who did the work.", None)
    approved_by: ShortText = key("Approved by", "The person who signs.", None)
    remarks: Annotated[str | None, _text(5000)] = key("Remarks", "Any further text.", None)
    decimal_comma: StrictBool | None = key("Print decimal commas", "On paper only.", None)

    @field_validator("country", mode="before")
    @classmethod
    def _is_a_code(cls, given: Any) -> str | None:
        code = "" if given is None else str(given).strip().upper()
        if code and code not in _COUNTRIES.split():
            like = _MISTAKEN.get(code, "PL, DE or GB")
            problem = f"{quoted(given)} is no country code."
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
    def _is_due_later(self) -> Self:
        if self.date and self.due and self.due < self.date:
            raise InputError("this is before the date of calibration. Correct one of them.", "due")
        return self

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
