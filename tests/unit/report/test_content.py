"""What the documents say."""

import json
import re
import sys
from xml.etree import ElementTree

import numpy as np
import pytest

from protocol_runner.report.charts.plots import MOST_POINTS
from tests.helpers import CASES, EXAMPLES, MEAN, ROOT, html_text, pdf_text, protocol_text, tool
from tests.pki import Identity
from tests.unit.report.awkward import CHINESE, awkward_study

HOSTILE = "<img src=x> {{ 7*7 }}"
FORBIDDEN = re.compile(r"\b(nan|None|inf|Undefined)\b|−0\.0+\b(?!\d)|p = 0\b(?!\.)")


def texts(folder):
    return [
        (pdf_text if path.suffix == ".pdf" else html_text)(path) for path in sorted(folder.glob("report.*"))
    ]


def test_the_first_page_is_enough_to_decide_on(bench):
    bench.example()
    report = bench.make("run", "pdf") / "report.pdf"
    pages = [" ".join(page.split()) for page in tool("pdftotext", report, "-").stdout.split("\f")[:-1]]
    wanted = [
        "Transfer of the assay",
        "Pass",
        "Not approved before execution",
        "0.650 mg/g",
        "90%: 0.088 to 1.212",
        "Exclusions",
    ]
    assert [words for words in wanted if words not in pages[0]] == []
    for number, page in enumerate(pages, 1):
        assert "MT-2026-014 · Version 1.0 · Run 1" in page
        assert f"Page {number} of {len(pages)}" in page
    assert "self-issued, and is nobody's approval" in pages[-1]
    assert all(
        name in tool("pdfdetach", "-list", report).stdout
        for name in ("protocol.yaml", "assay.csv", "results.json", "record.json")
    )


def test_users_text_stays_text_everywhere(bench):
    label = "</text><script>1</script>\x1b[31m"
    test = (
        f"title: '{HOSTILE}', unit: '{HOSTILE}', method: mean, sample: '{HOSTILE}', by: Lot, limits: "
        "{upper: 1}"
    )
    bench.write("protocol.yaml", protocol_text(test, source="d.csv").replace("A study", f"'{HOSTILE}'"))
    bench.write(
        "d.csv",
        f"Lot,{HOSTILE}\n" + "".join(f"{lot},{value}\n" for lot in (label, "b") for value in (1, 2, 4)),
    )
    ended = bench("run", "protocol.yaml", "--junit", "junit.xml")
    folder = bench.path / "runs/P-1/run-0001"
    assert all(text.count(HOSTILE) > 5 and "<script>1</script>\\x1b[31m" in text for text in texts(folder))
    assert not re.search("<img|<script", (folder / "report.html").read_text("utf-8"))
    assert (HOSTILE in ended.out, "\x1b" in ended.out, "\\x1b[31m" in ended.out) == (True, False, True)
    assert "<script>" in ElementTree.parse(bench.path / "junit.xml").find(".//failure").get("message")


@pytest.mark.parametrize("case", sorted(path.name for path in CASES.glob("*/")))
def test_every_method_is_shown_without_a_broken_number(bench, case):
    command = "plan" if case.startswith("plan-") else "run"
    execution = [word for path in (CASES / case).glob("execution.yaml") for word in ("--execution", path)]
    ended = bench(command, CASES / case / "protocol.yaml", "--formats", "html", *execution)
    assert ended.status in ((2,) if "ERROR" in ended.out else (0, 1))
    [document] = bench.path.glob("runs/*/*/*.html")
    assert not FORBIDDEN.search(html_text(document))
    for figure in re.findall(r"<svg.*?</svg>", document.read_text("utf-8"), re.DOTALL):
        assert ElementTree.fromstring(figure).find("path") is not None
        assert not re.search(r"[ML ]-?(nan|inf)", figure)


