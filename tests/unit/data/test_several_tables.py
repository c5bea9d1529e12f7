"""No table of a file is lost or absorbed, and each setting that a refusal offers reads the file rightly."""

import random
import re

import pytest

from tests.helpers import refused, result_of
from tests.unit.data.reading import EACH, pasted, study_of, values, where
from tests.unit.data.workbooks import every_kind

SIGNALS = """\
Signal 1: UV 230 nm

Peak RetTime Type  Width     Result    Height
  #   [min]        [min]   [mAU*s]     [mAU]
----|-------|----|-------|----------|----------|
   1   2.100 BB    0.2100  510.10000   41.20000
   2   5.200 BB    0.3100   12.40000 6.10000e-1
   3   7.700 BB    0.2800  480.60000   38.90000

Signal 2: UV 280 nm

Peak RetTime Type  Width     Result    Height
  #   [min]        [min]   [mAU*s]     [mAU]
----|-------|----|-------|----------|----------|
   1   2.100 BB    0.2200  110.20000   11.30000
   2   3.400 BB    0.2400  131.50000   14.10000
"""
GRID = "{stack: {columns: ['1', '2', '3'], names_to: Column, values_to: Result}%s}"


def ranges(refusal):
    """The sources that the refusal offers, one for each table."""
    found = re.findall(r"`range: ([A-Z]+\d+:[A-Z]+\d+)`(?: with `(header_row: \d+)`)?", refusal)
    return [", ".join(filter(None, [f"range: '{cells}'", header_row])) for cells, header_row in found]


def test_a_first_table_that_is_aligned_otherwise_is_not_lost():
    refusal = refused(values, SIGNALS)
    assert "'Signal 2: UV 280 nm' begins another table" in refusal
    first, second = [510.1, 12.4, 480.6], [110.2, 131.5]
    assert [values(SIGNALS, f"{{{keys}}}") for keys in ranges(refusal)] == [first, second]
    assert values(SIGNALS, pasted(refusal, "keep_rows")) == first + second


def test_a_copy_of_the_header_above_the_chosen_one_is_refused():
    table = "No;Name;Result / 1;A;5.5 / 2;B;6.5 /  / No,Name,Result,Remark / 1,A,7.5, / 2,B,8.5, / 3,C,9.5,"
    refusal = refused(values, table)
    assert "row 1: this looks like the header in row 5" in refusal
    assert "`header_row: 5`" in refusal
    assert values(table, "{header_row: 5}") == [7.5, 8.5, 9.5]


@pytest.mark.parametrize(
    ("first", "second"),
    [("Temp,1,2,3", ",1,2,3"), (",1,2,3", ",1,2,3"), ("Raw,1,2,3", "Blanked,1,2,3"), (",1,2,3", "Net,1,2,3")],
)
@pytest.mark.parametrize("gap", ["", " / "])
def test_a_header_of_numbers_begins_a_second_grid(first, second, gap):
    table = f"{first} / A,0.51,0.53,0.52 / B,0.31,0.33,0.3 / {gap}{second} / A,0.47,0.49,0.48"
    refusal = refused(values, table, GRID % "")
    upper, lower = [0.51, 0.53, 0.52, 0.31, 0.33, 0.3], [0.47, 0.49, 0.48]
    assert [values(table, GRID % f", {keys}") for keys in ranges(refusal)] == [upper, lower]
    assert values(table, GRID % f", {pasted(refusal, 'skip_rows')[1:-1]}") == upper
    assert values(table, GRID % f", {pasted(refusal, 'keep_rows')[1:-1]}") == upper + lower


def test_whole_numbers_that_equal_the_names_are_results():
    assert values("Lot,1,2,3 / A,2,2,4 / B,1,2,3 / C,3,1,1", GRID % "") == [2, 2, 4, 1, 2, 3, 3, 1, 1]


RUNS = "Run,Size,Result / Run1,, / ,2,40 / ,5,22 / Run2,, / ,2,50 / ,5,26 / {},, / ,2,45 / ,5,24"


