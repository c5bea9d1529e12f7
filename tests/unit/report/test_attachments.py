"""Attachments, Markdown and formulas in the documents, and under the approval."""

import shutil
from urllib.parse import unquote

import pytest

from protocol_runner.report.text.markdown import markdown
from protocol_runner.workflows.studies import loading
from tests.helpers import ROOT, pdf_text, tool
from tests.unit.report.attached import MARKUP, SVG, picture, write_study

WITH_EXECUTION = ("--execution", "execution.yaml")


def test_a_report_shows_it_all_as_text_and_reruns_from_its_pdf_alone(bench):
    write_study(bench)
    folder = bench.make("run", "html,pdf", *WITH_EXECUTION)
    text, html = pdf_text(folder / "report.pdf"), (folder / "report.html").read_text()
    for words in (
        "=100 * Found * [<b>Purity</b>] / Claim",
        "100 * 49.9 * 0.998 / 50 = 99.6004",
        "Peak at 4.5 µs [U+F0000]",
        "Revision history",
        "Weigh twice.",
        "link (http://127.0.0.1:9/f)",
        "a person has judged",
    ):
        assert words in text
    assert "<strong>Bold</strong>" in html
    assert MARKUP not in html
    drawing = unquote(html.partition("data:image/svg+xml")[2].partition('"')[0])
    assert not [
        word for word in ("script", "onload", "127.0.0.1", "file:", "Foreign", "import") if word in drawing
    ]
    assert len(tool("pdfimages", "-list", folder / "report.pdf").stdout.splitlines()) == 2 + 2
    shutil.copy(folder / "report.pdf", alone := bench.home / "alone.pdf")
    shutil.rmtree(bench.path / "runs")
    (bench.path / "certificate.svg").unlink()
    assert "IDENTICAL" in bench("rerun", alone).out


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("protocol.yaml", "=100 *", "=101 *"),
        ("protocol.yaml", "Claim: 50", "Claim: 49"),
        ("certificate.svg", "4.5", "4.6"),
    ],
)
def test_a_change_after_approval_loses_the_approval(bench, people, file, old, new):
    write_study(bench)
    bench.sign_all(bench.make("plan"), people)
    approved = bench.make("run", "html", *WITH_EXECUTION)
    assert "Approved before execution" in (approved / "report.html").read_text()
    assert bench("verify", approved).status == 0
    bench.edit(file, old, new)
    changed = bench.make("run", "html", *WITH_EXECUTION)
    assert "has changed since it was approved" in (changed / "report.html").read_text()
    assert ("certificate.svg: SHA-256" if file.endswith("svg") else new) in bench(
        "diff", approved, changed
    ).out


def test_a_pdf_can_embed_a_file_larger_than_itself(bench):
    write_study(bench)
    bench.write("notes.html", "x" * 1_200_000)
    assert bench.status_of(bench.make("run", "pdf", *WITH_EXECUTION) / "report.pdf") == "valid"


def test_a_product_in_markdown_keeps_its_sign():
    assert (
        markdown("Dilute 2*5 mL, then 3*10 mL, *twice*")
        == "<p>Dilute 2*5 mL, then 3*10 mL, <em>twice</em></p>\n"
    )


LOOP = '<svg xmlns="http://www.w3.org/2000/svg"><g id="a"><use href="#a"/></g></svg>'
DOUBLING = "".join(f'<g id="g{n}"><use href="#g{n + 1}"/><use href="#g{n + 1}"/></g>' for n in range(25))


@pytest.mark.parametrize(
    ("file", "content", "said"),
    [
        ("blank.png", picture("RGB", "png")[:500], "the picture is damaged"),
        ("vial.jpg", picture("RGB", "jpeg")[:900], "the picture is damaged"),
        ("blank.png", "text", "the picture is damaged"),
        ("blank.png", picture("1", "png", (9000, 9000)), "more than 80 million pixels"),
        ("notes.html", "", "it is empty"),
        ("notes.html", b"x" * (loading.LARGEST_ATTACHMENT + 1), "larger than the limit of 20 MB"),
        ("certificate.svg", SVG[:-20], "not well-formed"),
        ("certificate.svg", LOOP, "refers to itself"),
        ("certificate.svg", f"<svg>{DOUBLING}</svg>", "more than 100,000 shapes"),
        ("certificate.svg", None, "does not exist"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_an_attachment_that_cannot_serve_is_refused_at_its_line(bench, file, content, said):
    write_study(bench)
    (bench.path / file).unlink() if content is None else bench.write(file, content)
    ended = bench("check", "protocol.yaml", *WITH_EXECUTION, "--json")
    [problem] = ended.json["problems"]
    assert (ended.status, said in problem["message"]) == (2, True), problem
    assert file in (bench.path / problem["file"]).read_text().splitlines()[problem["line"] - 1]


def test_a_stored_record_with_formulas_and_attachments_verifies_and_reruns(bench):
    shutil.copytree(ROOT / "tests/stored/with-attachments", bench.path, dirs_exist_ok=True)
    trusted = [word for path in bench.path.glob("certificates/*") for word in ("--trust", path)]
    for path in ("runs/ATT-1/run-0001", "runs/ATT-1/run-0001/report.html"):
        assert bench.status_of(path, *trusted) == "valid"
        assert bench("rerun", path).status == 0
