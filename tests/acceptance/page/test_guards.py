"""Whom the page answers, what it reaches, and what stays inert."""

import http.client
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from tests.acceptance.page.visiting import MARKUP
from tests.helpers import MEAN, protocol_text, snapshot, tool
from tests.pki import PASSPHRASE

COLUMN = "method: mean, sample: Y, limits: {upper: 10}"


def test_a_stranger_gets_nothing(bench, served):
    bench.write("protocol.yaml", protocol_text(MEAN))
    own = urlsplit(served)

    def answer(method, path, **headers):
        connection = http.client.HTTPConnection(own.hostname, own.port)
        connection.request(method, path, headers=headers)
        response = connection.getresponse()
        return response.status, response.read()

    assert own.hostname == "127.0.0.1"
    assert b"A study" in answer("GET", own.path)[1]
    for method, view in (("GET", ""), ("GET", "page.js"), ("POST", "plan?protocol=protocol.yaml")):
        assert answer(method, f"/{view}") == (403, b"")
        assert answer(method, f"{own.path[:-2]}/{view}") == (403, b"")
        assert answer(method, own.path + view, Host=f"example.org:{own.port}") == (403, b"")
        for origin in ("http://example.org", "null", f"http://127.0.0.1:{own.port + 1}"):
            assert answer(method, own.path + view, Origin=origin) == (403, b"")
    assert not (bench.path / "runs").exists()


def test_a_passphrase_in_a_large_request_reaches_no_file(bench, served, browser):
    bench.write("protocol.yaml", protocol_text(MEAN))
    folder, scratch = bench.make(), bench.path.parent / "tmp"
    before = scratch.stat().st_mtime_ns
    key = {"name": "key.p12", "mimeType": "application/octet-stream", "buffer": bytes(3_000_000)}
    fields = {"role": "author", "state": "0", "passphrase": PASSPHRASE, "key": key}
    answer = browser.new_context().request.post(f"{served}sign?record=P-1/{folder.name}", multipart=fields)
    assert answer.ok
    assert scratch.stat().st_mtime_ns == before
    assert PASSPHRASE not in answer.text() + (bench.path.parent / "errors.log").read_text()


@pytest.fixture
def outside(bench):
    folder = bench.path.parent / "outside"
    folder.mkdir()
    (folder / "d.csv").write_text("Y\n1.2345\n2\n4\n")
    (folder / "protocol.yaml").write_text(protocol_text(MEAN).replace("A study", "Confidential"))
    assert bench("run", folder / "protocol.yaml", "--out", folder, "--formats", "html").status == 0
    return folder


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_no_address_and_no_link_leads_outside(bench, visitor, outside):
    (bench.path / "runs").mkdir()
    for link, target in (
        ("link", outside),
        ("link.yaml", outside / "protocol.yaml"),
        ("runs/P-1", outside / "P-1"),
    ):
        (bench.path / link).symlink_to(target)
    bench.write("protocol.yaml", protocol_text(MEAN))
    before = snapshot(outside)
    names = [
        "../outside/protocol.yaml",
        outside / "protocol.yaml",
        "link.yaml",
        "link/protocol.yaml",
        "\0.yaml",
    ]
    answers = [visitor.get(view, protocol=name) for name in names for view in ("protocol", "draft", "data")]
    answers += [
        visitor.get("record", record=name)
        for name in ("P-1/run-0001", "../run-0001", "../../outside/P-1/run-0001")
    ]
    answers += [visitor.get("records", study=name) for name in ("P-1", "..", str(outside / "P-1"))]
    assert {answer.status_code for answer in answers} == {400}
    assert not any(
        "Confidential" in each.text or "a fault" in each.text for each in [*answers, visitor.get()]
    )
    stamp = visitor.hidden("stamp", "protocol", protocol="protocol.yaml")
    assert (
        "leads outside"
        in visitor.post("plan", {"stamp": stamp}, protocol="protocol.yaml")["problems"][0]["text"]
    )
    assert snapshot(outside) == before


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
@pytest.mark.parametrize("path", ["../outside/d.csv", "'../outside/*.csv'", "link.csv", "'l*.csv'"])
def test_no_path_in_a_protocol_leads_outside(bench, visitor, outside, path):
    (bench.path / "link.csv").symlink_to(outside / "d.csv")
    bench.write("protocol.yaml", protocol_text(COLUMN, source=path))
    shown = visitor.text("data", protocol="protocol.yaml")
    assert ("leads outside" in shown, "1.2345" in shown) == (True, False)
    assert "leads outside" in visitor.execute({"run": "yes"})["problems"][0]["text"]
    bench.write("protocol.yaml", protocol_text(MEAN, more="attachments: [{path: link.csv, title: A file}]\n"))
    assert "leads outside" in visitor.text("protocol", protocol="protocol.yaml")


