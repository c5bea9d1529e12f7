"""A report says each thing once."""

import re

import pytest

from tests.helpers import MEAN, html_text, protocol_text, tool

VALUES = "sample: {values: [99.1, 100.25, 99.8, 100.4, 99.6, 100.0]}"


def report_of(bench, *tests):
    bench.write("protocol.yaml", protocol_text(*tests))
    return html_text(bench.make() / "report.html")


@pytest.mark.parametrize(("example", "most"), [("lab-transfer", 3), ("site-transfer", 5)])
def test_a_small_study_has_few_pages(bench, example, most):
    bench.example(example)
    info = tool("pdfinfo", bench.make("run", "pdf") / "report.pdf").stdout
    assert int(re.search(r"Pages: +(\d+)", info)[1]) <= most


def test_a_rule_a_source_and_a_figure_of_one_sample_stand_once(bench):
    text = report_of(bench, *(f"method: mean, {VALUES}, limits: {{upper: {at}}}" for at in (101, 102, 103)))
    assert [text.count(words) for words in ("For each limit, H₀", "Source:", "Normal score")] == [1, 1, 1]


def test_simple_checks_are_rows_under_their_group_without_what_took_no_effect(bench):
    check = f"method: each_result, {VALUES}, limits: {{upper: 102}}, group: Suitability"
    text = report_of(bench, check, check)
    assert "Simple checks" in text
    assert text.index("Suitability") < text.index("Contents")
    assert [words for words in ("α", "`", "Warning.") if words in text] == []
    assert "Lowest result" not in text.partition("Appendix")[0]


def test_three_results_raise_no_warning_about_their_shape(bench):
    text = report_of(bench, MEAN.replace("1, 2, 4", "1, 1.0001, 4"))
    assert "Warnings 0" in text


def test_the_working_of_many_groups_names_its_sample_once_and_aligns_its_numbers(bench):
    rows = "".join(f"{lot},QC,{100 + lot * x}\n" for lot in (1, 2, 3, 40) for x in (-2, -1, 0, 0, 1, 2))
    bench.write("d.csv", f"Lot,Type,Y\n{rows}")
    test = "method: mean, sample: {column: Y, where: {Type: QC}}, by: Lot, limits: {upper: 200}"
    bench.write("protocol.yaml", protocol_text(test, source="d.csv"))
    working = html_text(bench.make() / "report.html").partition("Appendix: working")[2]
    assert "No outlier is indicated: Lot 1 (Grubbs" in working
    # The SE is the lot's number over √3.
    assert re.findall(r" (0\.577\d\d+|23\.094\d+) ", working) == ["0.57735", "23.09401"]
