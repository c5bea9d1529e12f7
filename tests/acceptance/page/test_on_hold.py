"""A run that only data warnings keep from passing is shown as on hold, and no other run is."""

import json

import pytest

from protocol_runner.results.serialising import results_json
from protocol_runner.results.stored_holds import stored_holds, was_on_hold
from tests.acceptance.page.held import HERE, LOTS, PROTOCOL, write_study
from tests.studies import calculating, run

EACH = "method: each_result, sample: R, limits: {upper: 0.5}"
SOUND = "method: each_result, sample: A, limits: {upper: 1}"
FAILING, TOO_FEW = EACH.replace("0.5", "0.25"), f"{EACH}, expect: {{n: 9}}"


@pytest.mark.parametrize(
    ("tests", "file_format", "is_on_hold", "held"),
    [
        ([EACH, SOUND], 2, True, ["t1"]),
        ([EACH, f"{FAILING}, decides: false"], 2, True, ["t1"]),
        ([EACH, FAILING], 2, False, ["t1"]),
        ([EACH, TOO_FEW], 2, False, ["t1"]),
        ([SOUND, f"{EACH}, decides: false"], 2, False, ["t2"]),
        ([f"{EACH}, accept: {{missing_result: Not specified}}"], 2, False, []),
        ([EACH], 1, False, []),
    ],
)
def test_the_stored_results_say_what_the_run_said(tests, file_format, is_on_hold, held):
    results = run(calculating("=A + B"), *tests, d=LOTS, file_format=file_format)
    stored = results_json(results)
    assert was_on_hold(stored) is results.is_on_hold is is_on_hold
    assert [hold.test_id for hold in stored_holds(stored)] == held


@pytest.mark.parametrize("content", [b"", b"[]", b'{"verdict": "error", "tests": []}', b'{"tests": [1]}'])
def test_damaged_results_are_not_on_hold(content):
    assert (was_on_hold(content), stored_holds(content)) == (False, [])


def everything_said(bench, visitor):
    report = ("report.html", (bench.path / "runs/IMP-1/run-0001/report.html").read_bytes())
    return [
        visitor.text(),
        visitor.text("records", **HERE),
        visitor.text("record", record="IMP-1/run-0001"),
        visitor.post("verify", {"file": report})["html"],
        bench("verify", "runs/IMP-1/run-0001").out,
        bench("verify", "runs/IMP-1").out,
        bench("history", "runs").out,
    ]


def test_every_view_and_command_says_on_hold_and_the_json_says_error(bench, visitor):
    write_study(bench)
    assert bench("run", "protocol.yaml", "--formats", "html").status == 2
    for text in map(str.lower, everything_said(bench, visitor)):
        assert ("on hold" in text, "error" in text) == (True, False), text
    assert "table lots, Lot K2 in row 3" in visitor.text("record", record="IMP-1/run-0001")
    verified = bench("verify", "runs/IMP-1", "--json").json
    assert (verified["documents"][0]["verdict"], "on_hold" in verified) == ("error", False)
    assert bench("history", "runs", "--json").json["entries"][0]["verdict"] == "error"


def test_a_run_with_a_test_that_cannot_be_evaluated_stays_an_error(bench, visitor):
    write_study(bench, PROTOCOL.replace("{upper: 2}", "{upper: 2}, expect: {n: 9}"))
    bench("run", "protocol.yaml", "--formats", "html")
    for text in map(str.lower, everything_said(bench, visitor)):
        assert ("on hold" in text.replace("what is on hold", ""), "error" in text) == (False, True), text


def test_results_that_were_edited_cannot_put_an_error_on_hold(bench, visitor):
    write_study(bench, PROTOCOL.replace("{upper: 2}", "{upper: 2}, expect: {n: 9}"))
    bench("run", "protocol.yaml", "--formats", "html")
    results = json.loads((bench.path / "runs/IMP-1/run-0001/results.json").read_bytes())
    del results["tests"][1]
    assert was_on_hold(bench.write("runs/IMP-1/run-0001/results.json", json.dumps(results)).read_bytes())
    assert not any("on hold" in text.lower() for text in everything_said(bench, visitor))


def test_a_verification_shows_the_warnings_that_a_new_run_would_add(bench, visitor, monkeypatch):
    write_study(bench)
    with monkeypatch.context() as earlier:
        earlier.setattr("protocol_runner.results.evaluation.about_left_out", lambda *_: [])
        report = ("report.html", (bench.make() / "report.html").read_bytes())
    assert "Lot K2 in row 3" in visitor.post("verify", {"file": report})["html"]