@pytest.mark.parametrize("name", ["../../x.csv", "..\\..\\x.csv", "/x.csv", "..", "con.csv", "[a]*.csv"])
def test_an_upload_stays_in_its_folder(bench, visitor, name):
    bench.write("protocol.yaml", protocol_text(COLUMN))
    ending = visitor.post(
        "data", {"table": "d", "file": (name, b"Y\n1.2345\n2\n4\n")}, protocol="protocol.yaml"
    )
    assert ending["problems"] == []
    assert len(list(bench.path.glob("data/*"))) == 1
    assert "1.2345" in visitor.text("data", protocol="protocol.yaml")


def test_an_upload_has_a_limit(bench, visitor, monkeypatch):
    monkeypatch.setattr("protocol_runner.page.uploads.InMemoryRequest.max_content_length", 1000)
    assert "takes at most" in visitor.post("verify", {"file": ("a.pdf", bytes(2000))})["problems"][0]["text"]


def test_markup_stays_inert(bench, served, browser):
    text = protocol_text(f"{COLUMN}, title: '{MARKUP}'", source="d.csv").replace("A study", f"'{MARKUP}'")
    bench.write("protocol.yaml", text)
    bench.write("d.csv", f"Vial,Y\n{MARKUP},1\n{MARKUP},2\n{MARKUP},4\n")
    report = bench.make() / "report.html"
    page, requests = browser.new_page(), []
    page.on("response", lambda response: requests.append(response.url))

    def is_inert():
        frames = [frame.evaluate("window.hit") for frame in page.frames]
        return not any(frames) and not page.locator("main img, main script").count()

    for view in ("", *(f"{v}?protocol=protocol.yaml" for v in ("protocol", "data", "execution", "records"))):
        page.goto(served + view)
        assert (MARKUP in page.inner_text("main"), is_inert()) == (True, True)
    intact = report.read_bytes()
    # Without the document's own policy, which a forger would remove.
    report.write_bytes(
        intact.replace(b"Content-Security-Policy", b"x").replace(b"<main>", f"<main>{MARKUP}".encode())
    )
    page.goto(f"{served}record?record=P-1/run-0001")
    expect(page.frame_locator("iframe").locator("main img")).to_have_count(1)
    assert ("ALTERED" in page.inner_text("main"), is_inert()) == (True, True)
    page.goto(page.frames[1].url)
    assert page.evaluate("window.hit") is None
    for content, said in ((intact, "VALID"), (report.read_bytes(), "ALTERED")):
        page.goto(f"{served}verify")
        page.locator("[type=file]").set_input_files(
            {"name": "<img src=x>.html", "mimeType": "text/html", "buffer": content}
        )
        expect(page.locator("#result")).to_contain_text(said, timeout=60_000)
        assert is_inert()
    assert [url for url in requests if url.endswith("/x")] == []


def test_what_changed_since_it_was_shown_is_neither_signed_nor_planned(bench, visitor, people):
    bench.write("protocol.yaml", protocol_text(MEAN))
    folder, stamp = bench.make(), visitor.hidden("stamp", "protocol", protocol="protocol.yaml")
    state = visitor.hidden("state", "record", record="P-1/run-0001")
    assert bench.sign(folder, "author", people["author"]).status == 0
    before = (folder / "report.html").read_bytes()
    [said] = visitor.sign("P-1/run-0001", people["reviewer"], state, role="reviewer")["problems"]
    assert "changed since it was shown" in said["text"]
    assert (folder / "report.html").read_bytes() == before
    assert visitor.sign("P-1/run-0001", people["reviewer"], role="reviewer")["problems"] == []
    bench.edit("protocol.yaml", "upper: 10", "upper: 11")
    [said] = visitor.post("plan", {"stamp": stamp}, protocol="protocol.yaml")["problems"]
    assert "changed since it was shown" in said["text"]


@pytest.mark.parametrize("words", [["check"], ["run", "--formats", "html"]])
def test_the_commands_import_none_of_it(bench, words):
    bench.write("protocol.yaml", protocol_text(MEAN))
    imported = tool(
        sys.executable, "-X", "importtime", "-m", "protocol_runner", *words, "protocol.yaml"
    ).stderr
    assert "protocol_runner.protocol.loader" in imported
    assert [
        name for name in ("protocol_runner.page", "flask", "werkzeug", "waitress") if name in imported
    ] == []
