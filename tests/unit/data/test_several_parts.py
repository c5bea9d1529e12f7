"""Several files, sheets and titled blocks as one table."""

import json

import pytest

import protocol_runner
from tests.helpers import html_text, loaded, protocol_text, refused, result_of
from tests.unit.data.reading import EACH, study_of, values, where
from tests.unit.data.workbooks import every_kind, results, xlsx

BY = "method: mean, rule: sample_based, sample: Result, by: From, limits: {upper: 1e6}"


def means(test):
    return {check.by["From"]: check.estimate for check in test.checks}


def run(bench, source, test=BY, **more):
    bench.write("protocol.yaml", protocol_text(test, source=source))
    return protocol_runner.run("protocol.yaml", **{"formats": ["json"], **more})


@pytest.fixture
def days(bench):
    """Each in the manner of another country and program."""
    bench.write("day-1.csv", "No,Result\n1,1.5\n2,2.5\nMean,2.0\n")
    bench.write("day-2.csv", "Prüfung\nRESULT;Prüfer;No\n1,234;A;1\n3,5;A;2\n;A;3\n".encode("cp1252"))
    bench.write("day-10.csv", xlsx({"Data": results(7, 9)}))


@pytest.mark.usefixtures("days")
@pytest.mark.parametrize(
    "path", ["[day-1.csv, day-2.csv, day-10.csv]", "day-*.csv", "['day-?.csv', day-10.csv]"]
)
def test_files_are_matched_by_the_names_of_their_columns(bench, path):
    [test] = run(bench, f"{{path: {path}, files_to: From}}").tests
    assert list(means(test).items()) == [("day-1.csv", 2), ("day-2.csv", 2.367), ("day-10.csv", 8)]


@pytest.mark.usefixtures("days")
def test_every_file_is_stored_and_every_value_keeps_its_place(bench):
    outcome = run(bench, "day-*.csv", EACH.replace("1e30", "8"), formats=["html"])
    record = json.loads((outcome.folder / "record.json").read_bytes())
    stored = [(outcome.folder / "inputs" / entry["name"]).read_bytes() for entry in record["inputs"][1:]]
    assert stored == [(bench.path / f"day-{day}.csv").read_bytes() for day in (1, 2, 10)]
    assert json.loads(outcome.json)["tests"][0]["left_out"][0]["places"] == ["day-2.csv row 5"]
    text = html_text(outcome.documents[0])
    assert "9 (day-10.csv row 3)" in text
    assert "day-1.csv row 4 (summary row)" in text
    for path in bench.path.glob("day-*"):
        path.unlink()
    again = bench("rerun", outcome.documents[0], "--json").json
    assert (again["status"], again["reading"]) == ("identical", [])


@pytest.mark.usefixtures("days")
def test_diff_names_the_file_that_changed(bench):
    first = run(bench, "day-*.csv", EACH).folder
    bench.write("day-10.csv", "No,Result\n1,7\n")
    assert (
        bench("diff", first, run(bench, "day-*.csv", EACH).folder, "--json")
        .json["data"][0]
        .startswith("d, day-10.csv: SHA-256")
    )


def test_files_of_one_name_are_told_by_their_folders(bench):
    bench.write("a/r.csv", "Result\n0\n2\n")
    bench.write("b/r.csv", "Result\n1\n3\n")
    bench.write("b/~$r.csv", b"\0")
    assert means(run(bench, "{path: '*/*.csv', files_to: From}").tests[0]) == {"a/r.csv": 1, "b/r.csv": 2}
    given = run(bench, "{files_to: From}", data={"d": ["b/r.csv", bench.path / "a/r.csv"]})
    assert means(given.tests[0]) == {"b/r.csv": 2, "a/r.csv": 1}


@pytest.mark.usefixtures("days")
def test_a_file_with_no_rows_warns(bench):
    bench.write("none.csv", "No,Result\n")
    [warning] = run(bench, "{path: [day-1.csv, none.csv]}", EACH).tests[0].warnings
    assert (warning.code, "none.csv" in warning.message) == ("empty_part", True)


def test_a_name_with_brackets_is_no_pattern(bench):
    bench.write("r[1].csv", "Result\n1\n")
    bench.write("r1.csv", "Result\n2\n")
    assert run(bench, "'r[1].csv'", EACH).tests[0].checks[0].estimate == 1


