"""Certificates in other languages, and the laboratory's own logo and translation."""

import base64
import re
from dataclasses import replace

import pytest

import labtools
from labtools.base.catalogues import CATALOGUES, LANGUAGES, PLACEHOLDER, shipped_wording
from labtools.base.phrases import figures, joined, phrase
from labtools.base.translation import Language
from labtools.catalogues import update
from labtools.documents.certificate import dcc
from labtools.documents.certificate.issue import Issue
from labtools.study import files
from labtools.study.attachments import Logo, Translation
from labtools.widgets.drafts import KeptDraft
from labtools.workbooks.calibration.from_dcc import record_from_dcc
from tests.documents.certificates import ENTRIES, PNG, SPACES, Digital, Printed, certifiable, issue
from tests.helpers import EXAMPLES, codes, linear, refused, with_text
from tests.widgets.test_jobs import on_example

OTHERS = [code for code in LANGUAGES if code != "en"]
IN_UKRAINIAN = dict.fromkeys(("laboratory", "customer", "item", "operator", "standards"), "Текст")
IN_UKRAINIAN |= {"place": "customer", "issued": "2026-04-14", "due": "2027-04-14"}
# Units and symbols, which are the same in every language, and the product's name.
NO_ENGLISH = {"arcsec", "bar", "min", "CMC", "MPE", "Metrology", "Workbooks"}


def in_language(made, language, **entries):
    """The same evaluation under other entries."""
    study = made.evaluation.study.replace(certificate=ENTRIES | entries | {"language": language})
    return Issue.of(replace(made.evaluation, study=study))


def catalogue(language="pl", **wording):
    entries = "".join(f'\nmsgid "{english}"\nmsgstr "{own}"\n' for english, own in wording.items())
    return f'msgid ""\nmsgstr "Language: {language}\\n"\n{entries}'


def attached(text):
    return Translation.of_file("own.po", text.encode()).model_dump()


def test_the_catalogues_are_in_line_with_the_source():
    for name, text in update.texts().items():
        assert (CATALOGUES / name).read_text("utf-8") == text, "run labtools.catalogues.update"


@pytest.mark.parametrize("code", OTHERS)
def test_a_catalogue_is_complete_with_the_same_placeholders_and_numbers(code):
    wording = shipped_wording(code)
    assert len(wording) > 250 and len(wording) == len(shipped_wording("de"))
    assert (CATALOGUES / f"{code}.po").read_text("utf-8").count('msgstr ""') == 1  # the header's
    for english, own in wording.items():
        for pattern in (PLACEHOLDER, re.compile(r"\d+")):
            assert sorted(pattern.findall(own)) == sorted(pattern.findall(english))
        assert own != english or len(english.split()) < 3 or "{" in english


def words_in(text):
    return set(re.findall(r"[A-Za-z]{3,}", text))


def numbers_in(printed):
    cells = (cell for table in printed.cells for row in table[1:] for cell in row)
    return [re.findall(r"\d+(?:[.,]\d+)?", cell.replace(",", ".")) for cell in cells]


DATES = "x,y\n2020-02-03,1\n2021-02-03,2.1\n2022-03-12,2.9\n2023-03-12,4.2"
FAR_OFF = "bath,inlet,outlet\n0,100,100\n50,119.397,119.397\n100,138.506,139.5"
# What no example shows.
RARE = {
    "dates": lambda: with_text("curve", DATES, measure=[{"reading": 9, "repeats": 2}]),
    "no header": lambda: with_text("air-gauge", "1,9\n2,8.1\n3,6.9\n4,6", measure=[{"reading": 7}]),
    "far off": lambda: with_text("heat-meter", FAR_OFF, field={"skip_hot_outlet": True}),
    "numbers": lambda: with_text(
        "gauge-block", "block,nominal,difference\n7,1,5\n,2,900\n,3,1", exclude=[3]
    ),
    "points": lambda: with_text(
        "calibration",
        "point,reference,indication\n1,5,5.1\n2,9,9\n3,9,9",
        exclude=[3],
        coverage={"cmc": 1},
    ),
    "head": lambda: linear("pressure").replace(head={"height_m": 1, "density": 1000}),
}


