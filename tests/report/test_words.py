import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrel.report.words import number, one_line, percent, printable, shortened


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (10.25, "10.25"),
        (0.6568085706, "0.6568"),
        (25754.2016, "25754"),
        (9999.7, "10000"),
        (-0.0, "0"),
        (1.025e-8, "1.025e-8"),
        (3e15, "3e15"),
        (0.999987, "0.999987"),
        (1 - 1e-16, "1"),
        (math.inf, "inf"),
        (math.nan, ""),
    ],
)
def test_numbers(value, text):
    assert number(value) == text


@pytest.mark.parametrize(
    ("share", "text"),
    [(0.8, "80%"), (0.5625, "56.3%"), (1, "100%"), (-1e-17, "0%"), (0.0003, "0.03%"), (0.99996, "99.996%")],
)
def test_shares(share, text):
    assert percent(share) == text


@given(st.floats(-1e300, 1e300))
def test_a_number_reads_back_to_four_digits(value):
    assert float(number(value)) == pytest.approx(value, rel=5.001e-4, abs=0)


@given(st.floats(1e-9, 1 - 1e-9))
def test_only_none_and_all_look_like_none_and_all(share):
    shown = float(percent(share).removesuffix("%"))
    assert 0 < shown < 100
    assert shown == pytest.approx(100 * share, abs=0.0501)


def test_control_codes_are_spelt_out():
    assert printable("a\x1b[31m\x9b\u202e\r\nб") == "a\\x1b[31m\\x9b\\u202e\\r\nб"


@given(st.text(st.characters(max_codepoint=0xA0)))
def test_one_line_has_no_control_code(text):
    assert not any(ord(c) < 32 or 127 <= ord(c) < 160 for c in one_line(text))


def test_shortened_names_keep_the_end_that_tells_them_apart():
    assert shortened("Northern depot, wheel bearings, lot 17", 18) == "Northern de…lot 17"
