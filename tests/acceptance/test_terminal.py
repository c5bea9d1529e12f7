"""What a newcomer meets at a terminal."""

import os
import sys

import pytest

from tests.helpers import MEAN, pdf_text, protocol_text, tool

RSD = "method: cv, sample: {values: [100.1, 100.5, 99.6, 100.3, 99.8, 100.2]}, limits: {upper: 0.5%}"


@pytest.mark.parametrize(
    ("words", "method"),
    [
        ("repeatability", "cv"),
        ("accuracy", "recovery"),
        ("LOD", "linearity"),
        ("%RSD", "cv"),
        ("t-test", "paired_difference"),
        ("Ppk", "cpk"),
        ("shelf life", "shelf_life"),
    ],
)
def test_a_method_is_found_by_a_laboratorys_word(bench, words, method):
    ended = bench("methods", *words.split())
    assert (ended.status, f"\n{method} " in ended.out, "reliability_ratio" in ended.out) == (0, True, False)


def test_an_inconclusive_rsd_is_explained_and_check_foresees_it(bench):
    bench.write("p.yaml", protocol_text(RSD, f"{RSD}, rule: consumer_risk", MEAN))
    notes = [line for line in bench("check", "p.yaml").out.splitlines() if "Note" in line]
    about_the_format, about_the_rule = notes
    assert "format 1" in about_the_format
    assert "'t1' gives no `rule`" in about_the_rule
    out = bench("run", "p.yaml", "--formats", "json").out
    assert "observed value is within the limits" in out
    assert "rule: sample_based" in out


def test_warnings_are_shown(bench):
    values = [10.0, 10.1, 9.9, 10.2, 9.8, 10.1, 9.9, 15]
    bench.write("p.yaml", protocol_text(f"method: mean, sample: {{values: {values}}}, limits: {{upper: 20}}"))
    assert "Grubbs" in bench("run", "p.yaml", "--formats", "json").out.partition("Warning, t1:")[2]


def test_an_unknown_key_offers_no_key_that_would_be_refused(bench):
    bench.write("p.yaml", protocol_text(f"{MEAN}, zzz: 1"))
    said = bench("check", "p.yaml").err
    assert "unknown key 'zzz'" in said
    assert ("keys that tests share" in said, "pair_by" in said, "decimals" in said) == (True, False, False)


def test_a_draft_is_marked_on_every_page_and_leaves_no_record(bench):
    bench.example("site-transfer")
    assert bench("plan", "protocol.yaml", "--draft").status == 0
    draft = bench.path / "MT-2026-021-draft.pdf"
    pages = tool("pdftotext", draft, "-").stdout.split("\f")[:-1]
    assert len(pages) > 1
    assert all("DRAFT, not for approval" in page for page in pages)
    assert "Ratio of the geometric means" in pdf_text(draft)
    assert not (bench.path / "runs").exists()
    assert "it has no seal" in bench("verify", draft).out
    assert "Not approved" in bench("run", "protocol.yaml", "--formats", "json", "--approval", draft).out


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_on_a_terminal_only_and_is_taken_down(bench):
    import pty
    import subprocess

    bench.example()
    words = ("run", "protocol.yaml", "--formats", "json")
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-m", "protocol_runner", *words], stderr=theirs, check=True)
    shown = os.read(ours, 10_000).decode()
    assert "Evaluating test 1 of 1" in shown
    assert shown.endswith("\r\x1b[K")
    assert bench.process(*words).err == ""