@pytest.mark.parametrize(("method", "name"), [*EXAMPLES, *(("", name) for name in RARE)])
def test_no_english_is_left_and_the_figures_are_the_same(method, name):
    """In Cyrillic, a Latin word is either the user's own or one that was not translated."""
    study = certifiable(method, name) if method else RARE[name]()
    english = issue(study)
    ukrainian = in_language(english, "uk", **IN_UKRAINIAN)
    table = study.readings
    typed = [*table.header, *(cell for row in table.rows for cell in row)] if table else []
    typed += re.findall(r'\b(?:name|unit|number|laboratory) = "(.*?)"', files.dumps(study))
    own = {word.lower() for word in words_in(" ".join(map(str, typed))) | NO_ENGLISH | {"Cgk"}}
    contents = Digital(ukrainian).root.iterfind(".//dcc:content", SPACES)
    for text in (" ".join(Printed(ukrainian).pieces), " ".join(each.text for each in contents)):
        assert not {word for word in words_in(text) if word.lower() not in own}

    def machines(made):
        return [
            each.text for each in Digital(made).root.iterfind(".//si:*", SPACES) if not len(each)
        ]

    on_paper, in_xml = numbers_in(Printed(english)), machines(english)
    for code in OTHERS:
        other = in_language(english, code)
        assert numbers_in(Printed(other)) == on_paper and machines(other) == in_xml


def test_only_our_own_numbers_get_commas():
    name = phrase("{quantity} at {place}", quantity="No. 1.5 {place}", place=figures("2.5 V"))
    polish = Language("pl", shipped_wording("pl"), has_commas=True)
    assert polish.say(joined([name, "", "3.5"], "; ")) == "No. 1.5 {place} dla 2,5 V; 3.5"


@pytest.mark.parametrize(
    ("entries", "k", "date"),
    [
        ({}, "2.00", "2026-04-12"),
        ({"language": "PL"}, "2,00", "12 kwietnia 2026"),
        ({"language": "de", "decimal_comma": False}, "2.00", "12. April 2026"),
        ({"language": ["en", "pl"]}, "2.00", "2026-04-12"),
        ({"language": ["pl", "en"]}, "2,00", "2026-04-12"),
    ],
)
def test_numbers_and_dates_follow_the_first_language(entries, k, date):
    printed = Printed(issue(linear("gauge-block"), **entries))
    assert printed.tables[0][0]["k"] == k and date in printed.text


def test_two_languages_on_paper_and_in_the_xml():
    made = issue(linear("calibration", "multimeter"), language=["pl", "en"])
    text, root = Printed(made).text, Digital(made).root
    assert "Świadectwo wzorcowaniaCalibration certificate" in text and "niezgodnyfail" in text
    name = root.find(".//dcc:quantity[@refType='basic_measurementError']/dcc:name", SPACES)
    assert [(each.get("lang"), each.text) for each in name] == [
        ("pl", "DC voltage, as found, zakres 6 V: błąd dla −5 V"),
        ("en", "DC voltage, as found, 6 V range: error at −5 V"),
    ]


@pytest.mark.parametrize("code", OTHERS)
def test_a_certificate_in_any_language_is_the_same_standard(code):
    english = issue(linear("calibration", "multimeter"))
    records = (dcc.xml(made) for made in (english, in_language(english, code)))
    one, other = (record_from_dcc(content, "c.xml", table="all") for content in records)
    assert one == other and one.calibration[0].range == 6


def test_a_laboratory_corrects_one_phrase():
    own = attached(catalogue(Deviation="Odchylenie"))
    made = issue(linear("gauge-block"), language="pl", translation=own)
    assert {"Odchylenie (nm)", "Długość nominalna (mm)"} <= Printed(made).tables[0][0].keys()
    assert not [code for code in codes(made.warnings()) if "translation" in code]
    assert "translation-unused" in codes(in_language(made, "de", translation=own).warnings())


def test_a_translation_in_a_code_page_is_refused():
    with refused("not in UTF-8"):
        Translation.of_file("own.po", catalogue(Deviation="Odchyłka").encode("iso-8859-2"))


def test_the_wording_comes_back_with_the_laboratorys_corrections(hand):
    user = on_example(hand, "gauge-block")
    user.do("tab", -1)
    user.edit("Download the wording")
    assert b'msgid "Deviation"\nmsgstr ""' in user.page.download[1]
    user.edit("certificate.translation", "own.po", catalogue(Deviation="Pkt 7.2").encode())
    user.edit("Download the wording")
    again = Translation.of_file(*user.page.download)
    assert again.catalogue.wording == {**shipped_wording("pl"), "Deviation": "Pkt 7.2"}
    made = issue(linear("gauge-block"), language="pl", translation=again.model_dump())
    assert "Pkt 7.2 (nm)" in Printed(made).tables[0][0]


def test_an_entry_for_no_phrase_is_named():
    own = attached(catalogue(Deviaton="Odchylenie").replace("\n", "\r\n"))
    made = issue(linear("gauge-block"), language="pl", translation=own)
    assert "translation-unknown" in codes(made.warnings())


