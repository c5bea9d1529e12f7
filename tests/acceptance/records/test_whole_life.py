"""One study from plan to rerun, with the real command, and with stock tools checking each signature."""

import json
import re
import shutil

import pytest

from tests.helpers import pdf_text, tool
from tests.pki import PASSPHRASE, ROLES

NAMES = dict(zip(ROLES, ("Example Author", "Łódź Reviewer 审核", "Example Approver"), strict=True))
MARK = b"<!-- protocol-runner signature\n"


def openssl_verifies(html, position, certificate, folder):
    start = [match.start() for match in re.finditer(MARK, html)][position]
    (folder / "covered").write_bytes(html[:start])
    (folder / "signature").write_bytes(html[start:])
    words = [
        "-inform",
        "PEM",
        "-in",
        folder / "signature",
        "-content",
        folder / "covered",
        "-CAfile",
        certificate,
    ]
    return tool("openssl", "cms", "-verify", "-binary", *words, "-out", folder / "content").returncode == 0


@pytest.mark.slow
def test_plan_sign_run_sign_verify_rerun(bench, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "America/St_Johns")

    def command(*words, status=0):
        ended = bench.process(*words, stdin=f"{PASSPHRASE}\n")
        assert (ended.status, "Traceback" in ended.err) == (status, False), ended.out + ended.err
        return ended

    def sign_all(folder):
        for role in ROLES:
            command("sign", folder, "--as", role, "--key", f"{role}.p12", "--passphrase-stdin")

    command("init")
    bench.edit("protocol.yaml", "require_approval: false", "require_approval: true")
    for role, name in NAMES.items():
        command("keygen", "--name", name, "--out", f"{role}.p12", "--passphrase-stdin")
    command("trust", *(f"{role}.crt" for role in ROLES))
    plan, run = (bench.path / "runs/MT-2026-014" / name for name in ("plan-0001", "run-0001"))

    command("plan", "protocol.yaml")
    assert "requires approval" in command("run", "protocol.yaml", status=2).err
    sign_all(plan)
    command("run", "protocol.yaml")
    command("verify", run, "--complete", status=1)
    sign_all(run)

    verified = command("verify", run.parent, "--complete", "--json").json
    assert [[s["name"] for s in d["signers"][1:]] for d in verified["documents"]] == [
        list(NAMES.values())
    ] * 4
    assert len({d["signers"][1]["time"] for d in verified["documents"][2:]}) == 1
    events = [entry["event"] for entry in command("history", "runs", "--json").json["entries"]]
    assert events == ["plan", "refused", *["sign"] * 3, "run", *["sign"] * 3]
    assert json.loads((run / "record.json").read_bytes())["time"].endswith("30")

    certificates = [bench.home / "workstation.crt", *(bench.path / f"{role}.crt" for role in ROLES)]
    for document in (plan / "protocol", run / "report"):
        report = tool("pdfsig", "-nocert", document.with_suffix(".pdf")).stdout
        assert report.count("Signature is Valid") == 4
        assert "Total document signed" in report.rpartition("Signature #")[2]
        html = document.with_suffix(".html").read_bytes()
        for position, certificate in enumerate(certificates):
            assert openssl_verifies(html, position, certificate, tmp_path)
        assert not openssl_verifies(html.replace(b"mg/g", b"mg/L", 1), 3, certificates[3], tmp_path)
        for text in (pdf_text(document.with_suffix(".pdf")), html.decode()):
            assert all(name in text for name in NAMES.values())
            assert re.search(
                r"as approver\. Meaning: Approval\. \d{4}-\d\d-\d\d \d\d:\d\d:\d\d UTC-0[23]:30", text
            )
    assert "Approved before execution Example Author, author" in pdf_text(run / "report.pdf")

    mailed = shutil.copy(run / "report.pdf", tmp_path / "mailed.pdf")
    shutil.rmtree(bench.path / "runs")
    (bench.path / "assay.csv").unlink()
    monkeypatch.setenv("PROTOCOL_RUNNER_HOME", str(tmp_path / "another home"))
    assert command("rerun", mailed, "--json").json["status"] == "identical"
    assert command("verify", mailed, "--json", status=1).json["status"] == "untrusted"
