"""Signing by e-mail, and joining two archives."""

import shutil

import pytest

from tests.helpers import snapshot
from tests.other_signers import with_pyhanko


@pytest.fixture(autouse=True)
def _trusting(bench, people):
    bench("trust", *(key.with_suffix(".crt") for key in people.values()))


def mailed(bench, document):
    return bench.write(f"inbox/signed (1){document.suffix}", document.read_bytes())


def test_a_copy_comes_back_with_its_signatures(bench, run, document, people):
    for role in ("author", "reviewer"):
        bench.sign(document, role, people[role])
    ended = bench("import", document)
    assert (ended.status, f"the reviewer has signed only {document.name}" in ended.out) == (0, True)
    assert (run / document.name).read_bytes() == document.read_bytes()
    assert "has all of this already" in bench("import", document).out
    assert bench.sign(run, "approver", people["approver"]).status == 0
    ended = bench("verify", run, "--complete")
    assert (ended.status, f"the author has signed only {document.name}" in ended.out) == (0, True)
    assert [e.get("role") for e in bench("history", "runs", "--json").json["entries"]] == [
        None,
        None,
        "author",
        "reviewer",
        "approver",
    ]


def test_a_plan_signed_partly_in_each_document_approves(bench, people):
    bench.example()
    plan = bench.make("plan", "html,pdf")
    assert bench.sign(plan / "protocol.html", "author", people["author"]).status == 0
    with_pyhanko(copy := mailed(bench, plan / "protocol.pdf"), people["reviewer"], "Signature 2")
    assert bench("import", copy).status == 0
    assert "two roles" in bench.sign(plan / "protocol.html", "approver", people["reviewer"]).err
    assert bench.sign(plan, "approver", people["approver"]).status == 0
    [approval] = bench("verify", mailed(bench, bench.make() / "report.html"), "--json").json["approvals"]
    assert (approval["holds"], len(approval["signers"])) == (True, 3)


def test_what_is_not_the_archived_document_plus_signatures_in_turn_is_refused(bench, run, people):
    stale, early, changed = (
        bench.write(name, (run / f"report{name[1:]}").read_bytes()) for name in ("a.html", "b.pdf", "c.html")
    )
    bench.sign(stale, "author", people["reviewer"])
    with_pyhanko(early, people["approver"], "Signature 3")
    changed.write_bytes(changed.read_bytes() + b"<p>More</p>")
    bench.sign(run / "report.html", "author", people["author"])
    before = snapshot(run)
    for words, said in (
        ([stale], "has been signed since"),
        ([early], "sign in order"),
        ([changed], "not intact"),
        ([stale, "--out", "other"], "has no such record"),
    ):
        ended = bench("import", *words)
        assert (ended.status, said in ended.err) == (2, True), ended.err
    assert (snapshot(run), (bench.path / "other").exists()) == (before, False)


def test_two_clones_that_both_made_run_2(bench, run, people):
    theirs = shutil.copytree(run.parent, bench.path / "clone" / run.parent.name) / "run-0002"
    bench("run", "protocol.yaml", "--formats", "html", "--out", "clone")
    bench.sign(theirs, "author", people["author"])
    bench.make("run", "json")
    assert "Entered as run-0003. It was made as run-0002" in bench("import", theirs).out
    bench.sign(theirs, "reviewer", people["reviewer"])
    assert "signed by Example Reviewer" in bench("import", theirs).out
    joined = run.with_name("run-0003")
    assert bench.sign(joined, "approver", people["approver"]).status == 0
    assert [
        bench(*w).status
        for w in (["verify", joined, "--complete"], ["rerun", joined], ["verify", run.parent])
    ] == [0] * 3
    assert "imported run-0002 from" in bench("history", "runs").out
    assert "Run 3: pass, run 2: pass and run 1: pass" in (bench.make() / "report.html").read_text("utf-8")
