"""The HTML documents in real Chromium."""

import pytest

from tests.unit.report.attached import write_study
from tests.unit.report.awkward import awkward_study

# Each chart's labels that leave it, or that overlap another label.
BAD_LABELS = """() => [...document.querySelectorAll('svg.chart')].flatMap(chart => {
    const frame = chart.getBoundingClientRect(), slack = 2 * frame.width / chart.viewBox.baseVal.width;
    const labels = [...chart.querySelectorAll('text')];
    const boxes = labels.map(label => label.getBoundingClientRect());
    const overlap = (a, b) =>
        Math.min(a.right - b.left, b.right - a.left, a.bottom - b.top, b.bottom - a.top) > 2 * slack;
    const outside = (a, b) =>
        Math.max(b.left - a.left, a.right - b.right, b.top - a.top, a.bottom - b.bottom) > slack;
    const bad = (box, i) => outside(box, frame) || boxes.slice(0, i).some(other => overlap(box, other));
    return labels.filter((label, i) => bad(boxes[i], i)).map(label => label.textContent);
})"""


@pytest.fixture(params=["site-transfer", "awkward", "attached"])
def documents(request, bench):
    if request.param == "attached":
        write_study(bench)
        report = bench.make("run", "html", "--execution", "execution.yaml") / "report.html"
        return bench.make("plan") / "protocol.html", report
    awkward_study(bench) if request.param == "awkward" else bench.example(request.param)
    return bench.make("plan") / "protocol.html", bench.make("run") / "report.html"


def test_no_outside_request_no_sideways_overflow_and_no_colliding_label(documents, browser):
    for document in documents:
        for width in (1280, 360):
            page, requests = browser.new_page(viewport={"width": width, "height": 800}), []
            page.on("request", lambda request, seen=requests: seen.append(request.url))
            page.goto(document.as_uri())
            assert [url for url in requests if not url.startswith("data:")] == [document.as_uri()]
            assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
            assert page.evaluate("document.documentElement.scrollWidth") <= width
            assert page.locator("script").count() == 0
            assert page.evaluate(BAD_LABELS) == []


@pytest.fixture
def signed_by_the_author(bench, people):
    bench.example()
    folder = bench.make()
    bench.sign(folder, "author", people["author"])
    return folder / "report.html"


def test_a_signature_takes_the_place_of_its_empty_box(signed_by_the_author, browser):
    page = browser.new_page()
    page.goto(signed_by_the_author.as_uri())
    assert [box.is_visible() for box in page.locator(".unsigned").all()] == [False, True, True]
    assert page.locator(".signed").bounding_box()["y"] == page.locator(".role").first.bounding_box()["y"]
    assert "Example Author" in page.locator(".signed").inner_text()
