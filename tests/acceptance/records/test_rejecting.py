"""`sign --reject` and `withdraw`."""

import json
import shutil

import pytest

from tests.acceptance.records.tampering import rechained
from tests.helpers import pdf_text, tool
from tests.pki import Identity

REASON = 'Lot <b>7</b> & "8" are mixed up'


@pytest.fixture(autouse=True)
def _trusting(bench, people):
    bench("trust", *(key.with_suffix(".crt") for key in people.values()))


def test_a_rejection_is_signed_visible_and_final(bench, run, people):
    assert "sign in order" in bench.sign(run, "reviewer", people["reviewer"], "--reject", REASON).err
    bench.sign(run, "author", people["author"])
    assert "give a reason" in bench.sign(run, "reviewer", people["reviewer"], "--reject", " ").err
    assert bench.sign(run, "reviewer", people["reviewer"], "--reject", REASON).status == 0
    assert "REJECTED by Example Reviewer" in pdf_text(run / "report.pdf")
    assert "Reason: Lot &lt;b&gt;7&lt;/b&gt; &amp;" in (run / "report.html").read_text("utf-8")
    assert tool("pdfsig", "-nocert", run / "report.pdf").stdout.count("Signature is Valid") == 3
    for path in (run, *(bench.write(file.name, file.read_bytes()) for file in run.glob("report.*"))):
        ended = bench("verify", path)
        assert (ended.status, REASON in ended.out, bench.status_of(path)) == (1, True, "rejected")
        for role in ("reviewer", "approver"):
            assert "Nobody can sign on" in bench.sign(path, role, people[role]).err
    assert f"rejected by Example Reviewer as reviewer: {REASON}" in bench("history", "runs").out


def test_a_rejection_of_one_document_is_of_the_record(bench, run, people):
    assert bench.sign(run / "report.pdf", "author", people["author"], "--reject", REASON).status == 0
    assert (bench.sign(run / "report.html", "author", people["author"]).status, bench.status_of(run)) == (
        2,
        "rejected",
    )


@pytest.mark.parametrize("words", [("withdraw", "--reason"), ("sign", "--as", "author", "--reject")])
def test_a_complete_archive_passes_over_it_only_on_a_trusted_word(bench, run, people, words):
    assert bench("verify", run.parent, "--complete").status == 1
    assert bench.with_key(people["author"], *words, REASON, run).status == 0
    assert bench("verify", run.parent, "--complete").status == 0
    bench("trust", "--remove", people["author"].with_suffix(".crt"))
    assert bench.status_of(run.parent) == "untrusted"


def test_a_withdrawn_run_is_kept_but_not_in_force(bench, run, people):
    assert bench.with_key(bench.home / "workstation.key", "withdraw", run, "--reason", REASON).status == 2
    assert [
        bench.with_key(people["author"], "withdraw", run, "--reason", REASON).status for _ in range(2)
    ] == [0, 2]
    assert [bench.status_of(path) for path in (run, run / "report.html")] == ["withdrawn"] * 2
    assert (bench.sign(run, "author", people["author"]).status, bench("rerun", run).status) == (2, 0)
    assert "Run 1: pass" in (bench.make() / "report.html").read_text("utf-8")


def test_a_withdrawal_cannot_be_reworded(bench, run, people):
    bench.with_key(people["author"], "withdraw", run, "--reason", REASON)
    first, withdrawal = map(json.loads, (run.parent / "audit.jsonl").read_bytes().splitlines())
    forged = rechained([first, withdrawal | {"reason": "Another"}])
    for name, content in zip(("audit.jsonl", "audit.head"), forged, strict=True):
        bench.write(run.parent / name, content)
    assert "line 2 of audit.jsonl was edited" in bench("history", "runs").out


def acknowledge(bench, run, key):
    return bench.with_key(key, "acknowledge", run.parent, "--reason", "Restored")


def test_the_other_document_and_an_earlier_copy_are_rejected_too(bench, run, people):
    backup = (run / "report.pdf").read_bytes()
    bench.sign(run / "report.pdf", "author", people["author"], "--reject", REASON)
    assert bench.status_of(run / "report.html") == "rejected"
    (run / "report.pdf").write_bytes(backup)
    assert acknowledge(bench, run, people["author"]).status == 0
    assert (bench.status_of(run), bench.sign(run, "author", people["author"]).status) == ("rejected", 2)


def test_a_withdrawn_run_that_is_restored_under_another_number_is_withdrawn(bench, run, people):
    backup = shutil.copytree(run, bench.path / "backup")
    bench.with_key(people["author"], "withdraw", run, "--reason", REASON)
    shutil.rmtree(run)
    acknowledge(bench, run, people["author"])
    assert "run-0001 was withdrawn" in bench("import", backup).out
    assert bench.status_of(run.with_name("run-0002")) == "withdrawn"


def test_an_acknowledgement_does_not_put_one_run_in_the_place_of_another(bench, run, people):
    second = bench.make()
    shutil.rmtree(run)
    shutil.copytree(second, run)
    acknowledge(bench, run, people["author"])
    assert [bench.status_of(path) for path in (run, run.parent)] == ["altered", "valid"]


def test_a_trusted_person_can_repeat_what_a_stranger_stated(bench, run, people):
    shutil.rmtree(bench.make("run", "json"))
    for key, status in (
        (Identity("Example Stranger").saved(bench.path / "x.p12"), "untrusted"),
        (people["author"], "valid"),
    ):
        for ended in (acknowledge(bench, run, key), bench.with_key(key, "withdraw", run, "--reason", REASON)):
            assert (ended.status, "not trusted here" in ended.err) == (0, status == "untrusted")
        assert bench.status_of(run.parent) == status