@pytest.mark.parametrize(
    ("keys", "said", "not_said"),
    [
        ("margin: 3", "Equivalence is shown", "inconclusive"),
        ("limits: {lower: -3}", "Non-inferiority is shown", "Equivalence is"),
        ("margin: 1.2", "is not shown, and the result is inconclusive", "wholly beyond"),
        ("margin: 0.1", "lies wholly beyond", "inconclusive"),
        ("margin: 0.9, rule: producer_risk", "would be rejected with probability 95%", "Equivalence is"),
        ("margin: 0.9, rule: producer_risk", "no evidence that the limits are exceeded", "equivalent"),
        ("margin: 3, rule: sample_based", "would pass with probability 90%", "Equivalence is"),
    ],
)
def test_each_rule_has_its_own_words(bench, keys, said, not_said):
    samples = "test: {n: 20, mean: 11, sd: 1}, reference: {n: 20, mean: 10, sd: 1}"
    bench.write("protocol.yaml", protocol_text(f"method: mean_difference, {samples}, {keys}"))
    [text] = texts(bench.make())
    assert (said in text, not_said in text) == (True, False)


def test_everything_that_was_left_out_is_shown(bench):
    bench.write(
        "protocol.yaml",
        protocol_text("method: each_result, sample: Y, limits: {upper: 10.0}", source="d.csv"),
    )
    bench.write("d.csv", "Vial,Y\nV1,1\nV2,N/A\nV3,77.7\nV4,2\nAverage,26.9\n")
    execution = {
        "format": 1,
        "details": {"Instrument": "HPLC-07"},
        "exclusions": [{"data": "d", "where": {"Vial": "V3"}, "reason": "Vial cracked"}],
        "deviations": [{"id": "DEV-231", "description": "Dropped tray", "impact": "One result lost"}],
        "conclusion": "Accepted with one exclusion.",
    }
    [text] = texts(
        bench.make("run", "html", "--execution", bench.write("execution.yaml", json.dumps(execution)))
    )
    wanted = [
        *(
            "At most 10.0",
            "The exclusions change a verdict",
            "left in, the verdict is “Fail”",
            "Y: 77.7",
            "Vial cracked",
        ),
        *(
            "3 Y N/A Missing result",
            "6 Summary row Average | 26.9",
            "HPLC-07",
            "DEV-231 Dropped tray",
            "Accepted with one",
        ),
    ]
    assert [words for words in wanted if words not in text] == []


def test_the_protocol_document_justifies_its_sample_size(bench):
    bench.example()
    bench.edit("protocol.yaml", "plan: {n: 6,", "plan: {dropout: 20%,")
    text = html_text(bench.make("plan") / "protocol.html")
    wanted = [
        "With 6 results in each group, the test passes with probability 0.9420",
        "8 + 8 = 16",
        "Against the true value",
        "release decision",
    ]
    assert [words for words in wanted if words not in text] == []


def test_a_large_sample_is_thinned_and_cut_short_and_says_so(bench):
    bench.write("protocol.yaml", protocol_text("method: sd, sample: Y, limits: {upper: 9}", source="d.csv"))
    bench.write(
        "d.csv", "Y\n" + "\n".join(f"{value:.2f}" for value in np.random.default_rng(1).normal(size=20_000))
    )
    report = bench.make() / "report.html"
    assert "The first 500 of 20,000 rows" in html_text(report)
    assert "points of each series are drawn" in html_text(report)
    assert report.read_text("utf-8").count("h.01") <= 2 * MOST_POINTS


def test_nothing_runs_off_a_page_of_an_awkward_study(bench):
    awkward_study(bench)
    for document in (bench.make("plan", "pdf") / "protocol.pdf", bench.make("run", "pdf") / "report.pdf"):
        edges = re.findall(
            r'xMin="([-\d.]+)" yMin="[-\d.]+" xMax="([-\d.]+)"',
            tool("pdftotext", "-bbox", document, "-").stdout,
        )
        assert 54 < min(float(left) for left, _ in edges) <= max(float(right) for _, right in edges) < 541
        assert CHINESE in pdf_text(document)
        assert "Unicode numbers" not in pdf_text(document)