@pytest.mark.parametrize("title", ["Average", "Averages", "Mean of 2 runs", "%RSD", "SD", "Mittelwert:"])
@pytest.mark.parametrize("keys", ["keep_rows: [Run2]", "titles_to: Block"])
def test_the_title_of_a_summary_makes_its_block_doubtful(title, keys):
    table = RUNS.format(title)
    refusal = refused(values, table, f"{{{keys}}}")
    assert f"under the title '{title}'" in refusal
    assert values(table, f"{{{keys}, {pasted(refusal, 'skip_rows')[1:]}") == [40, 22, 50, 26]
    assert values(table, "{summary_rows: skip}") == [40, 22, 50, 26]


def test_so_does_a_merged_label():
    table = "Run,Size,Result / Run1,2,40 / ,5,22 / Run2,2,50 / ,5,26 / Average,2,45 / ,5,24"
    assert values(table, pasted(refused(values, table), "skip_rows")) == [40, 22, 50, 26]


def test_such_a_block_can_be_kept_or_named():
    table = RUNS.format("Average")
    assert values(table, "{keep_rows: [Run2, Average]}") == [40, 22, 50, 26, 45, 24]
    assert values(table, "{titles_to: Block}", where("Block: Average")) == [45, 24]
    assert values("Average / No,Result / 1,5 / 2,6") == [5, 6]


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Site,Weight,Result", "row 4"),
        ("Plant,Weight,Result", "Plant"),
        ("Site,Mass,Water", "row 4"),
        ("Plant,Mass,Water", "Plant"),
        ("Plant,Mass,Water", "row 4"),
    ],
)
def test_skip_rows_on_a_header_skips_its_whole_table(header, name):
    table = f"Site,Weight,Result / Cork,1.5,5 / Basel,1.7,6 / {header} / Pune,1.1,7 / Later: / Oslo,1.2,8"
    assert values(table, f"{{skip_rows: [{name}]}}") == [5, 6]


def test_skipping_a_row_of_words_leaves_open_what_stands_under_it():
    table = "Site,Result / Cork,5 / Basel,6 / Plant,Water / Pune,0.4"
    assert pasted(refused(values, table), "skip_rows") == '{skip_rows: ["row 4"]}'
    assert "`skip_rows: [under row 4]`" in refused(values, table, "{skip_rows: [row 4]}")
    assert values(table, "{skip_rows: [row 4, under row 4]}") == [5, 6]
    assert values(table, "{skip_rows: [row 4], keep_rows: [under row 4]}") == [5, 6, 0.4]


def test_skipping_the_rows_after_a_page_break_warns():
    table = "No,Result\n1,5\n2,6\nNo,Result\n3,7\n"
    result = result_of(EACH, table=table, source="{skip_rows: [row 4]}")
    assert "results_skipped" in [warning.code for warning in result.warnings]
    assert values(table, "{skip_rows: [No]}") == [5, 6, 7]


def test_a_title_does_not_end_a_table_of_something_else():
    table = "No,Result / 1,5 / 2,6 / No,Water / 1,0.4 / Second day / 1,0.5"
    assert "'1 | 0.5' may not be a result" in refused(values, table, "{summary_rows: skip}")


def test_each_table_is_listed_once_with_its_title():
    table = " / ".join(
        f"Imp {name} / No,Result / 1,{at} / 2,{at + 2} / " for at, name in enumerate("ABCDEFG")
    )
    first, listing = refused(values, table).splitlines()
    assert "'Imp B' begins another table" in first
    assert "7 tables: 'Imp A', `range: A2:B4`; 'Imp B', `range: A7:B9`; " in listing
    assert values(table, "{titles_to: Title}", where("Title: Imp C")) == [2, 4]


def test_a_block_with_no_header_has_no_range():
    refusal = refused(values, "Dev / No,Result / 1,5 / 2,6 / Plant / 1,7 / 2,8")
    assert "'Dev', `range: A2:B4`; 'Plant', from row 6 to row 7" in refusal


def test_a_range_keeps_the_summary_that_raises_a_doubt():
    table = "A / Site,Result / Cork,5.1 / Pune,6.3 / Oslo,9.0 / Doel,4 / Mean,6.8 / B / Site,Result / Cork,7"
    assert "[Doel]" in refused(values, table, f"{{{ranges(refused(values, table))[0]}}}")


