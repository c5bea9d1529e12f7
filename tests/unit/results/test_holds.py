"""A data warning holds back a pass, until it is settled."""

import json

import pytest

from protocol_runner.results.serialising import results_json
from tests.helpers import loaded, refused
from tests.studies import calculating, first, protocol_text, run

TOTAL = calculating("=A + B", "row_id: Lot")
LOTS = "Lot,A,B\nK1,0.1,0.1\nK2,0.6,\nK3,0.1,0.2\n"
EACH = "method: each_result, sample: R, limits: {upper: 0.5}"
FAILING = EACH.replace("0.5", "0.25")
ACCEPT = "accept: {missing_result: B is not specified.}"


def test_a_pass_is_held_and_keeps_its_numbers():
    [test] = json.loads(results_json(run(TOTAL, EACH, d=LOTS)))["tests"]
    assert (test["verdict"], test["reason"]) == (
        "error",
        "on hold because of the data warning missing_result",
    )
    assert [check["estimate"] for check in test["checks"]] == [0.2, 0.3]
    assert test["warnings"] == [
        {
            "code": "missing_result",
            "kind": "data",
            "accepted": None,
            "message": "1 missing result is left out of R: table d, Lot K2 in row 3. There is no value in B.",
        }
    ]


def test_format_1_only_warns():
    found = first(TOTAL, EACH, d=LOTS, file_format=1)
    assert (found.verdict, found.reason, [each.kind for each in found.warnings]) == ("pass", None, ["data"])


def test_a_fail_stays_a_fail_for_the_test_and_for_the_study():
    found = run(TOTAL, EACH, FAILING, d=LOTS)
    assert [test.verdict for test in found.tests] == ["error", "fail"]
    assert (found.verdict, found.is_on_hold) == ("fail", False)


def test_a_test_for_information_does_not_hold_the_study():
    found = run(
        TOTAL, "method: each_result, sample: A, limits: {upper: 1}", f"{EACH}, decides: false", d=LOTS
    )
    assert ([test.verdict for test in found.tests], found.verdict) == (["pass", "error"], "pass")


def test_an_assumption_warning_holds_nothing():
    table = "No,R\n" + "".join(f"{n},{value}\n" for n, value in enumerate([1, 1.1, 0.9, 1, 1.1, 0.9, 1, 9]))
    found = first("d: {}", "method: mean, sample: R, limits: {upper: 10}", d=table)
    assert found.verdict == "pass"
    assert {each.kind for each in found.warnings} == {"assumption"}


@pytest.mark.parametrize(
    ("data", "test", "execution", "is_in_the_protocol"),
    [
        (TOTAL, f"{EACH}, {ACCEPT}", None, True),
        (TOTAL.replace("row_id", f"{ACCEPT}, row_id"), EACH, None, True),
        (TOTAL, EACH, "accept: {t1: {missing_result: B is not specified.}}", False),
        (TOTAL, EACH, f"data: {{d: {{{ACCEPT}}}}}", False),
    ],
)
def test_it_is_accepted_on_a_test_or_a_table_in_either_file(data, test, execution, is_in_the_protocol):
    found = first(data, test, d=LOTS, execution=execution)
    [warning] = found.warnings
    assert (found.verdict, warning.accepted) == ("pass", "B is not specified.")
    assert warning.acceptance.is_in_the_protocol is is_in_the_protocol


def test_it_is_settled_by_an_exclusion_or_by_the_missing_value():
    excluded = first(
        TOTAL, EACH, d=LOTS, execution="exclusions: [{data: d, where: {Lot: K2}, reason: Spilt}]"
    )
    assert (excluded.verdict, excluded.warnings) == ("pass", ())
    assert first(TOTAL, EACH, d=LOTS.replace("0.6,", "0.6,0.1")).verdict == "fail"


def test_accepting_reaches_no_other_test_table_or_code():
    assert [test.verdict for test in run(TOTAL, f"{EACH}, {ACCEPT}", EACH, d=LOTS).tests] == ["pass", "error"]
    assert first(TOTAL, f"{EACH}, accept: {{unselected_rows: Other lots}}", d=LOTS).verdict == "error"
    data = calculating("=A / mean(o.B)", ACCEPT) + ", o: {}"
    assert first(data, EACH.replace("0.5", "50"), d=LOTS, o=LOTS).verdict == "error"


@pytest.mark.parametrize(
    ("execution", "said"),
    [
        (
            "accept: {t1: {duplicate_rows: Twins}}",
            "has no warning duplicate_rows to accept (it has missing_result)",
        ),
        ("data: {d: {accept: {duplicate_rows: Twins}}}", "the table 'd' has no warning duplicate_rows"),
        ("accept: {t2: {missing_result: None}}", "has no test 't2'"),
        ("accept: {t1: {missing_results: None}}", "did you mean 'missing_result'?"),
        ("accept: {t1: {normality: Known}}", "is not the code of a data warning"),
        ("accept: {t1: {missing_result: ' '}}", "give the reason"),
        ("accept: {missing_result: None}", "give the warning's code and a reason"),
    ],
)
def test_an_entry_of_the_execution_file_that_matches_nothing_is_refused(execution, said):
    assert said in refused(first, TOTAL, EACH, d=LOTS, execution=execution)


