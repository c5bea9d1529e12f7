"""Constants say what they are, and a value that cannot be right is refused."""

import pytest

from tests.formulas.studies import text_of
from tests.helpers import loaded, refused

TABLE = "No,X\n1,1\n2,2\n"


@pytest.mark.parametrize(
    "text",
    [
        text_of("=X * K", constants="K: '120,000'"),
        text_of("=X * 120,000"),
        text_of("=X").replace("upper: 1e50", "upper: '120,000'"),
    ],
)
def test_a_comma_before_three_digits_gets_both_readings(text):
    said = refused(loaded, text)
    assert "write 120000 if the comma separates thousands, or 120.000 if it is the decimal mark" in said


def test_other_commas_have_one_reading():
    assert "write a point" in refused(loaded, text_of("=X * K", constants="K: '0,125'"))
    assert "write 1200000" in refused(loaded, text_of("=X * K", constants="K: '1,200,000'"))
