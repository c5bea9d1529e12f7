"""A study for the page, and requests to it without a browser."""

import html
import io
import re
import time
from pathlib import Path

import openpyxl

from protocol_runner.page.app import application
from protocol_runner.page.context import AppContext
from tests.pki import PASSPHRASE

HOST = "127.0.0.1:8000"
PROTOCOL = """\
format: 1
id: MV-1
version: "1.0"
title: Accuracy of the tablet assay
require_approval: true
constants: {Purity: }
data:
  assay:
    calculate:
      Content: =Result * Purity
tests:
  - {id: blank, title: The blank, method: observation, expected: No peak at the analyte's retention time.}
  - id: mean
    title: Mean content
    method: mean
    data: assay
    sample: Content
    limits: {lower: 98, upper: 102}
    unit: "%"
    justification: A bias of 2% changes no release decision.
"""
RESULTS = [100.1, 99.8, 77.0, 100.4, 99.9, 100.3, 100.0]


def workbook():
    """Its last row may be a limit, or a result."""
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    rows = [[f"Vial {number}", "A", result] for number, result in enumerate(RESULTS, 1)]
    for row in (["Assay of lot 1"], ["Vial", "Analyst", "Result"], *rows, ["Cible", None, 100.0]):
        workbook.active.append(row)
    workbook.save(saved)
    return saved.getvalue()


class Visitor:
    def __init__(self, bench):
        self.context = AppContext(Path(), Path("runs"), HOST, "secret")
        self.client = application(self.context).test_client()

    def get(self, view="", **query):
        return self.client.get(self.context.url(view, **query), headers={"Host": HOST})

    def text(self, view="", **query):
        return " ".join(html.unescape(re.sub("<[^>]*>", " ", self.get(view, **query).text)).split())

    def hidden(self, name, view, **query):
        return re.search(rf'name="{name}" value="(\w+)"', self.get(view, **query).text)[1]

    def start(self, action, fields, **query):
        sent = {key: (io.BytesIO(v[1]), v[0]) if isinstance(v, tuple) else v for key, v in fields.items()}
        return self.client.post(self.context.url(action, **query), data=sent, headers={"Host": HOST}).json

    def ending_of(self, job):
        while not job["ending"]:
            time.sleep(0.02)
            job = self.get("job", id=job["id"]).json
        return job["ending"]

    def post(self, action, fields, **query):
        return self.ending_of(self.start(action, fields, **query))

    def execute(self, fields):
        return self.post("execution", self.stamps() | fields, protocol="protocol.yaml")

    def stamps(self):
        return {name: self.hidden(name, "execution", protocol="protocol.yaml") for name in ("stamp", "text")}

    def sign(self, record, key, state=None, **fields):
        given = {"role": "author", "passphrase": PASSPHRASE, "key": (key.name, key.read_bytes())}
        given["state"] = state or self.hidden("state", "record", record=record)
        return self.post("sign", given | fields, record=record)


MARKUP = "<img src=x onerror=window.hit=1><script>window.hit=1</script>"