def test_the_protocol_may_accept_what_never_happens_but_no_unknown_code():
    assert first(TOTAL, f"{EACH}, {ACCEPT}", d=LOTS.replace("0.6,", "0.1,0.1")).verdict == "pass"
    assert "not the code" in refused(loaded, protocol_text(TOTAL, f"{EACH}, accept: {{outlier: Known}}"))


def test_a_warning_about_a_table_belongs_to_every_test_that_uses_it():
    table = "No,Lab,R\n1,A,0.1\n2,A,0.2\n3,Site 2,9\n4,B,0.1\n5,B,0.2\n"
    found = run("d: {}", *(f"{EACH}, where: {{Lab: {lab}}}" for lab in "AB"), d=table)
    assert ([test.verdict for test in found.tests], found.warning_count) == (["error", "error"], 1)


@pytest.fixture
def held(bench):
    bench.write("d.csv", LOTS)
    bench.write("protocol.yaml", protocol_text(calculating("=A + B", "row_id: Lot, path: d.csv"), EACH))
    return bench


def first_page(folder):
    return " ".join((folder / "report.html").read_text().partition('<table class="summary">')[0].split())


def test_the_terminal_and_the_first_page_say_what_is_doubtful_where_and_what_to_do(held):
    ended = held("run", "protocol.yaml", "--formats", "html")
    assert ended.status == 2
    assert "Verdict: ON HOLD, with 1 warning." in ended.out
    page = first_page(held.path / "runs/P-1/run-0001")
    assert "<strong>On hold</strong>" in page
    for text in (ended.out, page):
        assert "Lot K2 in row 3 (Lot: K2; A: 0.6; B: (empty))" in text
        assert "Enter the missing value, or exclude the row with a reason" in text
        assert "execution file" in text


def test_the_lines_that_the_terminal_offers_work_once_they_have_a_reason(held):
    lines = held("run", "protocol.yaml", "--formats", "json").out.splitlines()
    offered = "\n".join(line[2:] for line in lines[lines.index("  format: 2") :][:3])
    held.write("e.yaml", offered)
    assert "give the reason" in held("run", "protocol.yaml", "--execution", "e.yaml").err
    held.edit("e.yaml", '""', '"<b>B</b> is not specified."')
    page = first_page(held.make("run", "html", "--execution", "e.yaml"))
    assert "<strong>Pass</strong> The test passes. A warning about the data is accepted for test 1." in page
    assert "which is written after approval: “&lt;b&gt;B&lt;/b&gt; is not specified.”" in page
    assert "Lot K2 in row 3 (Lot: K2; A: 0.6; B: (empty))" in page


def test_the_protocol_document_states_what_is_accepted_beforehand(held):
    held.edit("protocol.yaml", "row_id", "accept: {empty_part: One site may drop out.}, row_id")
    held.edit("protocol.yaml", "sample: R", f"sample: R, {ACCEPT}")
    document = (held.make("plan") / "protocol.html").read_text()
    assert "missing_result does not hold back a pass, for this reason: “B is not specified.”" in document
    assert "empty_part does not hold back a pass, for this reason: “One site may drop out.”" in document
    assert "in the protocol, before approval" in first_page(held.make())


def test_a_held_run_reruns_as_held_after_its_rule_is_dropped(held, monkeypatch):
    held("run", "protocol.yaml", "--formats", "json")
    monkeypatch.setattr("protocol_runner.results.evaluation.about_left_out", lambda group, tables: [])
    again = held("rerun", "runs/P-1/run-0001", "--json").json
    assert (again["status"], again["verdict"]) == ("identical", "error")


def test_an_accepted_run_reruns_after_its_rule_is_dropped(held, monkeypatch):
    held.write("e.yaml", "format: 2\naccept: {t1: {missing_result: B is not specified.}}")
    folder = held.make("run", "json", "--execution", "e.yaml")
    monkeypatch.setattr("protocol_runner.results.evaluation.about_left_out", lambda group, tables: [])
    again = held("rerun", folder, "--json").json
    assert (again["status"], again["verdict"]) == ("identical", "pass")


def test_a_pass_stays_one_when_a_rule_is_added_and_the_signer_is_told(held, people, monkeypatch):
    with monkeypatch.context() as earlier_release:
        earlier_release.setattr("protocol_runner.results.evaluation.about_left_out", lambda group, tables: [])
        folder = held.make()
    again, signed = held("rerun", folder), held.sign(folder, "author", people["author"])
    assert (again.status, signed.status) == (0, 0)
    for text in (again.out, signed.err):
        assert "Today's release would add the data warning missing_result to t1." in text


def test_a_record_cannot_claim_a_reason_that_its_files_do_not_give(held):
    held("run", "protocol.yaml", "--formats", "json")
    held.edit("runs/P-1/run-0001/results.json", '"accepted":null', '"accepted":"Trust me"')
    assert held("rerun", "runs/P-1/run-0001", "--json").json["verdict"] == "error"


def test_check_with_data_says_that_a_pass_will_be_held(held):
    said = held("check", "protocol.yaml", "--with-data").out
    assert "Warning, test t1 (missing_result)" in said
    assert "will hold back the pass" in said


def test_a_test_for_information_puts_no_hold_on_the_first_page(held):
    deciding = "  - {id: other, method: each_result, sample: A, limits: {upper: 1}}\n"
    held.edit("protocol.yaml", "  - {id: t1,", f"{deciding}  - {{id: t1, decides: false,")
    page = first_page(held.make())
    assert "Lot K2 in row 3" in page
    assert "On hold" not in page
