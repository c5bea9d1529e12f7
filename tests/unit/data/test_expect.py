"""A protocol states its design, and other data get no verdict."""

import pytest

from tests.helpers import EXAMPLES, MEAN, evaluated, html_text, loaded, protocol_text, refused, result_of

FULL = "Run,Level,Y\n" + "".join(
    f"{run},{level},{y}\n" for run in (1, 2) for level in ("Low", "High") for y in (4, 5, 7)
)
HOLE = FULL.partition("2,High")[0]
TEST = "method: mean, sample: Y, limits: {upper: 99}"


@pytest.mark.parametrize(
    "keys",
    [
        "expect: {n: 12}",
        "expect: {n: {lower: 12}}",
        "expect: {n: {lower: 3, upper: 12}}",
        "by: [Run, Level], expect: {n: 3, levels: {Run: 2, level: [high, LOW]}}",
        "by: Run, expect: {n: 6, levels: {Run: [1.0, 2], Level: 1}}",
    ],
)
def test_data_as_expected_are_evaluated(keys):
    assert result_of(f"{TEST}, {keys}", table=FULL).verdict == "pass"


@pytest.mark.parametrize(
    ("keys", "table", "reason"),
    [
        ("expect: {n: 11}", FULL, "expected 11 results, found 12 in Y"),
        ("expect: {n: {lower: 13}}", FULL, "expected at least 13 results, found 12"),
        ("expect: {n: {upper: 2}}", FULL, "expected at most 2 results"),
        ("expect: {n: 12}", FULL.replace(",7", ",", 1), "found 11"),
        ("by: Run, expect: {n: 6}", HOLE, "found 3 in Y for Run 2"),
        ("expect: {levels: {Run: 3}}", FULL, "expected at least 3 levels of Run, found 2"),
        ("expect: {levels: {Run: 3}}", f"{FULL}3,Low,\n", "found 2"),
        ("expect: {levels: {Level: [Low]}}", FULL, "expected Level to be 'Low', found 'Low' and 'High'"),
        ("by: Level, expect: {levels: {Level: [Low, Mid, High]}}", FULL, "'Mid'"),
        ("by: [Run, Level], expect: {levels: {Run: 2, Level: 2}}", HOLE, "(Run 2, Level High)"),
        ("by: [Run, Level], expect: {n: 3}", HOLE, "(Run 2, Level High)"),
        (
            "by: [Run, Level], expect: {levels: {Run: 2, Level: 2}}",
            "Run,Level,Y\n1,Low,4\n1,Low,5\n2,High,4\n2,High,5\n",
            "(Run 1, Level High) or (Run 2, Level Low)",
        ),
    ],
)
def test_other_data_are_an_error_that_says_what_was_found(keys, table, reason):
    result = result_of(f"{TEST}, {keys}", table=table)
    assert {check.verdict for check in result.checks} == {"error"}
    assert result.reason.count(reason) == 1


def test_n_holds_for_each_sample():
    test = (
        "method: mean_difference, test: {column: Y, where: {Run: 2}}, reference: {column: Y, where: {Run: 1}}"
    )
    assert "found 3 in Y (Run: 2)" in result_of(f"{test}, margin: 9, expect: {{n: 6}}", table=HOLE).reason


def test_samples_that_share_levels_must_each_have_them():
    test = (
        "method: mean_difference, test: {column: Y, where: {Run: 2}}, reference: {column: Y, where: {Run: 1}}"
    )
    test += ", margin: 9, expect: {levels: {Run: 2, Level: 2}}"
    assert "found 1 ('Low') in Y (Run: 2)" in result_of(test, table=HOLE).reason
    assert (
        result_of(test, table=FULL).verdict
        == result_of(test, table=HOLE.replace("2,Low", "2,Mid")).verdict
        == "pass"
    )


def test_an_exclusion_is_not_blamed_for_a_design_that_is_wrong_without_it():
    execution = "exclusions: [{data: d, where: {Run: 1, Level: Low, Y: 7}, reason: Spilt}]"
    for n, verdict in ((20, "error"), (12, "pass")):
        result = result_of(f"{TEST}, expect: {{n: {n}}}", table=FULL, execution=execution)
        assert (result.verdict, result.with_excluded.verdict) == ("error", verdict)


def test_averages_and_written_values_count_as_the_method_gets_them():
    averaged = TEST.replace("Y", "{column: Y, average_by: [Run, Level]}")
    assert result_of(f"{averaged}, rule: sample_based, expect: {{n: 3}}", table=FULL).reason.startswith(
        "expected 3 results, found 4"
    )
    assert result_of(f"{MEAN}, expect: {{n: 4}}").verdict == "error"


def test_a_retest_in_place_of_an_excluded_result_still_shows_what_that_result_does():
    result = result_of(
        "method: each_result, sample: Y, limits: {lower: 3}, expect: {n: 2}",
        table="No,Y\n1,1\n2,4\n3,5\n",
        execution="exclusions: [{data: d, where: {No: 1}, reason: Spilt}]",
    )
    assert (result.verdict, result.with_excluded.verdict) == ("pass", "fail")


def test_a_hole_in_a_grid_warns_but_a_nested_design_does_not():
    def codes(table):
        return [warning.code for warning in result_of(f"{TEST}, by: [Run, Level]", table=table).warnings]

    assert "missing_group" in codes(HOLE)
    assert "missing_group" not in codes(FULL)
    assert "missing_group" not in codes(FULL.replace("2,Low", "2,Lower").replace("2,High", "2,Higher"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("expect: {}", "give n, levels or both"),
        ("expect: {n: 0}", "at least 1"),
        ("expect: {n: 2.5}", "whole number"),
        ("expect: {n: {lower: 6, upper: 3}}", "swapped"),
        ("expect: {levels: {Level: Low}}", "a list of labels"),
        ("expect: {levels: {Level: 3}}", "no sample is a column"),
    ],
)
def test_a_faulty_expectation_is_refused(keys, message):
    assert message in refused(loaded, protocol_text(f"{MEAN}, {keys}"))


def test_a_level_needs_its_column():
    assert "has no column 'Day'" in refused(evaluated, f"{TEST}, expect: {{levels: {{Day: 2}}}}", table=FULL)


def test_every_study_to_start_from_states_its_design():
    protocols = [loaded(path.read_bytes()) for path in EXAMPLES.glob("*/protocol.yaml")]
    assert [test.id for protocol in protocols for test in protocol.tests if not test.expect.size] == []


def test_the_documents_state_what_is_expected_and_what_was_obtained(bench):
    bench.write("d.csv", FULL)
    test = f"{TEST}, by: Run, expect: {{n: 6, levels: {{Run: 2, Level: [Low, High]}}}}"
    bench.write("protocol.yaml", protocol_text(test, source="d.csv"))
    stated = "6 results in each sample, for each Run; at least 2 levels of Run; Level Low and High."
    assert stated in html_text(bench.make("plan") / "protocol.html")
    first_page = html_text(bench.make() / "report.html").partition("Test 1.")[0]
    assert "· 6 results, for each Run" in first_page
    bench.write("d.csv", HOLE)
    bench("run", "protocol.yaml", "--formats", "html")
    first_page = html_text(bench.path / "runs/P-1/run-0002/report.html").partition("Test 1.")[0]
    assert "expected 6 results, found 3 in Y for Run 2" in first_page