def test_a_character_that_no_font_has_is_pointed_out(bench):
    bench.write("protocol.yaml", protocol_text(MEAN).replace("A study", "A \U0010fffd study"))
    text = pdf_text(bench.make("run", "pdf") / "report.pdf")
    assert ("No installed font has U+10FFFD" in text, "A [U+10FFFD] study" in text) == (True, True)


def test_without_pango_all_but_the_pdf_works(bench):
    bench.example()
    bench.write("weasyprint.py", "print('advice')\nraise OSError('cannot load library')")
    ended = bench.process("run", "protocol.yaml", "--json")
    assert (ended.status, "Pango" in ended.json["problems"][0]["message"]) == (2, True)
    assert sys.platform != "linux" or "apt-get install" in ended.err
    assert bench.process("run", "protocol.yaml", "--formats", "json,html").status == 0


def test_a_sites_logo_and_header(bench):
    bench.example()
    folder = bench.make("run", "html,pdf", "--templates", ROOT / "templates/example-site")
    assert all("Example Laboratories" in text for text in texts(folder))
    assert "data:image/svg+xml" in (folder / "report.html").read_text("utf-8")
    assert json.loads((folder / "record.json").read_bytes())["templates"].keys() == {"site.html", "logo.svg"}


@pytest.mark.parametrize(
    ("block", "content", "message"),
    [
        ("logos", "", "did you mean 'logo'?"),
        ("header", "{{ absent }}", "'absent' is undefined"),
        ("header", "{{ protocol.__class__.__mro__ }}", "unsafe"),
        ("header", "{% if %}", "site.html:1"),
        ("logo", "{{ image('../protocol.svg') }}", "in this folder"),
        ("logo", f'<img src="{(EXAMPLES / "lab-transfer/assay.csv").as_uri()}">', "nothing from outside"),
    ],
)
def test_a_faulty_site_template_is_refused(bench, block, content, message):
    bench.example()
    bench.write("site/site.html", f"{{% block {block} %}}{content}{{% endblock %}}")
    ended = bench("run", "protocol.yaml", "--templates", "site")
    assert (ended.status, message in ended.err) == (2, True), ended.err
    assert not list(bench.path.glob("runs/*/run-*"))


def test_a_long_name_and_role_leave_room_for_the_date(bench):
    role, name = "head of quality assurance " * 3, "Example Author " * 4
    bench.write("protocol.yaml", protocol_text(MEAN, more=f"signatories: [{{role: {role}}}]\n"))
    report = bench.make("run", "pdf") / "report.pdf"
    assert bench.sign(report, role.strip(), Identity(name.strip()).saved(bench.path / "key.p12")).status == 0
    assert re.search(r"Meaning: Responsibility\. \d{4}-\d\d-\d\d \d\d:\d\d", pdf_text(report))


def test_a_protocol_document_warns_of_results_that_are_known_already(bench):
    bench.write("protocol.yaml", protocol_text(MEAN))
    bench.make("run", "json")
    text = html_text(bench.make("plan") / "protocol.html")
    assert "Results are written into this protocol, for test 1" in text
    assert "has been run already" in text


@pytest.mark.parametrize(
    ("test", "said"),
    [
        (
            "method: tolerance_interval, sample: Y, coverage: 50%, limits: {lower: 90}",
            r"confidence: at least 9",
        ),
        ("method: cpk, sample: Y, subgroup: T, specification: {lower: 90}, limits: {lower: 1}", r"\(Ppk \d"),
        (
            "method: shelf_life, sample: Y, time: T, specification: {lower: 90, upper: 110}, limits: "
            "{lower: 6}",
            "95% interval wholly above 6 months",
        ),
    ],
)
def test_the_first_page_states_what_was_applied(bench, test, said):
    bench.write("protocol.yaml", protocol_text(test, source="d.csv"))
    bench.write("d.csv", "T,Y\n0,100\n0,100.4\n3,99.6\n3,99.9\n6,99.1\n6,99.5\n")
    assert re.search(said, html_text(bench.make() / "report.html").partition("Contents")[0])
