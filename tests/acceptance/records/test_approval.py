import json
import shutil

import pytest

from tests.helpers import ROOT, html_text, protocol_text
from tests.pki import ROLES, Identity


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
    bench.edit("protocol.yaml", "    row_id:", f"    sha256: '{'0' * 64}'\n    row_id:")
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
    lines = bench("run", "protocol.yaml", "--execution", "e.yaml", "--formats", "json").out.splitlines()
    assert [line for line in lines if "Warning" in line] == ["Warning, t1: Outside the limits: 90 (row 5)."]


def test_an_execution_file_cannot_change_what_is_stacked(bench):
    bench.write("d.csv", "A,B,C\n1,2,30\n2,3,40\n")
    source = "{{path: d.csv, stack: {{columns: [{}], names_to: Replicate, values_to: Result}}}}".format
    bench.write(
        "protocol.yaml",
        protocol_text("method: mean, sample: Result, limits: {upper: 9}", source=source("A, B, C")),
    )
    bench.write("e.yaml", f"format: 1\ndata: {{d: {source('A, B')}}}\n")
    ended = bench("run", "protocol.yaml", "--execution", "e.yaml", "--formats", "json")
    assert (ended.status, "only the protocol can set it" in ended.err) == (2, True)


def amended(bench, people, version="2.0"):
    bench.edit("protocol.yaml", "margin: 2", "margin: 1")
    bench.edit("protocol.yaml", '"1.0"', f'"{version}"')
    plan = bench.make("plan")
    bench.sign_all(plan, people)
    return plan


@pytest.mark.parametrize("fate", ["kept", "withdrawn", "lost"])
def test_an_earlier_text_is_superseded_whatever_becomes_of_the_later(bench, people, fate):
    bench.example()
    bench.edit("protocol.yaml", "require_approval: false", "require_approval: true")
    first, text = bench.make("plan"), (bench.path / "protocol.yaml").read_bytes()
    bench.sign_all(first, people)
    second = amended(bench, people)
    assert state_of(bench) == "approved"
    if fate == "withdrawn":
        assert bench.with_key(people["approver"], "withdraw", second, "--reason", "Wrong margin").status == 0
    elif fate == "lost":
        shutil.rmtree(second)
    bench.write("protocol.yaml", text)
    for options in ([], ["--approval", first / "protocol.html"]):
        ended = bench("run", "protocol.yaml", *options)
        assert (ended.status, "2.0 in plan-0002" in ended.err, "has superseded it" in ended.err) == (
            2,
            True,
            True,
        )


def test_a_superseded_run_says_so_and_a_new_approval_brings_the_text_back(bench, people, approved):
    text = (bench.path / "protocol.yaml").read_bytes()
    amended(bench, people)
    bench.write("protocol.yaml", text)
    ended = bench("run", "protocol.yaml", "--formats", "html")
    first_page = html_text(approved.parent / "run-0001/report.html").partition("Test 1.")[0]
    assert all("is superseded" in shown and "Version 2.0" in shown for shown in (ended.out, first_page))
    bench.sign_all(bench.make("plan"), people)
    assert state_of(bench) == "approved"


def test_a_version_used_twice_and_a_plan_signed_after_a_run_are_warned_of(bench, people):
    bench.example()
    assert "Warning" not in bench("plan", "protocol.yaml", "--formats", "html").err
    bench.make("run", "json")
    bench.edit("protocol.yaml", "margin: 2", "margin: 3")
    planned = bench("plan", "protocol.yaml", "--formats", "html")
    signed = bench.sign("runs/MT-2026-014/plan-0002", "author", people["author"])
    for ended in (planned, signed):
        assert (ended.status, "'1.0' is used twice" in ended.err, "run already (run-0001)" in ended.err) == (
            0,
            True,
            True,
        )


def test_a_withdrawn_plan_approves_nothing_nor_does_a_copy_of_it(bench, people, approved):
    copy = shutil.copy(approved / "protocol.html", bench.path / "copy.html")
    assert bench.with_key(people["approver"], "withdraw", approved, "--reason", "Not needed").status == 0
    assert (state_of(bench), state_of(bench, "--approval", copy)) == ("not_approved", "not_approved")
    elsewhere = bench("run", "protocol.yaml", "--formats", "json", "--approval", approved, "--out", "other")
    assert "Not approved" in elsewhere.out
    trail = approved.parent / "audit.jsonl"
    whole = trail.read_bytes()
    for damaged in (b"Not needed?", b'"'):
        trail.write_bytes(whole.replace(b"Not needed", damaged))
        assert state_of(bench) == "not_approved"


def test_look_alike_keys_approve_nothing_on_another_machine(bench, people):
    bench.example()
    plan = bench.make("plan")
    fakes = {role: Identity(f"Example {role.title()}").saved(bench.path / f"{role}.p12") for role in ROLES}
    bench.sign_all(plan, fakes)
    mailed = shutil.copy(bench.make() / "report.html", bench.path / "mailed.html")
    assert bench.status_of(mailed) == "valid"
    bench("trust", "--remove", *(key.with_suffix(".crt") for key in fakes.values()))
    bench("trust", *(key.with_suffix(".crt") for key in people.values()))
    ended = bench("verify", mailed)
    assert (ended.status, bench.status_of(mailed)) == (1, "untrusted")
    assert "says that it was approved, but approved-protocol.html is signed by 'Example Author'" in ended.out
    assert "says that it was approved" in bench.sign(mailed, "author", people["author"]).err


def test_a_released_report_is_held_against_the_plan_in_its_archive(bench):
    shutil.copytree(ROOT / "tests/stored/format-1", bench.path, dirs_exist_ok=True)
    bench("trust", *bench.path.glob("certificates/*.crt"))
    [folder] = bench.path.glob("runs/*/run-0001")
    alone = shutil.copy(folder / "report.html", bench.path)
    found = [bench("verify", path, "--json").json for path in (folder, folder / "report.html", alone)]
    assert [(f["status"], f["approvals"][0]["holds"]) for f in found] == [
        ("valid", True),
        ("valid", True),
        ("valid", None),
    ]
    assert "could not be checked" in bench("verify", alone).out
