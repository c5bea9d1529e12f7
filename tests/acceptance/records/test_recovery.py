"""Reading changes nothing, and a change that cannot finish leaves nothing behind."""

import errno
import os
import shutil
import stat
from pathlib import Path

import pytest

from tests.helpers import snapshot, tool


@pytest.fixture(params=["link to staged", "link to target", "other name", "shorter document", "link to lock"])
def outside(request, bench, run):
    """A folder beside an archive whose .commit no run of this program can have left."""
    victim, commit = bench.write("outside/report.html", "mine").parent, run.parent / ".commit"
    if request.param == "link to staged":
        commit.symlink_to(victim)
    elif request.param == "link to target":
        (run.parent / "run-0009").symlink_to(victim)
        bench.write(commit / "run-0009/report.html", "mine, and more")
    elif request.param == "other name":
        bench.write(commit / "run-0001/results.json", "{}")
    elif request.param == "shorter document":
        bench.write(commit / "run-0001/report.html", "<html>")
    else:
        (run.parent / ".lock").unlink(missing_ok=True)
        (run.parent / ".lock").symlink_to(victim / "report.html")
    return victim


def test_a_received_archive_moves_no_file(bench, run, outside):
    before = snapshot(bench.path)
    for words in (
        ["verify", run],
        ["verify", run.parent],
        ["rerun", run],
        ["diff", run, run],
        ["history", "runs"],
    ):
        assert bench(*words).status in (0, 1)
    assert snapshot(bench.path) == before
    kept = snapshot(outside) | snapshot(run)
    assert bench("run", "protocol.yaml", "--formats", "json").status == 0
    assert snapshot(outside) | snapshot(run) == kept


@pytest.mark.slow
@pytest.mark.parametrize("held", ["report.html", "report.pdf", "audit.jsonl", "audit.head"])
def test_a_file_that_is_held_open_changes_nothing_and_jams_nothing(bench, run, people, held):
    def contents():
        return {path: content for path, (_, content) in snapshot(bench.path).items() if path.name != ".lock"}

    def replace(source, target, real=os.replace):
        if Path(target).name == held:
            raise PermissionError(errno.EACCES, "in use by another program", str(target))
        real(source, target)

    copy = shutil.copytree(run, bench.path / "copy")
    before = contents()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "replace", replace)
        for folder in (run, copy) if held.startswith("report") else (run,):
            ended = bench.sign(folder, "author", people["author"])
            assert (ended.status, held in ended.err, contents() == before) == (2, True, True)
    assert bench("run", "protocol.yaml", "--formats", "json").status == 0
    assert bench.sign(run, "author", people["author"]).status == 0


def test_a_file_system_that_cannot_sync_a_folder(bench, monkeypatch):
    def fsync(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))

    monkeypatch.setattr(os, "fsync", fsync)
    bench.example()
    assert bench("verify", bench.make()).status == 0


def test_git_leaves_the_lock_out(bench, run):
    (run.parent / ".lock").touch()
    tool("git", "init")
    listed = tool("git", "status", "--porcelain", "--untracked-files=all").stdout
    assert ("audit.jsonl" in listed, ".lock" in listed) == (True, False)
