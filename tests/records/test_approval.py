import json
import shutil

import pytest

from tests.documents.test_content import html_text
from tests.helpers import protocol_text


@pytest.fixture
def approved(bench, people):
    bench.example()
    plan = bench.make("plan")
    bench.sign_all(plan, people)
    return plan


def state_of(bench, *options):
    return json.loads((bench.make("run", "html", *options) / "record.json").read_bytes())["approval"]["state"]


def test_a_margin_changed_after_approval_shows_on_the_first_page(bench, approved):
    assert state_of(bench) == "approved"
    bench.edit("protocol.yaml", "margin: 2", "margin: 3")
    bench.make("plan")
    assert state_of(bench) == "changed"
    assert "The protocol has changed since it was approved" in (
        approved.parent / "run-0002/report.html"
    ).read_text("utf-8")


def test_a_required_approval_cannot_be_had_or_lifted_by_an_edit(bench, people):
    bench.example()
    bench.edit("protocol.yaml", "require_approval: false", "require_approval: true")
    bench.sign_all(bench.make("plan"), people)
    bench.edit("protocol.yaml", "margin: 2", "margin: 3")
    ended = bench("run", "protocol.yaml")
    assert (ended.status, "has changed since" in ended.err) == (2, True)
    bench.edit("protocol.yaml", "require_approval: true", "require_approval: false")
    assert state_of(bench) == "changed"


def test_a_windows_checkout_keeps_its_approval(bench, approved):
    bench.write(
        "protocol.yaml", b"\xef\xbb\xbf" + (bench.path / "protocol.yaml").read_bytes().replace(b"\n", b"\r\n")
    )
    assert state_of(bench) == "approved"


def test_a_missing_role_an_untrusted_signer_or_an_edit_is_no_approval(bench, people, approved):
    bench("trust", people["reviewer"].with_suffix(".crt"), "--remove")
    assert state_of(bench) == "not_approved"
    bench("trust", people["reviewer"].with_suffix(".crt"))
    document = approved / "protocol.html"
    content = document.read_bytes()
    for damaged in (
        content.replace(b"inside \xe2\x88\x922", b"inside \xe2\x88\x921"),
        content[: content.rindex(b'<p class="signed')],
    ):
        document.write_bytes(damaged)
        assert state_of(bench) == "not_approved"


def test_the_document_can_come_from_elsewhere_but_a_signed_report_is_none(bench, people, approved):
    mailed = shutil.copy(approved / "protocol.html", bench.path / "mailed.html")
    shutil.rmtree(bench.path / "runs")
    assert (state_of(bench), state_of(bench, "--approval", mailed)) == ("not_approved", "approved")
    report = bench.make()
    bench.sign_all(report, people)
    assert state_of(bench, "--approval", report / "report.html") == "not_approved"


def test_other_data_keep_the_approval_and_are_relative_to_the_execution_file(bench, approved):
    bench.write("march/results.csv", (bench.path / "assay.csv").read_text().replace("98.9", "99.5"))
    bench.write("march/execution.yaml", "format: 1\ndata: {assay: results.csv}\n")
    assert state_of(bench, "--execution", "march/execution.yaml") == "approved"
    results = json.loads((approved.parent / "run-0001/results.json").read_bytes())
    assert results["tests"][0]["checks"][0]["estimate"] == 0.75


def test_other_data_cannot_lift_a_pinned_hash(bench):
    bench.example()
    bench.edit("protocol.yaml", "assay: assay.csv", f"assay: {{path: assay.csv, sha256: '{'0' * 64}'}}")
    bench.write("execution.yaml", "format: 1\ndata: {assay: {path: assay.csv, decimal: '.'}}\n")
    for options in (["--execution", "execution.yaml"], ["--data", "assay=assay.csv"]):
        assert "SHA-256" in bench("run", "protocol.yaml", *options).err


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        (
            "path: d.csv, range: 'A1:B4'",
            "Protocol: range: none. Used: range: A1:B4. "
            "With the protocol's settings, the verdict of its tests is “fail”",
        ),
        (
            "skip_rows: [4]",
            "Used: skip_rows: 4. With the protocol's settings, the verdict of its tests is “fail”",
        ),
    ],
)
def test_a_setting_that_the_execution_file_changes_is_shown_with_what_it_does(bench, keys, said):
    bench.write("d.csv", "No,Result\n1,99.1\n2,99.5\n3,100.1\n4,90\n")
    bench.write(
        "protocol.yaml",
        protocol_text("method: each_result, sample: Result, limits: {lower: 98}", source="d.csv"),
    )
    bench.write("e.yaml", f"format: 1\ndata: {{d: {{{keys}}}}}\n")
    ended = bench("run", "protocol.yaml", "--execution", "e.yaml", "--formats", "html")
    report = bench.path / "runs/P-1/run-0001/report.html"
    assert (ended.status, said in ended.out, said in html_text(report).partition("Test 1.")[0]) == (
        0,
        True,
        True,
    )
    assert bench("rerun", report, "--json").json["status"] == "identical"
    bench.write("e.yaml", "format: 1\ndata: {d: ./d.csv}\n")
    assert "Warning" not in bench("run", "protocol.yaml", "--execution", "e.yaml", "--formats", "json").out
