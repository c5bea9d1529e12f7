"""Nothing that was altered verifies."""

import io
import json
import random
import shutil
from datetime import datetime
from functools import partial

import pytest
from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

import protocol_runner
from protocol_runner.report.output.documents import signature_stamp
from protocol_runner.signing import html, keys, pdf
from protocol_runner.signing.cms import SigningRequest
from tests.acceptance.records.tampering import edited, rechained, with_new_page_content
from tests.helpers import tool
from tests.pki import PASSPHRASE

NOW = datetime.now().astimezone().replace(microsecond=0)
AS_AUTHOR = SigningRequest(NOW, 1, "author")


def key_of(path):
    return keys.from_file(path, lambda: PASSPHRASE)


def status_of(path, people=None):
    return protocol_runner.verify(
        path, trust=[key.with_suffix(".crt") for key in (people or {}).values()]
    ).status


def with_new_title(writer):
    writer.trailer["/Info"]["/Title"] = generic.TextStringObject("Another title")
    writer.mark_update(writer.trailer.raw_get("/Info"))


@pytest.mark.parametrize("in_archive", [True, False])
def test_a_changed_byte_in_any_file_of_a_folder(bench, run, in_archive):
    folder = run if in_archive else shutil.copytree(run, bench.path / "copy")
    assert bench("verify", folder).status == 0
    files = [*(path for path in folder.rglob("*") if path.is_file()), *folder.parent.glob("audit.*")]
    assert len(files) == 6 + 2 * in_archive
    for path in files:
        content = path.read_bytes()
        middle = len(content) // 2
        path.write_bytes(content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :])
        assert bench("verify", folder).status == 1, path
        path.unlink()
        assert bench("verify", folder).status == 1, path
        path.write_bytes(content)
    for name in ("inputs/extra.csv", "notes.txt", "._report.pdf"):
        (folder / name).write_text("1")
    ended = bench("verify", folder)
    assert (ended.status, bench("history", "runs").status) == (0, 0)
    assert "._report.pdf, inputs/extra.csv and notes.txt: no part of the record" in ended.out


