import base64
import random
import zlib

import pytest

import labtools
from labtools.study import files as studies
from labtools.study import links
from tests.helpers import refused

STUDY = b'format = 1\nmethod = "gauge-block"\nnominal_mm = 25\n'


def as_link(content):
    return base64.urlsafe_b64encode(zlib.compress(content)).rstrip(b"=")


def test_a_link_is_the_study_file_in_zlib_and_base64():
    assert links.unpacked(as_link(STUDY)) == STUDY
    study = labtools.example("curve", "load-cell")
    text = links.packed(studies.study_bytes(study))
    assert text.replace("-", "").replace("_", "").isalnum()
    assert links.unpacked(text.encode()) == studies.study_bytes(study)


@pytest.mark.parametrize(
    "text", [b"", b"%%%", "ü".encode(), as_link(STUDY)[:-3], as_link(STUDY)[1:]]
)
def test_a_damaged_link_is_refused(text):
    with refused("cut short or damaged"):
        links.unpacked(text)


def test_the_limits_hold_both_ways():
    assert len(links.unpacked(as_link(bytes(200_000)))) == 200_000
    for content in (bytes(200_001), random.Random(1).randbytes(6100)):
        with refused("Use Save"):
            links.packed(content)
        with refused("more than a small study"):
            links.unpacked(as_link(content))
