"""Aligned columns, lines in quotes and web pages, and the files that hold no table."""

import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.helpers import refused
from tests.unit.data.reading import EACH, study_of, values, where

REPORT = """\
Sequence summary
Operator:  Example Author

Inj  Sample name     Ret time       Result  Remark
---  --------------  --------    ---------  ------
  1  Std solution A     4.521      15234.2
  2  Std solution A                15260.8  late peak
  3  Std solution A     4.523
  4  Std solution A 12345.519      15198.1
Mean                               15231.0

Printed by the data system on 2026-03-01
"""


def test_aligned_columns_with_spaces_and_gaps_in_them():
    assert values(REPORT) == [15234.2, 15260.8, 15198.1]
    assert values(REPORT, test=where("Sample name: Std solution A")) == [15234.2, 15260.8, 15198.1]
    assert values(REPORT, test=EACH.replace("Result", "Ret time")) == [4.521, 4.523, 12345.519]


@pytest.mark.parametrize(
    "table",
    [
        "Name      Result / Std A        5.5 / Blank        6.5",
        "Sample name  Result / Std A  5.5 / Std AB  6.5",
        "   Name   Result / 1  a b       5.5 / 2  c d       6.5",
        "No  Result / 1   5.5 / 2   6.5 / Printed today",
        "No  Result / 1 5.5 / 2 6.5",
        "No Result / 1  5.5 / 2  6.5",
    ],
)
def test_other_ways_to_use_spaces(table):
    assert values(table) == [5.5, 6.5]


@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from(["Std A", "Lot 7 top", "x"]),
            st.none() | st.integers(1, 99),
            st.integers(1, 10**6),
        ),
        min_size=2,
        max_size=9,
    ),
    align=st.sampled_from("<>^"),
)
def test_an_empty_cell_shifts_nothing(rows, align):
    lines = [("No", "Sample name", "Vial", "Result")]
    lines += [(number, name, vial or "", result) for number, (name, vial, result) in enumerate(rows, 1)]
    text = "\n".join("  ".join(f"{cell:{align}12}" for cell in line) for line in lines)
    assert values(text, "{summary_rows: none}") == [result for *_, result in rows]


def test_titles_do_not_decide_how_the_columns_are_cut():
    block = "Compound {}:  Imp A / Inj  Sample name    Result / 1    Std solution      5.5"
    table = study_of(f"{block.format(1)} / {block.format(2)}", "{titles_to: Peak}").tables["d"]
    assert table.reading[0].blocks[0].names == ("Inj", "Sample name", "Result")


def test_a_line_that_fits_no_columns_is_refused():
    table = "No   Name      Result / 1    Std          5.5 / 2         9.9 / 3    Std          7.5"
    assert "not cut into the table's columns" in refused(values, table)


@pytest.mark.parametrize(
    "table",
    [
        '"No,Result" / "1,5.5" / "2,6.5"',
        '"No,""Lot, part"",Result";; / "1,""A, top"",5.5";; / "2,B,6.5";;',
        'No;Lot;Result / "1;A, top;5,5" / 2;B;6,5',
        '"Result" / "5,5" / "6,5"',
        '"No","Result" / "1","5.5" / "2","6.5"',
        '"Report, final" / No,Result / 1,5.5 / 2,6.5',
    ],
)
def test_whole_lines_in_quotes(table):
    assert values(table) == [5.5, 6.5]


PAGE = """<html><head><title>1</title>
<style>td {color: red} .gone {text-decoration: line-through}</style></head>
<body><h1>Assay &amp; water</h1><script>let x = "<td>9</td>"</script>
<table><tr><th>Lot<th>No<th>Result
<tr><td rowspan=2>K1</td><td>1</td><td><b>5</b>.5&nbsp;</td></tr>
<tr><td>2</td><td>6.5</td></tr>
<tr><td colspan="2">Mean</td><td>6.0</td></tr></table></body></html>"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_web_page(encoding):
    table = study_of(PAGE.encode(encoding)).tables["d"]
    assert values(PAGE.encode(encoding)) == [5.5, 6.5]
    assert [row.text for row in table.skipped] == ["Assay & water", "Mean | 6.0"]


def test_the_tables_of_a_page_are_blocks():
    block = "<h2>Imp {}</h2><table><tr><td>No</td><td>Result</td></tr><tr><td>1</td><td>{}</td></tr></table>"
    page = f"<div>{block.format('A', 5)}{block.format('B', 7)}</div>"
    assert "'Imp B' begins another table" in refused(values, page)
    assert values(page, "{titles_to: Peak}", where("Peak: Imp B")) == [7]


@pytest.mark.parametrize(
    ("cell", "message"),
    [("<td>6.5<sup>1</sup>", "superscript"), ("<td><s>6.5</s>", "struck"), ("<td class=gone>6.5", "struck")],
)
def test_a_marked_cell_of_a_web_page(cell, message):
    assert message in refused(values, PAGE.replace("<td>6.5", cell), "{skip_rows: [Mean]}")


def zipped(name):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as package:
        package.writestr(name, "x")
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\n\xe2\xe3\0", "a PDF document"),
        (b"{\\rtf1 Result}", "an RTF document"),
        (b'[{"Result": 5}]', "JSON"),
        (
            b'<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">',
            "an XML Spread",
        ),
        ('<?xml version="1.0"?><Result>5</Result>'.encode("utf-16"), "an XML document"),
        (b"\x1f\x8b\x08\0", "a compressed archive"),
        (zipped("word/document.xml"), "a Word document"),
        (zipped("xl/workbook.bin"), "a binary workbook"),
        (zipped("d.csv"), "a ZIP archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_any_other_file_is_named_for_what_it_is(content, kind):
    assert f"this is {kind}" in refused(values, content)