def test_a_changed_digit_anywhere_in_a_document(document):
    content, choice = document.read_bytes(), random.Random(1)
    digits = [index for index, byte in enumerate(content) if chr(byte) in "012345678"]
    # The signature itself lies near the end, outside the bytes that it covers.
    for index in [
        *choice.sample(digits, 40),
        *choice.sample(digits[-len(digits) // 3 :], 40),
        *digits[-200::5],
    ]:
        document.write_bytes(content[:index] + bytes([content[index] + 1]) + content[index + 1 :])
        assert status_of(document) == "altered", index


@pytest.mark.parametrize(
    "addition", [b"\n", b"% junk\n", b'<p class="signed slot-1"><b>Example Approver</b></p>\n']
)
def test_anything_appended(document, addition):
    document.write_bytes(document.read_bytes() + addition)
    assert status_of(document) == "altered"


@pytest.mark.parametrize("change", [with_new_page_content, with_new_title])
def test_a_pdf_edit_that_pdfsig_calls_valid(bench, run, change):
    path = bench.write("edited.pdf", edited((run / "report.pdf").read_bytes(), change))
    assert "Signature is Valid" in tool("pdfsig", "-nocert", path).stdout
    assert status_of(path) == "altered"


@pytest.mark.parametrize("change", [with_new_page_content, with_new_title, None])
def test_a_pdf_edit_between_two_signatures(bench, run, people, change):
    sealed = (run / "report.pdf").read_bytes()
    between = edited(sealed, change) if change else sealed + b"% junk\n"
    for content, status in ((sealed, "valid"), (between, "altered")):
        path = bench.write(
            "signed.pdf", pdf.signed(content, key_of(people["author"]), AS_AUTHOR, signature_stamp)
        )
        assert status_of(path, people) == status


@pytest.mark.parametrize("change", [with_new_page_content, with_new_title])
def test_a_pdf_edit_in_the_same_revision_as_a_signature(bench, run, people, change):
    writer = IncrementalPdfFileWriter(io.BytesIO((run / "report.pdf").read_bytes()))
    change(writer)
    path = bench.write("signed.pdf", pdf._signed(writer, key_of(people["author"]), AS_AUTHOR))
    assert status_of(path, people) == "altered"


def test_an_html_edit_between_two_signatures(bench, run, people):
    sealed = (run / "report.html").read_bytes()
    for content, status in (
        (sealed, "valid"),
        (sealed + b"<style>.fail { display: none }</style>\n", "altered"),
    ):
        path = bench.write("signed.html", html.signed(content, key_of(people["author"]), AS_AUTHOR))
        assert status_of(path, people) == status


def test_a_visible_name_that_is_not_the_certificates(bench, run, people):
    disguised = keys.Key(key_of(people["author"]).signer, key_of(people["approver"]).certificate)
    signers = {"report.html": html.signed, "report.pdf": partial(pdf.signed, draw_stamp=signature_stamp)}
    for name, signed in signers.items():
        path = bench.write(name, signed((run / name).read_bytes(), disguised, AS_AUTHOR))
        assert status_of(path, people) == "altered"


def test_signatures_out_of_order_made_by_another_tool(bench, run, people):
    content = html.signed(
        (run / "report.html").read_bytes(), key_of(people["approver"]), SigningRequest(NOW, 3, "approver")
    )
    assert protocol_runner.verify(bench.write("signed.html", content)).awaited == ("author", "reviewer")
    content = html.signed(content, key_of(people["author"]), AS_AUTHOR)
    assert status_of(bench.write("signed.html", content), people) == "altered"


def test_a_document_altered_and_sealed_again(bench, run, people):
    unsealed = (
        (run / "report.html").read_bytes().partition(b'<p class="sealed"')[0].replace(b"0.650", b"0.150")
    )
    path = bench.write("forged.html", html.signed(unsealed, key_of(people["author"]), SigningRequest(NOW)))
    ended = bench("verify", path, "--json")
    assert (ended.status, ended.json["valid"], ended.json["trusted"]) == (1, False, False)
    assert "UNTRUSTED" in bench("verify", path).out


def test_a_whole_forgery_from_another_workstation_is_untrusted(bench, monkeypatch):
    bench.example()
    bench.edit("assay.csv", "98.9", "98.1")
    monkeypatch.setenv("PROTOCOL_RUNNER_HOME", str(bench.path / "other"))
    forged = bench.make("run", "html,pdf")
    monkeypatch.setenv("PROTOCOL_RUNNER_HOME", str(bench.home))
    assert [status_of(path) for path in (forged, *forged.glob("report.*"))] == ["untrusted"] * 3


def test_a_signature_taken_off_again(bench, run, people):
    before = (run / "report.html").read_bytes()
    assert bench.sign(run, "author", people["author"]).status == 0
    (run / "report.html").write_bytes(before)
    assert status_of(run, people) == "altered"


@pytest.mark.parametrize(
    "damage",
    [
        "edit",
        "remove first",
        "remove last",
        "delete run",
        "delete last run and line",
        "rechain verdict",
        "rechain without a run",
    ],
)
def test_a_damaged_audit_trail(bench, run, damage):
    second = bench.make()
    bench("run", "protocol.yaml", "--data", "assay=absent.csv")
    trail, head = run.parent / "audit.jsonl", run.parent / "audit.head"
    lines = trail.read_bytes().splitlines(keepends=True)
    entries = list(map(json.loads, lines))
    assert rechained(entries) == (trail.read_bytes(), head.read_bytes())
    assert bench("history", run.parent).status == 0
    contents = {
        "edit": [b"".join(lines).replace(b'"pass"', b'"fail"', 1)],
        "remove first": [b"".join(lines[1:])],
        "remove last": [b"".join(lines[:-1])],
        "delete run": [],
        "delete last run and line": [lines[0]],
        "rechain verdict": rechained([entries[0] | {"verdict": "fail"}, *entries[1:]]),
        "rechain without a run": rechained(entries[1:]),
    }[damage]
    for path, content in zip((trail, head), contents, strict=False):
        path.write_bytes(content)
    if "run" in damage:
        shutil.rmtree(second if "last" in damage else run)
    remaining = next(run.parent.glob("run-*") if "run" in damage else iter([run]))
    assert [
        bench(command, remaining if command == "verify" else "runs").status
        for command in ("history", "verify")
    ] == [1, 1]
    bench.make()
    assert bench("history", "runs").status == 1, "a later run must not heal the break"


def test_converted_line_ends_are_named_as_the_cause(bench, run):
    assert "* -text" in (bench.path / "runs/.gitattributes").read_text()
    for path in (run / "report.html", run / "inputs/data-1-assay.csv"):
        content = path.read_bytes()
        path.write_bytes(content.replace(b"\n", b"\r\n"))
        ended = bench("verify", run)
        assert (ended.status, "line ends" in ended.out) == (1, True)
        path.write_bytes(content)


def test_what_cannot_be_read_exits_with_2(bench):
    assert [
        bench("verify", path).status for path in ("absent.pdf", bench.write("notes.txt", "text"), ".")
    ] == [2, 2, 2]


def test_a_folder_without_documents_is_not_called_valid(bench):
    bench.example()
    assert status_of(bench.make("run", "json")) == "unsigned"
