"""A limit has the decimals that were typed."""

import pytest

import protocol_runner
from tests.helpers import loaded, protocol_text, refused, result_of
from tests.unit.formulas.studies import result

EACH = "method: each_result, sample: R"


@pytest.mark.parametrize(
    ("limits", "decimals", "needed"),
    [
        ("{upper: 0.10}", 1, 2),
        ("{lower: 98.0}", 0, 1),
        ("{lower: 95, upper: 105.0}", 0, 1),
        ("{upper: =0.10}", 1, 2),
    ],
)
def test_a_test_cannot_round_to_fewer_decimals_than_its_limit_has(limits, decimals, needed):
    text = protocol_text(f"{EACH}, limits: {limits}, decimals: {decimals}")
    assert f"write `decimals: {needed}`" in refused(loaded, text)
    assert (
        loaded(text.replace(f"decimals: {decimals}", f"decimals: {needed}")).tests[0].criterion.decimals
        == needed
    )


def test_a_percentage_counts_the_decimals_before_its_sign():
    test = "method: cv, rule: sample_based, sample: R, limits: {upper: 2.0%}, decimals: "
    assert "`decimals: 1`" in refused(loaded, protocol_text(test + "0"))
    assert loaded(protocol_text(test + "1")).tests[0].criterion.places == 3


def test_other_limits_and_margins_count_too():
    other = "by: [G], limits: {upper: 0.2}, limits_for: [{where: {G: a}, limits: {upper: 0.10}}], decimals: 1"
    margin = "method: mean, rule: sample_based, sample: R, reference_value: 5, margin: 2.0, decimals: 0"
    for test in (f"{EACH}, {other}", margin):
        assert "more coarsely" in refused(loaded, protocol_text(test))


@pytest.mark.parametrize(("limit", "applied"), [("0.10", None), ("0.1", 1)])
def test_default_decimals_do_not_apply_to_a_finer_limit(limit, applied):
    text = protocol_text(f"{EACH}, limits: {{upper: {limit}}}").replace("{data: d}", "{data: d, decimals: 1}")
    assert loaded(text).tests[0].criterion.decimals == applied


def test_a_limit_of_one_decimal_still_rounds():
    assert (
        result_of(f"{EACH}, limits: {{upper: 0.1}}, decimals: 1", table="R\n0.14\n0.02\n").verdict == "pass"
    )


@pytest.mark.parametrize(("typed", "verdict"), [("0.10", "error"), ("0.1", "pass")])
def test_a_limit_keeps_its_decimals_from_the_execution_file_or_from_a_cell(typed, verdict):
    table = "No,R\n1,0.14\n2,0.02\n"
    given = result(
        None,
        table,
        f"{EACH}, limits: {{upper: =L}}, decimals: 1",
        constants="L: ",
        execution=f"constants: {{L: {typed}}}",
    )
    looked_up = result(
        None,
        table,
        f"{EACH}, limits: {{upper: '=only(o.L, o.P = \"b\")'}}, decimals: 1",
        o=f"P,L\na,0.125\nb,{typed}\n",
    )
    assert (given.verdict, looked_up.verdict) == (verdict, verdict)


def test_a_constant_keeps_its_decimals():
    text = protocol_text(f"{EACH}, limits: {{upper: =L}}, decimals: 1", more="constants: {L: 0.10}\n")
    assert "`decimals: 2`" in refused(loaded, text)


def test_a_float_from_python_has_no_typed_decimal():
    keys = {"n": 6, "true_value": 99, "sd": 1, "rule": "sample_based", "decimals": 0}
    whole, as_float = (
        protocol_runner.pass_probability("mean", limits={"lower": at}, **keys) for at in (98, 98.0)
    )
    # The mean must reach 97.5, which is 3.674 standard errors below the truth.
    assert whole == as_float == pytest.approx(0.99988, abs=1e-5)
