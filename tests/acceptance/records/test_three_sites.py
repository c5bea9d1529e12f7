"""A whole study, by people who share nothing but the files that they send each other."""

import shutil
from pathlib import Path

import pytest

from tests.helpers import Bench
from tests.other_signers import with_poppler
from tests.pki import ROLES, Identity

ARCHIVE = Path("runs/MT-2026-014")


@pytest.mark.slow
def test_three_people_with_three_homes_and_an_auditor(tmp_path, monkeypatch):
    company = Identity("Example Company", authority=True)
    (empty := tmp_path / "empty").mkdir()
    machines = {}
    for name in (*ROLES, "auditor"):
        (tmp_path / name).mkdir()
        machines[name] = machine = Bench(tmp_path / name, monkeypatch, empty)
        Identity(f"Example {name.title()}", company).saved(machine.path / "own.p12")
        machine("trust", company.saved_certificate(machine.path / "company.crt"))

    def at(name):
        monkeypatch.chdir(machines[name].path)
        monkeypatch.setenv("PROTOCOL_RUNNER_HOME", str(machines[name].home))
        return machines[name]

    def by_mail(document, role, *options, elsewhere=False):
        copy = at(role).write(document.name, document.read_bytes())
        if elsewhere:
            with_poppler(copy, "own.p12", f"Signature {ROLES.index(role) + 1}", "Approved")
        else:
            assert at(role).sign(copy, role, "own.p12", *options).status == 0
        assert at("author")("import", at("author").write(f"inbox/{copy.name}", copy.read_bytes())).status == 0

    def authored(command):
        folder = at("author").make(command, "html,pdf")
        assert at("author").sign(folder, "author", "own.p12").status == 0
        return folder

    def approve():
        plan = authored("plan")
        for role in ROLES[1:]:
            by_mail(plan / "protocol.html", role)
        return plan

    author = at("author")
    author.example()
    author.edit("protocol.yaml", "margin: 2", "margin: 1")
    author.edit("protocol.yaml", "require_approval: false", "require_approval: true")
    approve()
    failed = authored("run")
    assert "Verdict: FAIL" in author("verify", failed).out
    by_mail(failed / "report.pdf", "reviewer", "--reject", "The margin is not the method's")
    author.edit("protocol.yaml", "margin: 1", "margin: 2")
    author.edit("protocol.yaml", '"1.0"', '"2.0"')
    assert author("run", "protocol.yaml").status == 2
    approve()
    lost, second = author.make("run", "json"), authored("run")
    by_mail(second / "report.pdf", "reviewer")
    shutil.rmtree(lost)
    assert author.with_key("own.p12", "acknowledge", ARCHIVE, "--reason", "Deleted by mistake").status == 0
    by_mail(second / "report.pdf", "approver", elsewhere=True)

    auditor = at("auditor")
    shutil.copytree(author.path / ARCHIVE, ARCHIVE)
    assert auditor.status_of(ARCHIVE) == "untrusted"
    auditor("trust", shutil.copy(author.home / "workstation.crt", "seal.crt"))
    found = auditor("verify", ARCHIVE, "--complete", "--json")
    assert (found.status, [approval["holds"] for approval in found.json["approvals"]]) == (0, [True])
    assert auditor.status_of(ARCHIVE / failed.name) == "rejected"
    assert auditor("verify", shutil.copy(second / "report.pdf", "."), "--complete").status == 0