@pytest.mark.usefixtures("days")
@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("week-*.csv", "no file matches"),
        ("'*1*.csv'", "would count twice"),
        ("{path: [day-1.csv, ./day-1.csv]}", "would count twice"),
        ("{path: [day-1.csv, other.csv]}", "'other.csv' has no column 'Result'"),
        ("{path: [day-1.csv, footer.csv]}", "`skip_rows: [footer.csv row 4]`"),
        (f"{{path: day-*.csv, sha256: '{'0' * 64}'}}", "has several"),
        ("{path: day-1.csv, files_to: 'No'}", "has a column 'No' already"),
        ("{path: day-1.csv, files_to: Result}", "holds labels"),
        ("{path: day-1.csv, sql: SELECT 1}", "`sql` cannot apply to 'day-1.csv', which is a text file"),
        ("{path: day-10.csv, sql: SELECT 1}", "`sql` cannot apply to 'day-10.csv', which is a workbook"),
        ("{path: day-1.csv, sheet: A}", "`sheet` cannot apply"),
        ("{path: day-1.csv, sheets_to: A}", "`sheets_to` cannot apply"),
        ("{path: day-10.csv, delimiter: ';'}", "`delimiter` cannot apply"),
    ],
)
def test_a_faulty_source_is_refused(bench, source, message):
    bench.write("copy of 1.csv", (bench.path / "day-1.csv").read_bytes())
    bench.write("other.csv", "No,Assay\n1,5\n")
    bench.write("footer.csv", "No,Result\n1,5\n2,6\n,9\n")
    assert message in refused(run, bench, source, EACH)


@pytest.mark.usefixtures("days")
def test_a_row_of_one_file_can_be_named(bench):
    bench.write("footer.csv", "No,Result\n1,5\n2,6\n,9\n")
    source = "{path: [day-10.csv, footer.csv], skip_rows: [footer.csv row 4], files_to: From}"
    assert means(run(bench, source).tests[0]) == {"day-10.csv": 8, "footer.csv": 5.5}


@pytest.mark.usefixtures("days")
def test_an_export_given_in_the_place_of_a_query_says_so_at_once(bench):
    bench.write("protocol.yaml", protocol_text(EACH, source="{path: lims.db, sql: SELECT * FROM r WHERE ok}"))
    ended = bench("run", "protocol.yaml", "--data", "d=day-1.csv", "--formats", "html")
    report = bench.path / "runs/P-1/run-0001/report.html"
    for shown in (ended.out, html_text(report).partition("Test 1.")[0]):
        assert "query was not applied" in shown
    again = bench("rerun", report, "--json").json
    assert (again["status"], again["reading"]) == ("identical", [])


def test_a_label_is_not_filled_down_into_another_file(bench):
    bench.write("1.csv", "From,Result\nA,1\n,2\n")
    bench.write("2.csv", "From,Result\n,3\nB,4\n")
    assert "2.csv:2" in refused(run, bench, "{path: [1.csv, 2.csv], empty_labels: fill_down}")


@every_kind
def test_sheets(write):
    book = write({"A": results(1, 3), "Notes": [["None"]], "B": [["Result", "No"], [5, 1], [7, 2]]})
    assert means(result_of(BY, table=book, source="{sheet: [b, A], sheets_to: From}")) == {"B": 6, "A": 2}
    assert "sheet 'Notes' has no column" in refused(values, book, "{sheet: [A, Notes]}")
    assert "named twice" in refused(loaded, protocol_text(EACH, source="{sheet: [A, a]}"))


@pytest.mark.parametrize(
    ("table", "titles"),
    [
        (
            "Report / Imp A /  / No,Result / 1,1 / 2,3 /  / Imp B /  / No,Result / 1,5 / 2,7",
            ["Imp A", "Imp B"],
        ),
        ("No,Result / Imp A / 1,1 / 2,3 / Imp B / 1,5 / 2,7", ["Imp A", "Imp B"]),
        ("Imp A,Result / 1,1 / 2,3 / Imp B,Result / 1,5 / 2,7", ["Imp A", "Imp B"]),
        (
            "Imp A / No,Result / 1,1 / Imp A, page 2 / No,Result / 2,3 / Imp B / Result,No / 5,1 / 7,2",
            ["Imp A", "Imp B"],
        ),
        (
            "Name:,Imp A / Volume,10 / By:,JS / No,Result / 1,1 / 2,3 / Mean,2 /  / "
            "Name:,Imp B / Volume,20 / By:,JS / No,Result / 1,5 / 2,7 / Mean,6",
            ["Name: Imp A", "Name: Imp B"],
        ),
        (
            "Peak 1 / Printed today / No,Result / 1,1 / 2,3 / Peak 2 / No,Result / 1,5 / 2,7",
            ["Peak 1", "Peak 2"],
        ),
    ],
)
def test_titles(table, titles):
    test = result_of(BY, table=table.replace(" / ", "\n"), source="{titles_to: From}")
    assert means(test) == dict(zip(titles, (2, 6), strict=True))
    assert values(table, "{titles_to: From}", where(f"From: '{titles[1]}'")) == [5, 7]


def test_a_note_among_the_rows_is_no_title():
    table = "Analyst A / No,Result / 1,1 / 2,3 / vial replaced / 3,5"
    assert "`keep_rows: [row 5]`" in refused(values, table, "{titles_to: From}", BY)
    assert values(table, "{titles_to: From, keep_rows: [row 5]}", where("From: Analyst A")) == [1, 3, 5]


def test_two_blocks_with_one_title_are_still_two_tables():
    table = "Imp A / No,Result / 1,1 / Imp B / No,Result / 1,5 / Imp A / No,Result / 1,9"
    assert "row 8" in refused(study_of, table, "{titles_to: From}", BY)
    assert values(table, "{titles_to: From, keep_rows: [row 8]}", BY) == [1, 9, 5]
