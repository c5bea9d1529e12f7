"""Constants say what they are, and a value that cannot be right is refused."""

import pytest

from tests.helpers import loaded, refused
from tests.unit.formulas.studies import study, text_of, values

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


PURITY = "P: {unit: mg/mg, description: From the certificate., range: {lower: 0.9, upper: 1}}"


@pytest.mark.parametrize(("typed", "value"), [("0.998", 0.998), ("99.8%", 0.998), ("1", 1), ("0.9", 0.9)])
def test_a_value_within_the_range_is_used(typed, value):
    assert values("=X * P", TABLE, constants=PURITY, execution=f"constants: {{P: {typed}}}") == [
        value,
        2 * value,
    ]


@pytest.mark.parametrize("typed", ["99.8", "0.89", "0.998%"])
def test_a_value_outside_the_range_is_refused_where_it_was_typed(typed):
    said = refused(study, "=X * P", TABLE, constants=PURITY, execution=f"constants: {{P: {typed}}}")
    assert said.startswith("e.yaml:2:13: 'P' must be from 0.9 to 1 mg/mg")
    assert typed in said


def test_the_protocols_own_values_and_formulas_are_held_to_their_ranges():
    assert "but it is 3;" in refused(loaded, text_of("=X", constants="K: {value: 3, range: {upper: 2}}"))
    from_data = "K: {value: '=sum(d.X)', range: {upper: 2}}"
    assert "sum(d.X), which is 3;" in refused(study, "=X * K", TABLE, constants=from_data)
    assert "swapped" in refused(loaded, text_of("=X", constants="K: {range: {lower: 2, upper: 1}}"))


def test_a_constant_in_percent_takes_no_second_percent_sign():
    said = refused(
        study, "=X * P / 100", TABLE, constants="P: {unit: '%'}", execution="constants: {P: 99.8%}"
    )
    assert "write the number without its %" in said


def test_both_documents_give_the_unit_and_the_description(bench):
    bench.write("d.csv", TABLE)
    constants = f"{PURITY}, V: {{value: 200, unit: mL}}"
    bench.write("protocol.yaml", text_of("=X * P * V", constants=constants, source={"path": "d.csv"}))
    bench.write("e.yaml", "format: 1\nconstants: {P: 0.998}")
    planned = (bench.make("plan") / "protocol.html").read_text()
    reported = (bench.make("run", "html", "--execution", "e.yaml") / "report.html").read_text()
    for text in (planned, reported):
        assert "200 mL" in text
        assert "From the certificate. From the execution file." in text
        assert "It must be from 0.9 to 1 mg/mg." in text
    assert "0.998 mg/mg" in reported