def test_another_language_names_what_it_lacks():
    own = attached(catalogue("it_IT", Deviation="Scostamento"))
    made = issue(linear("gauge-block"), language="it", translation=own)
    assert Printed(made).tables[0][0]["k"] == "2,00" and "Scostamento" in Printed(made).text
    assert "translation-incomplete" in codes(made.warnings())
    assert Digital(made).find("dcc:mandatoryLangCodeISO639_1") == "it"


def test_a_translation_stays_text():
    seen = '</style></title><script>{{7*7}} {0.__class__} %s \\"; }'
    hostile = seen.replace("\\", "\\\\").replace('"', '\\"')
    wording = {template: f"{hostile} {template}" for template in shipped_wording("pl")}
    own = attached(catalogue(**wording))
    printed = Printed(made := issue(linear("calibration"), language=["pl", "en"], translation=own))
    assert "script" not in printed.tags and printed.content.count(b"</style>") == 1
    assert seen in printed.text and seen in Digital(made).text
    assert "7*7" not in printed.content.decode().partition("<style>")[2].partition("</style>")[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Deviation = Odchylenie", "own.po cannot be read as a .po file, in line 1"),
        (
            catalogue(Deviation="x") + "Odchylenie\n",
            "own.po cannot be read as a .po file, in line 6",
        ),
        (catalogue(Deviation="Odchylenie")[:-2], "in line 5"),
        (catalogue(Deviation='Tak zwane "odchylenie"'), "in line 5"),
        (catalogue(Deviation="x") + 'msgstr "y"', "in line 6"),
        (catalogue(Deviation="x") + 'msgid "Deviation"\nmsgstr "y"', "two entries with the same"),
        (catalogue(**{"pass": "Niezgodny"}), "same words for “pass” and “fail”"),
        (catalogue("", Deviation="x"), "does not name its language"),
        (catalogue(Deviation=" "), "has no translations"),
        (catalogue(**{"{range} range": "zakres {zakres}"}), r"line 4: .* which are: \{range\}"),
        (catalogue(Deviation="x" * 300_000), "own.po is larger than 300 kB"),
    ],
    ids=range(11),
)
def test_a_broken_translation_is_refused(text, message):
    with refused(message):
        attached(text)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<svg onload='alert(1)'/>", "logo.png is not a complete PNG or JPEG"),
        (b"GIF89a", "logo.png is not a complete PNG or JPEG"),
        (PNG[:40], "logo.png is not a complete PNG or JPEG"),
        (PNG.ljust(300_001, b"\0"), "logo.png is larger than 300 kB"),
    ],
    ids=range(4),
)
def test_a_logo_is_refused_by_name(content, message):
    with refused(message):
        Logo.of_file("logo.png", content)
    with refused(f"certificate.logo: {message}"):
        issue(
            linear("gauge-block"),
            logo={"name": "logo.png", "content": base64.b64encode(content).decode()},
        )


def test_named_files_are_saved_inside_the_study(tmp_path):
    largest = PNG.ljust(300_000, b"\0")
    (tmp_path / "logo.png").write_bytes(largest)
    (tmp_path / "own.po").write_text(catalogue(Deviation="Odchyłka długości"), "utf-8-sig")
    job, text = (
        tmp_path / "job.toml",
        files.dumps(linear("gauge-block").replace(certificate=ENTRIES)),
    )
    job.write_text(text + 'logo = "logo.png"\ntranslation = "own.po"\nlanguage = "pl"\n', "utf-8")
    study = labtools.load(job)
    with refused("logo.png"):
        labtools.save(study, tmp_path / "logo.png")
    printed = Printed(Issue.of(files.loads(files.study_bytes(study), "saved.toml").evaluate()))
    assert b'src="data:image/png;base64,' + base64.b64encode(largest) in printed.content
    assert "Odchyłka długości" in printed.text


def test_a_logo_goes_to_the_browsers_draft_once_and_not_with_each_slider_step(hand):
    user = on_example(hand, "gauge-block")
    user.do("tab", -1)
    user.edit("certificate.logo", "logo.png", PNG.ljust(300_000, b"\0"))
    user.do("tab", 0)
    kept, steps = KeptDraft(user.page), []
    for length in ("50", "60"):
        user.edit("nominal_mm", length)
        steps.append(kept.description())
    assert steps[0]["table"] == steps[1]["table"] and len(steps[1]["study"]) < 5000
    whole = files.loads(steps[1]["study"].encode() + kept.table()[1], "draft.toml")
    assert (whole.nominal_mm, len(whole.certificate.logo.content)) == (60, 400_000)
