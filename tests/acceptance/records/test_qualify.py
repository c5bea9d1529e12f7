import shutil

import pytest

from protocol_runner import bundled
from tests.helpers import CASES, pdf_text


@pytest.mark.slow
def test_this_installation_qualifies(bench):
    ended = bench("qualify", "--formats", "html", "--json")
    assert (ended.status, ended.json["verdict"], len(ended.json["cases"])) == (
        0,
        "pass",
        len(list(CASES.glob("*/"))),
    )
    assert bench("verify", "runs/qualification/qualification-0001").status == 0


def test_a_wrong_value_fails_the_qualification(bench, monkeypatch):
    shutil.copytree(CASES / "run-ncss-paired", bench.path / "protocols/qualification/case")
    bench.edit("protocols/qualification/case/protocol.yaml", "sd: 2.787055", "sd: 2.8")
    shipped = bundled.folder
    monkeypatch.setattr(
        bundled, "folder", lambda name: bench.path / name if name == "protocols" else shipped(name)
    )
    monkeypatch.setattr("protocol_runner.workflows.setup.qualification._installed_files", tuple)
    assert bench("qualify", "--formats", "pdf").status == 1
    text = pdf_text(bench.path / "runs/qualification/qualification-0001/qualification.pdf")
    assert all(words in text for words in ("Fail", "Not met in case", "0.2787055", "NOT MET"))
