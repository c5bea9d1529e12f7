"""From tables to samples: filters, pairs, averages, groups and exclusions."""

import numpy as np
import pandas as pd
import pytest

from tests.helpers import check_of, evaluated, refused, result_of

LONG = """Item,Way,Level,Y
1,a,1.0,10.1
1,A,1,10.3
2,A,2,20
3,A,2,30
3,B,2,30.5
1,B,1,10.0
2,B,2,NA
4,B,1,40
5,A,1,50
5,B,1,51
"""
A, B = "{column: Y, where: {Way: A}}", "{column: Y, where: {Way: B}}"
PAIRED = f"method: paired_difference, test: {B}, reference: {A}, pair_by: Item, margin: 9"
ALL_A = f"method: mean, sample: {A}, limits: {{upper: 100}}"


def left_out(results):
    [part] = results.tests[0].parts
    return {
        (left.reason, *results.study.tables["d"].rows[left.indices].tolist()) for left in part.group.left_out
    }


def test_pairs_are_found_by_key_with_replicates_averaged_and_the_incomplete_listed():
    results = evaluated(PAIRED, table=LONG)
    assert results.tests[0].checks[0].estimate == pytest.approx((-0.2 + 0.5 + 1) / 3)
    assert left_out(results) == {("missing result", 8), ("incomplete pair", 9), ("incomplete pair", 4)}


def test_a_gap_in_one_column_takes_out_its_row_and_shifts_nothing():
    results = evaluated(
        "method: paired_difference, test: T, reference: R, margin: 9", table="T,R\n1,\n20,21\n,30\n40,42\n"
    )
    assert results.tests[0].checks[0].estimate == -1.5
    assert len(left_out(results)) == 4


def test_a_shorter_column_has_simply_ended():
    results = evaluated(
        "method: mean_difference, test: T, reference: R, margin: 9",
        table="T,R\n1,2\n3,4\n5,\n",
        source="{missing: refuse}",
    )
    assert (results.tests[0].checks[0].estimate, left_out(results)) == (0, set())


def test_averages_count_once():
    check = check_of(
        "method: mean, sample: {column: Y, where: {Way: A}, average_by: Item}, limits: {upper: 99}",
        table=LONG,
    )
    assert (check.estimate, check.statistics["df"]) == ((10.2 + 20 + 30 + 50) / 4, 3)


def test_averaged_thirds_are_still_judged_in_decimal():
    table = {
        "Item": [1, 1, 1, 2, 2, 2],
        "T": [1.1, 1.2, 1.2, 7.1, 7.1, 7.3],
        "R": [1.0, 1.1, 1.1, 7.0, 7.0, 7.2],
    }
    assert (
        "no spread"
        in result_of(
            "method: paired_difference, test: T, reference: R, pair_by: Item, margin: 9", table=table
        ).reason
    )


def test_by_repeats_the_checks_and_all_must_pass():
    result = result_of(f"method: each_result, sample: {A}, by: Level, limits: {{upper: 40}}", table=LONG)
    assert [(check.by["Level"], check.estimate) for check in result.checks] == [
        ("1.0", 10.1),
        ("1.0", 50),
        ("2", 20),
        ("2", 30),
    ]
    assert result.verdict == "fail"


def test_a_group_that_lacks_one_sample_is_an_error_not_a_gap():
    result = result_of(
        f"method: mean_difference, test: {B}, reference: {A}, by: Level, margin: 99", table=LONG
    )
    assert [check.verdict for check in result.checks] == ["error", "pass"]


@pytest.mark.parametrize(
    ("where", "message"),
    [("Way: C", "it has 'a' and 'B'"), ("Way: [A, C]", "has 'C' in"), ("Item: 01", "'1', '2'")],
)
def test_a_value_that_matches_nothing_lists_those_there_are(where, message):
    assert message in refused(
        evaluated, f"method: sd, sample: {{column: Y, where: {{{where}}}}}, limits: {{upper: 9}}", table=LONG
    )


def test_a_mistyped_label_does_not_vanish():
    [warning] = result_of(ALL_A, table="Way,Y\nA,1\nA,2\nAa,3\n").warnings
    assert "Way 'Aa' (row 4)" in warning.message


def test_merged_labels_are_refused_until_the_protocol_says_to_fill_them_down():
    table = "Way,Y\nA,1\n,2\n,6\nB,9\n"
    assert "`empty_labels`" in refused(evaluated, ALL_A, table=table)
    assert check_of(ALL_A, table=table, source="{empty_labels: fill_down}").estimate == 3


def test_results_are_never_compared_with_themselves():
    assert "both hold the result in row 2" in refused(
        evaluated, f"method: mean_difference, test: {A}, reference: Y, margin: 9", table=LONG
    )


def test_an_event_is_1_or_0():
    assert "'2' is no event" in refused(
        evaluated, "method: rate, sample: {column: Y, event: Level}, limits: {upper: 1}", table=LONG
    )


def test_an_exclusion_shows_its_effect_on_the_verdict():
    execution = "exclusions: [{data: d, where: {Item: 5}, reason: Cracked vial}]"
    result = result_of(
        f"method: each_result, sample: {A}, limits: {{upper: 40}}", table=LONG, execution=execution
    )
    assert (result.verdict, result.with_excluded.verdict, result.with_excluded.checks[1].estimate) == (
        "pass",
        "fail",
        50,
    )
    assert result.warnings[0].code == "exclusions_decide"


def test_an_excluded_cell_need_not_be_a_number():
    result = result_of(
        ALL_A,
        table="No,Way,Y\n1,A,1\n2,A,2\n3,A,lost\n",
        execution="exclusions: [{data: d, where: {No: 3}, reason: Lost}]",
    )
    assert (result.verdict, result.with_excluded.verdict) == ("pass", "error")


@pytest.mark.parametrize(
    ("exclusion", "message"),
    [
        ("where: {Item: 9}, reason: x", "no row"),
        ("where: {Item: 1}", "'reason' is missing"),
        ("where: {Item: 1}, reason: ' '", "some text"),
    ],
)
def test_an_exclusion_needs_a_row_and_a_reason(exclusion, message):
    assert message in refused(
        evaluated, ALL_A, table=LONG, execution=f"exclusions: [{{data: d, {exclusion}}}]"
    )


@pytest.mark.parametrize(
    "table",
    [
        {"Y": [46.4, None, "46.6"]},
        {"Y": np.array([46.4, np.nan, 46.6], dtype=np.float32)},
        pd.DataFrame({"Y": [46.4, None, 46.6]}, dtype="float32"),
        pd.DataFrame({"Y": [46.4, pd.NA, 46.6]}, dtype="Float64"),
    ],
)
def test_tables_from_python(table):
    assert check_of("method: mean, sample: Y, limits: {upper: 99}", table=table).estimate == 46.5


@pytest.mark.parametrize("table", [[1, 2], {"Y": 5}, {"Y": [1, np.inf]}, {"Y": [True, False]}])
def test_what_is_no_table_of_numbers_is_refused(table):
    assert refused(evaluated, "method: mean, sample: Y, limits: {upper: 99}", table=table)


def test_a_semicolon_in_an_excluded_cell_does_not_cut_the_reason_short():
    table = 'No,R\n1,99.1\n2,"97.1; vial cracked"\n3,99.4\n4,99.0\n'
    execution = "exclusions: [{data: d, where: {No: 2}, reason: Cracked}]"
    found = result_of("method: mean, sample: R, limits: {lower: 90}", table=table, execution=execution)
    assert "'97.1; vial cracked' is not a number" in found.with_excluded.reason
