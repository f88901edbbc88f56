"""Drawings and measured values. The coaxiality's u is the slides'; a distance's is MPE/λ."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import labtools
from labtools.base.presentation import Tabular
from labtools.documents.xlsx import as_xlsx
from labtools.study import files as studies
from labtools.views import common
from labtools.views.outline import remarks_on
from labtools.workbooks.cmm import views
from labtools.workbooks.cmm.kinds import KINDS
from tests.helpers import linear, refused, study, table, with_code

MACHINE = {"mpe_constant_um": 2, "mpe_um_per_m": 4, "divisor": 3}
HEADER = "name,kind,point,x,y,z,nominal,tolerance,lower,upper,measured\n"
BORE = "Bore,coaxiality,A,100,100,100,,0.05,,,0.012\n,,B,130,100,100,,,,,\n,,S,210,100,100,,,,,\n"
LENGTH = "Length,distance,A,0,0,0,300,,-0.01,0.02,300.0037\n,,B,300,0,0,,,,,\n"
ASSUMED = "drawing-assumption"
EVERY_KIND = {c.kind: c.points for c in linear("cmm", "every-kind").characteristic}


@pytest.fixture
def drawn(tmp_path):
    def from_file(content, name="part.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return labtools.new_study("cmm", machine=MACHINE, drawing=tmp_path / name)

    return from_file


def test_the_measured_value_is_decided_on_and_the_points_give_u(drawn):
    evaluation = drawn(HEADER + BORE + LENGTH.replace("300.0037", "300.031")).evaluate()
    bore, length = evaluation.results
    assert (bore.value, length.value) == (12, 300031)
    assert (bore.u, length.u) == approx((3.797, (2 + 4 * 0.3) / 3), abs=5e-4)
    assert (bore.decision, length.decision, evaluation.warnings) == ("pass", "fail", [])


@pytest.mark.parametrize("kind", KINDS)
def test_a_measured_value_changes_no_kinds_u(kind):
    own = {"kind": kind, "points": EVERY_KIND[kind]}
    plain = study("cmm", machine=MACHINE, characteristic=[own]).evaluate().result
    is_angle = plain.unit == "arcsec"
    value = (plain.value if KINDS[kind].group == "Size" else 0) + 90
    own["measured_deg" if is_angle else "measured_mm"] = value / (3600 if is_angle else 1000)
    measured = study("cmm", machine=MACHINE, characteristic=[own], monte_carlo={"trials": 20_000})
    result = measured.evaluate().result
    assert (result.value, result.u) == approx((value, plain.u), rel=1e-12)
    assert (result.monte_carlo.mean - value, result.monte_carlo.u) == approx(
        (0, plain.u), abs=0.04 * plain.u
    )


def test_a_measured_run_out_is_judged():
    own = {"kind": "radial-runout", "points": EVERY_KIND["radial-runout"], "tolerance_um": 20}
    results = study("cmm", machine=MACHINE, characteristic=[own, own | {"measured_mm": 0.04}])
    assert [result.decision for result in results.evaluate().results] == [None, "fail"]


def test_people_read_a_size_in_millimetres_and_programs_in_micrometres(drawn):
    evaluation = drawn(HEADER + LENGTH).evaluate()
    result = evaluation.result
    assert "(300.0037 ± 0.0021) mm" in result.sentence
    assert common.limits_text(result) == "299.99 to 300.02 mm"
    assert views.part(evaluation).rows[0][1].text == "300.0037"
    assert common.decision(evaluation)[0].traces[-1]["x"] == approx([300.0037], abs=1e-9)
    stated = evaluation.to_json()["results"][0]
    assert (stated["value"], stated["unit"]) == (300003.7, "µm") and "± 2.1) µm" in stated["text"]


def test_a_tolerance_that_is_too_tight_for_the_machine_is_marked(drawn):
    part = drawn(HEADER + BORE + LENGTH)  # U is 7.6 of 50 µm, and 2.1 of 30 µm
    for limit, marks in ((20, [None, None]), (10, [views.TOO_TIGHT, None])):
        evaluation = part.replace({"view.marked_above": limit}).evaluate()
        assert [row[-1] for row in views.part(evaluation).rows] == marks
    assert with_code(remarks_on(evaluation), "machine-too-coarse")[0].endswith(": Bore.")


@pytest.mark.parametrize(
    "text",
    [
        "Merkmal;Art;Punkt;X;Y;Z;Soll;Unteres Abmaß (µm);Oberes Abmaß (µm);Ist\n"
        "Length;Distance;a;0;0;0;300;-10;20;300,0037\nLength;Distance;b;300;0;0;300;-10;20;300,0037",
        "Cover, issue B\n\nname,kind,point,x (m),y (m),z (m),nominal,lower,upper,measured\n"
        "Length,distance,B,0.3,0,0,,,,\n,,A,0,0,0,Ø300,-0.01,0.02,300.0037",
    ],
)
def test_a_drawing_as_other_people_write_it(drawn, text):
    assert drawn(text) == drawn(HEADER + LENGTH)


def test_a_symmetric_tolerance_and_one_that_is_an_upper_deviation(drawn):
    length = LENGTH.replace(",-0.01,0.02", "+/-0.015,,")
    bore = BORE.replace(",0.05,,", "0,,0,0.05")
    first, second = drawn(HEADER + length + bore).characteristic
    assert (first.deviations, second.tolerance_um) == ((-15, 15), 50)


@st.composite
def characteristics(draw):
    kind = KINDS[key := draw(st.sampled_from(list(KINDS)))]
    unit, small = (
        "deg" if kind.model.shape == "angle" else "mm",
        st.integers(0, 9000).map(lambda n: n / 10),
    )
    size = st.integers(1, 1_800_000).map(lambda n: n / 10_000)
    names = ["", "Bore", "007", "1.50", "Total", "=A1", "Mean", "ø 12; H7", "# 3", "kind"]
    own = {"kind": key, "name": draw(st.sampled_from(names)), "points": EVERY_KIND[key]}
    own[f"measured_{unit}"] = draw(st.none() | size)
    if kind.group == "Size" or kind.use == "position":
        own[f"nominal_{unit}"] = draw(size)
    if kind.group == "Size":
        own["deviations"] = draw(st.none() | st.tuples(small.map(lambda x: -x), small))
    else:
        own["tolerance_um"] = draw(st.none() | small)
    return own


@given(listed=st.lists(characteristics(), min_size=1, max_size=5))
def test_a_drawing_written_out_and_read_back_is_the_same(tmp_path_factory, listed):
    part, folder = (
        study("cmm", machine=MACHINE, characteristic=listed),
        tmp_path_factory.getbasetemp(),
    )
    written = part.to_drawing()
    (folder / "part.xlsx").write_bytes(as_xlsx([Tabular("Drawing", written.header, written.rows)]))
    drawn = part.replace(characteristic=[each | {"nominal_points": True} for each in listed])
    assert part.replace(drawing=folder / "part.xlsx") == drawn
    assert part.replace(drawing=written.to_frame()) == drawn


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (BORE.replace(",S,", ",K,"), 'row 4, column "point": Coaxiality has no point "K"'),
        (BORE.replace(",S,", ",B,"), "row 4.*B is in row 3 too"),
        (BORE[: BORE.index(",,S")], "row 2.*Bore: Coaxiality also needs the point S"),
        (BORE.replace("coaxiality", "coaxial"), 'row 2.*Did you mean "coaxiality"'),
        (BORE.replace("coaxiality", ""), "row 2.*begins with its kind"),
        (BORE.replace("130,100", "130,"), 'row 3, column "y": the cell is empty'),
        (BORE.replace("130", "13O"), 'row 3, column "x": "13O" is not a number'),
        (BORE.replace("0.012", "-0.012"), 'row 2, column "measured".*too small'),
        (BORE.replace("0.05,,", ",-0.02,0.02"), "row 2.*has one tolerance"),
        (LENGTH.replace("0,0,,,,,", "0,0,301,,,,"), 'row 3, column "nominal".*differs from row 2'),
        (LENGTH.replace(",-0.01,0.02", "0.03,,"), "row 2.*a lower and an upper deviation"),
        (LENGTH.replace("-0.01", ""), 'row 2, column "lower".*both deviations'),
        (LENGTH.replace("-0.01,0.02", "299.99,300.02"), "looks like a limit"),
        (LENGTH.replace("-0.01,0.02", "0.02,-0.01"), "row 2.*Swap them"),
        (LENGTH * 1001, "more than 1,000 characteristics"),
    ],
    ids=lambda text: text[-25:],
)
def test_refusals(drawn, rows, message):
    with refused(message):
        drawn(HEADER + rows)


@pytest.mark.parametrize(
    ("text", "code", "detail"),
    [
        (HEADER + BORE.replace("0.012", "12"), "implausible-deviation", "12 mm"),
        (HEADER + LENGTH.replace("-0.01,0.02", "-10,20"), "implausible-tolerance", "30 mm"),
        (HEADER + LENGTH.replace("300.0037", "0.0037"), "measured-differs-from-points", "300 mm"),
        (HEADER.replace("measured", "mesuré") + LENGTH, ASSUMED, '"mesuré"'),
        (HEADER.replace("\n", ",Wert\n") + LENGTH.replace("\n", ",300.2\n"), ASSUMED, '"Wert"'),
        (HEADER.replace("tolerance", "tolerance (in)") + BORE, ASSUMED, '"z" and "measured"'),
        (HEADER.replace("upper", "upper (µm)") + LENGTH, ASSUMED, '"lower"'),
        (HEADER + LENGTH + "\nChecked by,JK", ASSUMED, "row 5"),
        ("All lengths in inch\n" + HEADER + LENGTH, ASSUMED, '"in"'),
    ],
)
def test_a_mistake_is_warned_of_and_stays_so_when_saved(drawn, text, code, detail):
    saved = studies.loads(studies.study_bytes(drawn(text)), "part.toml")
    (said,) = saved.evaluate().messages
    assert said.code == code and detail in said


def test_a_study_names_its_drawing_and_is_saved_with_the_characteristics(tmp_path):
    (tmp_path / "part.csv").write_text(HEADER + BORE)
    text = 'format = 1\nmethod = "cmm"\ndrawing = "part.csv"\nmachine = { mpe_constant_um = 2 }\n'
    (path := tmp_path / "part.toml").write_text(text)
    saved = studies.dumps(labtools.load(path))
    assert "measured_mm = 0.012" in saved and "drawing" not in saved
    with refused("Load the drawing's table"):
        studies.loads(text.encode(), "part.toml")
    path.write_text(text + '[[characteristic]]\nkind = "distance"')
    with refused("characteristic: drawing takes the place of this"):
        labtools.load(path)


@pytest.mark.parametrize("header", ["nominal,measured", "length (mm),actual (mm)"])
def test_a_length_test_of_measured_lengths(header):
    rows = table(f"{header}\n250,250.0015\n500,499.998")  # half of the MPE, each
    assert linear("cmm", "housing").replace(readings=rows).evaluate().details["divisor"] == approx(
        2
    )