@pytest.mark.parametrize(
    ("table", "keys"),
    [
        ("A / No,Result / 1,5 / B / No,Result / 1,7", "header_row: 2"),
        ("A,No,1,B,No,1 / ,Result,5,,Result,7", "transposed: true"),
        (",A / ,No,Result / ,1,5 / ,B / ,No,Result / ,1,7", "range: 'B1:C9'"),
        ("A / No,Result / ,x / 1,5 / B / No,Result / ,x / 1,7", "header_rows: 2"),
    ],
)
def test_the_ranges_go_with_the_other_settings(table, keys):
    test = EACH.replace("Result", "Result x") if "header_rows" in keys else EACH
    kept = [] if keys.startswith(("range", "header_row:")) else [keys]
    offered = ranges(refused(values, table, f"{{{keys}}}", test))
    assert [values(table, "{" + ", ".join([*kept, each]) + "}", test) for each in offered] == [[5], [7]]


@every_kind
def test_the_ranges_of_a_sheet(write):
    block = [[None, "No", "Result"], [None, 1, 5], [None, 2, 6]]
    book = write({"Data": [["Dev"], *block, [], ["Plant"], *block[:2]]})
    assert [values(book, f"{{{keys}}}") for keys in ranges(refused(values, book))] == [[5, 6], [5]]


@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
def test_each_range_reads_exactly_its_table(separator):
    rng = random.Random(separator)
    for _ in range(40):
        lines, expected = [], []
        for title in rng.sample(["Dev lab", "Plant", "Channel 2", "Imp B"], rng.randint(2, 4)):
            expected.append(results := [rng.randint(1000, 9999) / 100 for _ in range(rng.randint(2, 5))])
            rows = [["No", "Sample name", "Result"]]
            rows += [[str(at), f"Std {at}", f"{result:.2f}"] for at, result in enumerate(results, 1)]
            rows += [["Mean", "", f"{sum(results) / len(results):.2f}"]] * rng.randint(0, 1)
            order = rng.choice([(0, 1, 2), (0, 2, 1)])
            width = 12 if separator.isspace() and separator != "\t" else 0
            lines += [title, *(separator.join(row[at].ljust(width) for at in order) for row in rows)]
            lines += [""] * rng.randint(0, 2)
        text = "\n".join(lines).encode()
        assert [values(text, f"{{{keys}}}") for keys in ranges(refused(values, text))] == expected, text


def many_doubts(count):
    names = ["".join(letters) for letters in zip("bcdfghjklmpqrtvwxz" * 2, "a" * 18 + "o" * 18, strict=True)]
    return "No,Result / 1,5 / 2,6 / 3,9 / " + " / ".join(
        f"{name}x,{at}" for at, name in enumerate(names[:count])
    )


@pytest.mark.parametrize("count", [6, 30])
def test_of_many_doubtful_rows_five_are_shown(count):
    refusal = refused(values, many_doubts(count))
    assert refusal.count("may not be a result") == 5
    assert f"and {count - 5} more row" in refusal
    assert "If every row is a result, set `summary_rows: none`" in refusal
    assert values(many_doubts(count), "{summary_rows: none}") == [5, 6, 9, *range(count)]


def test_summary_rows_none_is_not_offered_where_it_would_take_in_a_summary():
    table = many_doubts(6).replace("3,9", "3,9 / Mean,6.67")
    assert "Do not use `summary_rows: none`: it would take the summary in row 5" in refused(values, table)


@pytest.mark.parametrize(
    ("last_row", "said"),
    [
        (
            "Mean,99.2",
            "labelled 'Mean' in the column 'Prep', but 99.2 is not the mean of the rows above (99.5)",
        ),
        ("Total,101", "but 101 is not the sum of the rows above (298.5)"),
        ("NLT,98", "labelled 'NLT' in the column 'Prep', which names a limit"),
        ("Retest,94", "its label in the column 'Prep' does not go with '3' above it"),
        (",94", "it has no label in the column 'Prep'"),
    ],
)
def test_a_doubt_names_its_column_and_its_cause(last_row, said):
    assert said in refused(study_of, f"Prep,Result / 1,99.1 / 2,99.5 / 3,99.9 / {last_row}")
