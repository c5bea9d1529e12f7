"""Going on after damage, with `acknowledge`."""

import shutil

import pytest

from tests.helpers import html_text


def emptied(folder):
    shutil.rmtree(folder)
    folder.mkdir()


def rewritten(path, change):
    path.write_bytes(change(path.read_bytes()))


DAMAGE = {
    "folder lost": shutil.rmtree,
    "folder emptied": emptied,
    "file lost": lambda run: (run / "results.json").unlink(),
    "document changed": lambda run: rewritten(run / "report.html", lambda content: content + b" "),
    "line edited": lambda run: rewritten(
        run.parent / "audit.jsonl", lambda c: c.replace(b"pass", b"fail", 1)
    ),
    "trail cut": lambda run: rewritten(run.parent / "audit.jsonl", lambda content: content[:-40]),
    "trail lost": lambda run: (run.parent / "audit.jsonl").unlink(),
    "head lost": lambda run: (run.parent / "audit.head").unlink(),
}


def acknowledged(bench, run, people):
    return bench.with_key(people["approver"], "acknowledge", run.parent, "--reason", "Disk failure")


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_site_goes_on_after_acknowledging(bench, run, people, damage):
    bench("trust", *(key.with_suffix(".crt") for key in people.values()))
    second = bench.make()
    assert "no damage" in acknowledged(bench, run, people).err
    DAMAGE[damage](run)
    found = bench("verify", second, "--json")
    assert (found.status, found.json["status"], found.json["intact"]) == (1, "archive_damaged", True)
    assert "`acknowledge`" in bench.sign(second, "author", people["author"]).err
    assert acknowledged(bench, run, people).status == 0
    assert bench.sign(second, "author", people["author"]).status == 0
    assert [bench("verify", path).status for path in (second, run.parent)] == [0, 0]
    history, later = bench("history", "runs"), html_text(bench.make() / "report.html")
    assert (history.status, "Disk failure" in history.out) == (0, True)
    assert ("Acknowledged by Example Approver" in later, "was not intact" in later) == (True, False)
    bench("trust", "--remove", people["approver"].with_suffix(".crt"))
    assert bench.status_of(second) == "untrusted"


@pytest.mark.parametrize("again", ["document changed", "line edited", "folder lost"])
def test_an_acknowledgement_covers_no_later_damage(bench, run, people, again):
    DAMAGE["file lost"](run)
    acknowledged(bench, run, people)
    assert (bench("history", "runs").status, bench.status_of(run)) == (0, "altered")
    DAMAGE[again](run)
    assert bench("history", "runs").status == 1


def test_an_empty_folder_does_not_stand_in_for_a_lost_run(bench, run):
    emptied(run)
    assert "audit trail was not intact" in html_text(bench.make() / "report.html")


def test_an_archive_without_its_trail_and_a_run_without_a_document_are_named(bench, run):
    bench.make("run", "json")
    assert "run-0002, with the verdict pass, has no document" in bench("verify", run.parent).out
    for path in run.parent.glob("audit.*"):
        path.unlink()
    assert "the folder run-0001 is not in the audit trail" in bench("verify", run.parent).out
