"""The view of the data under a table's `row_id`, `where`, `rename` and `empty_means`."""

import html
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from tests.acceptance.page.held import HERE, saved

PROTOCOL = """\
format: 2
id: Q-1
version: "1"
title: Residual DNA
constants: {%s}
data:
  d: {path: d.csv, %s}
tests:
  - {id: cq, method: each_result, data: d, sample: Cq, limits: {lower: 30}}
"""
KEYS = "row_id: [Lot, Well], where: {Kind: Sample}, rename: {Ct: Cq, Batch: Lot}, empty_means: {Cq: '>40'}"
WELLS = "Batch,Well,Kind,Ct\nK1,A1,Sample,35.2\nK1,A2,Sample,\nK1,A3,Standard,20.5\nK2,A1,Sample,36.1\n"
STACKED = "row_id: Lot, stack: {columns: [R1, R2], names_to: Run, values_to: Cq}"


def write(bench, keys=KEYS, table=WELLS, constants=""):
    bench.write("protocol.yaml", PROTOCOL % (constants, keys))
    bench.write("d.csv", table)


def exclusion_links(visitor, view):
    found = re.findall(r'href="([^"]*)" aria-label="Exclude', visitor.get(view, **HERE).text)
    return [dict(parse_qsl(urlsplit(html.unescape(link)).query)) for link in found]


@pytest.mark.parametrize("constants", ["", "Awaited: "])
def test_each_key_shows_in_the_grid(bench, visitor, constants):
    write(bench, constants=constants)
    shown = visitor.text("data", **HERE)
    assert "Cq (“Ct” in the file)" in shown
    assert "2 K1 A1 Sample 35.2 Used (Lot K1, Well A1)" in shown
    assert "3 K1 A2 Sample read as >40 Used" in shown
    assert "4 K1 A3 Standard 20.5 Not in the study" in shown
    assert "leaves out 1 row of 4" in shown


def test_a_row_is_excluded_by_its_id(bench, visitor):
    write(bench)
    links = exclusion_links(visitor, "data")
    assert [(link["where.Lot"], link["where.Well"]) for link in links] == [
        ("K1", "A1"),
        ("K1", "A2"),
        ("K2", "A1"),
    ]
    form = visitor.get("execution", **links[2]).text
    fields = dict(re.findall(r'name="(exclusions\.0\.where\.\d\.\w+)"[^>]*?(?:value="|>\n)([^"<]*)', form))
    visitor.execute(fields | {"exclusions.0.data": "d", "exclusions.0.reason": "A bubble"})
    assert saved(bench)["exclusions"] == [
        {"data": "d", "where": {"Lot": "K2", "Well": "A1"}, "reason": "A bubble"}
    ]
    assert "36.1 Excluded : A bubble" in visitor.text("data", **HERE)
    assert ("new-exclusion" in form, "new-exclusion" in visitor.get("execution", **links[2]).text) == (
        True,
        False,
    )


def test_a_row_whose_id_is_partly_empty_has_no_link_that_would_exclude_others(bench, visitor):
    write(bench, "row_id: [Lot, Well], empty_labels: keep", "Lot,Well,Cq\nK1,A1,35\nK1,,36\nK1,A3,37\n")
    assert [link["where.Well"] for link in exclusion_links(visitor, "data")] == ["A1", "A3"]


def test_in_a_stacked_table_only_the_empty_cell_is_meant(bench, visitor):
    table = "Lot,R1,R2\nK1,35.1,35.2\nK2,36.3,\nK3,35.5,35.9\n"
    write(bench, STACKED, table)
    assert exclusion_links(visitor, "warnings") == [
        HERE | {"exclude": "d", "where.Lot": "K2", "where.Run": "R2"}
    ]
    write(bench, f"{STACKED}, empty_means: {{Cq: '>40'}}", table)
    shown = visitor.text("data", **HERE)
    assert ("K2 36.3 read as >40 Used" in shown, shown.count("read as >40")) == (True, 1)


def test_a_value_outside_its_range_is_refused_beside_its_field(bench, visitor):
    write(bench, constants="A: , Purity: {unit: '%', description: From the certificate., range: {lower: 90}}")
    assert "Purity (%) From the certificate. It must be at least 90" in visitor.text("execution", **HERE)
    fields = {"constants.0.name": "A", "constants.1.name": "Purity", "constants.1.value": "0.99"}
    [problem] = visitor.execute(fields)["problems"]
    assert (problem["cause"], "but it is 0.99" in problem["text"]) == ("constants.1", True)
