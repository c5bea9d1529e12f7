"""Delimited text as laboratories save it."""

import csv
import hashlib
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import evaluated, refused
from tests.unit.data.reading import EACH, values


@settings(max_examples=300)
@given(
    numbers=st.lists(st.decimals(-(10**7), 10**7, places=2), min_size=1, max_size=12),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac-roman"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    extras=st.sets(st.sampled_from(["sep", "title", "units", "gap", "summary", "percent", "note"])),
)
def test_any_dialect_reads_back_the_same_numbers(
    numbers, delimiter, marks, encoding, line_end, quoting, extras
):
    def typed(number):
        return f"{number:,}".translate({ord("."): marks[0], ord(","): marks[1]}) + "%" * ("percent" in extras)

    rows = [["Prüfbericht, Seite 1"], []] * ("title" in extras) + [["No", " MEßWERT µ", "Note"]]
    rows += [["", "mg/g", ""]] * ("units" in extras) + [[]] * ("gap" in extras)
    rows += [[index, typed(number), 'a "b", c;\nd'] for index, number in enumerate(numbers)]
    rows += [["Mean", typed(round(sum(numbers) / len(numbers), 2))]] * ("summary" in extras)
    rows += [[], ["Printed by the data system"]] * ("note" in extras)
    text = io.StringIO(f"sep={delimiter}{line_end}" * ("sep" in extras), newline="")
    text.seek(0, io.SEEK_END)
    # Written with CRLF first, so that the line break inside a note is always quoted.
    csv.writer(text, delimiter=delimiter, quoting=quoting).writerows(rows)
    content = text.getvalue().replace("\r\n", line_end).encode(encoding)
    assert values(content, test=EACH.replace("Result", "Meßwert µ")) == list(map(float, numbers))


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Result\n99,5\n100,25\n", [99.5, 100.25]),
        ("Result\n1.234\n1.236\n", [1.234, 1.236]),
        ("No;Result\n1;1,234\n2;0,5\n", [1.234, 0.5]),
        ("No;Result\n1;1.234\n2;1.234.567\n", [1234, 1234567]),
        ("No;Result;Weight\n1;61.237;0,5\n", [61237]),
        ("No  Result\n1   9.5\n2  10.5\n", [9.5, 10.5]),
        ('No,Result\n1,"9.5" \n2, −1e-3\n3,４６．４\n', [9.5, -0.001, 46.4]),
        ("No,Result\n1,NA\n2,n/a\n3,nan\n4,\n5\n6,7\n", [7]),
        ("Result\nNo,Result\n1,5\nNo,Result\n2,6\n", [5, 6]),
        ("No,Result\n-,-\n1,5\n", [5]),
        ("No,Result,,Statistic,Value\n1,5,,Mean,6\n2,6,,SD,1\n3,7\n", [5, 6, 7]),
        ("No,Analyst,Result\n1,Max,5\n2,SD,6\n3,Max,7\n", [5, 6, 7]),
        ("Lot,Result\nA,1\nB,3\nMin,1\nMax,3\n%RSD,70\nStd Dev,1.4\nTotal,4\nMittelwert:,2\n", [1, 3]),
    ],
)
def test_an_ordinary_table(table, expected):
    assert values(table) == expected


@pytest.mark.parametrize(
    ("table", "message", "source", "expected"),
    [
        ('No,Result\n1,"1,234"\n', "row 2, column 'Result': '1,234' could have", "decimal: '.'", [1234]),
        ("No;Result\n1;1.234\n", "set `decimal`", "decimal: ','", [1234]),
        ("No\tResult\n1\t1,234\n", "set `decimal`", "decimal: ','", [1.234]),
        (
            "No,Result\n1,ND\n2,5\n",
            "row 2, column 'Result': 'ND' is not a number",
            "missing_values: [nd]",
            [5],
        ),
        ("No,Result\n1,5\n2,lost\n", "`missing_values`", "missing_values: ['lost']", [5]),
        ("Result\nlost\n5\n", "`missing_values`", "missing_values: ['lost']", [5]),
        ("Result,Result\n1,2\n", "columns 1 and 2 are each named 'Result'", "range: 'B1:B9'", [2]),
    ],
)
def test_an_ambiguous_table_names_the_key_that_settles_it(table, message, source, expected):
    assert message in refused(values, table)
    assert values(table, f"{{{source}}}") == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("No,Result\n1,99,5\n", "row 2 has 3 cells"),
        ("No,Result,\n1,99,5\n", "row 2 has 3 cells"),
        ("No,Result\n1,#DIV/0!\n", "'#DIV/0!' is not a number"),
        ("No,Result\n1,5\n2,01.02.2026\n", "a date where a number belongs"),
        ("No,Result\n1,5%\n2,6%\n3,0.07\n", "row 4, column 'Result': '0.07' differs"),
        ("No;Result\n1;5.5\n2;6,5\n", "does not fit the decimal point"),
        ("No,Result\n1,inf\n", "not a number"),
        ("No,Result\n1,1e999\n", "too large"),
        ("No,Result\n1,1_000\n", "not a number"),
        ('No,Result,Note\n1,5,"open\n2,6,x\n', "stray quote"),
        ("No,Reslt\n1,5\n", "has no column 'Result'; did you mean 'Reslt'?"),
        ("", "nothing in this table"),
    ],
)
def test_a_faulty_table_is_refused(table, message):
    assert message in refused(values, table)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Stężenie", "cp1250"), ("Результат", "cp1251"), ("結果", "cp932"), ("结果", "gb18030")],
)
def test_a_legacy_code_page_is_found_by_the_names_in_the_protocol(name, encoding):
    assert values(f"No;{name}\n1;9,5\n".encode(encoding), test=EACH.replace("Result", name)) == [9.5]


def test_what_was_detected_and_skipped_is_stated():
    table = evaluated(EACH, table="Assay\n\nNo;Result\n;%\n1;9,5\nMean;9,5\n").study.tables["d"]
    assert [(row.row, row.reason) for row in table.skipped] == [
        (1, "above the header"),
        (4, "units row"),
        (6, "summary row"),
    ]
    assert all(
        words in " ".join(table.notes)
        for words in ("semicolons", "UTF-8", "header is row 3", "decimal comma")
    )


def test_missing_results_can_be_refused():
    assert "row 3" in refused(values, "No,Result\n1,5\n2,\n", "{missing: refuse}")


def test_a_code_can_mean_missing():
    assert values("No,Result\n1,5\n2,-999.0\n", "{missing_values: [-999]}") == [5]


def test_a_pinned_hash():
    source = f"{{sha256: {hashlib.sha256(b'Result;No').hexdigest()}}}"
    assert values("Result;No", source) == []
    assert "SHA-256" in refused(values, "Result;No\n", source)
