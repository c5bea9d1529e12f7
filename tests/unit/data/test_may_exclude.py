"""`may_exclude` allows for an exclusion, and still catches a lost row."""

import pytest

from tests.helpers import loaded, protocol_text, refused, result_of

EXPECT = "expect: {n: 4, may_exclude: 1}"
MEAN = f"method: mean, sample: R, limits: {{lower: 0}}, {EXPECT}"


def excluding(column, *labels):
    entries = ", ".join(f"{{data: d, where: {{{column}: {label}}}, reason: Spilt}}" for label in labels)
    return f"exclusions: [{entries}]"


@pytest.mark.parametrize(
    ("rows", "excluded", "verdict"),
    [
        (4, [], "pass"),
        (4, [2], "pass"),
        (5, [2], "pass"),
        (3, [], "error"),
        (3, [2], "error"),
        (4, [2, 3], "error"),
        (6, [2, 3], "error"),
        (5, [], "error"),
    ],
)
def test_only_an_exclusion_explains_a_result_that_is_not_there(rows, excluded, verdict):
    table = "No,R\n" + "".join(f"{number},{50 + number}\n" for number in range(1, rows + 1))
    assert result_of(MEAN, table=table, execution=excluding("No", *excluded)).verdict == verdict


def test_an_empty_cell_is_no_exclusion_until_it_is_excluded():
    table = "No,R\n1,51\n2,\n3,53\n4,54\n"
    assert (
        result_of(MEAN, table=table).reason == "expected 4 results, of which 1 may be excluded, found 3 in R"
    )
    assert result_of(MEAN, table=table, execution=excluding("No", 2)).verdict == "pass"


def test_replicates_that_are_averaged_count_once():
    test = MEAN.replace("sample: R", "sample: {column: R, average_by: Prep}")
    table = "No,Prep,R\n" + "".join(f"{number},{number // 2},{50 + number}\n" for number in range(8))
    assert result_of(test, table=table, execution=excluding("Prep", 1)).verdict == "pass"
    # One replicate is excluded and a whole preparation is lost.
    assert result_of(test, table=table[: table.index("6,3")], execution=excluding("No", 2)).verdict == "error"


def test_a_pair_counts_once():
    samples = "test: {column: R, where: {Side: T}}, reference: {column: R, where: {Side: C}}"
    test = f"method: paired_difference, {samples}, pair_by: Item, margin: 50, {EXPECT}"
    table = "Item,Side,R\n" + "".join(f"{item},T,{item * item}\n{item},C,{item}\n" for item in range(1, 5))
    assert result_of(test, table=table, execution=excluding("Item", 2)).verdict == "pass"
    assert result_of(test, table=table, execution=excluding("Item", 2, 3)).verdict == "error"


@pytest.mark.parametrize(
    "expect", ["{may_exclude: 1}", "{n: {lower: 4}, may_exclude: 1}", "{n: 2, may_exclude: 2}"]
)
def test_it_needs_an_exact_and_larger_n(expect):
    assert "`may_exclude`" in refused(loaded, protocol_text(MEAN.replace(EXPECT, f"expect: {expect}")))
