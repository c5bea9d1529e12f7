import json
import os
import shutil

import pytest

from protocol_runner.results.comparing import differences
from protocol_runner.results.serialising import canonical
from protocol_runner.signing.documents import open_document
from tests.helpers import CASES, ROOT


def test_the_same_inputs_give_the_same_bytes_anywhere(bench):
    outputs = set()
    for folder, user, locale, zone in (
        ("a", "first", "C", "UTC"),
        ("żółw 2/b", "second", "C.UTF-8", "Asia/Kathmandu"),
    ):
        shutil.copytree(CASES / "input-as-saved", bench.path / folder)
        environment = os.environ | {
            "USER": user,
            "LOGNAME": user,
            "LC_ALL": locale,
            "TZ": zone,
            "PYTHONHASHSEED": str(len(folder)),
        }
        bench.process(
            "run", bench.path / folder / "protocol.yaml", "--formats", "json", "--out", user, env=environment
        )
        outputs.add((bench.path / user / "input-as-saved/run-0001/results.json").read_bytes())
    [content] = outputs
    assert content == canonical(json.loads(content))


def test_a_rerun_opens_no_path_and_writes_nothing(bench, document):
    bench.write("assay.csv", "not the data any more")
    before = sorted(bench.path.rglob("*"))
    assert bench("rerun", document, "--json").json["status"] == "identical"
    assert sorted(bench.path.rglob("*")) == before


@pytest.mark.parametrize(
    ("estimate", "status", "exit_status"), [("0.6500000000001", "equal", 0), ("0.650001", "different", 1)]
)
def test_a_rerun_reports_each_difference(bench, run, estimate, status, exit_status):
    bench.edit(run / "results.json", '"estimate":0.65', f'"estimate":{estimate}')
    bench.edit(run / "record.json", '"scipy":"', '"scipy":"0.')
    ended = bench("rerun", run, "--json")
    assert (ended.json["status"], ended.status, ended.json["intact"]) == (status, exit_status, False)
    assert [d["path"] for d in ended.json["differences"] + ended.json["versions"]] == [
        "tests[means].checks[0].estimate",
        "scipy",
    ]


@pytest.mark.parametrize(
    ("first", "second", "material"),
    [
        ({"verdict": "pass"}, {"verdict": "fail"}, True),
        ({"estimate": 1e-12}, {"estimate": 2e-12}, True),
        ({"estimate": 1.0}, {}, True),
        ({"checks": [1]}, {"checks": []}, True),
        ({"p_value": 1e-12}, {"p_value": 2e-12}, False),
        ({}, {"added_later": 1}, False),
        ({"warnings": []}, {"warnings": [{"code": "new"}]}, False),
    ],
)
def test_what_counts_as_a_difference(first, second, material):
    assert [difference.material for difference in differences(first, second)] == [material]


def test_diff_names_what_changed(bench, run):
    assert bench("diff", run, run / "report.pdf").status == 0
    bench.edit("protocol.yaml", "margin: 2", "margin: 1")
    bench.edit("assay.csv", "98.9", "99.5")
    ended = bench("diff", run, bench.make(), "--json")
    assert (ended.status, ended.json["environment"]) == (1, [])
    assert any(line.startswith("+    margin: 1") for line in ended.json["protocol"])
    assert "+Plant,6,99.5" in ended.json["data"]
    assert "verdict: pass → fail" in ended.json["results"]


def test_a_stored_study_of_each_format_is_kept():
    kept = sorted(folder.name for folder in (ROOT / "tests/stored").glob("format-*"))
    assert kept == ["format-1", "format-2"]


def test_what_an_earlier_release_stored_still_verifies_and_reruns(bench):
    """These files are never made again: a release that fails here has broken users' records."""
    shutil.copytree(ROOT / "tests/stored/format-1", bench.path, dirs_exist_ok=True)
    assert bench("trust", *bench.path.glob("certificates/*.crt")).status == 0
    assert bench("history", "runs").status == 0
    folders = sorted(bench.path.glob("runs/*/*-0001"))
    assert len(folders) >= 2
    for folder in folders:
        for path in (folder, *folder.glob("*.html"), *folder.glob("*.pdf")):
            assert bench("verify", path, "--complete").status == 0
            assert bench("rerun", path, "--json").json["status"] in ("identical", "equal")
    run = folders[-1]
    protocol = open_document((run / "report.pdf").read_bytes()).files["protocol.yaml"]
    bench.write("protocol.yaml", protocol)
    again = bench.make("run", "json", "--data", f"assay={next(run.glob('inputs/data-*'))}")
    assert json.loads((again / "record.json").read_bytes())["approval"]["state"] == "approved"


@pytest.mark.parametrize("name", ["first-reader", "recorded-reading"])
def test_a_stored_run_of_each_kind_still_verifies_and_reruns(bench, name):
    """These are never made again either."""
    shutil.copytree(ROOT / "tests/stored" / name, bench.path, dirs_exist_ok=True)
    assert bench("trust", *bench.path.glob("certificates/*.crt")).status == 0
    [folder] = bench.path.glob("runs/*/run-0001")
    for path in (folder, *folder.glob("report.*")):
        assert bench("verify", path, "--complete").status == 0
        assert bench("rerun", path, "--json").json["status"] in ("identical", "equal")


def test_a_stored_archive_with_every_kind_of_entry_still_verifies_reruns_and_goes_on(bench):
    shutil.copytree(ROOT / "tests/stored/site-at-work", bench.path, dirs_exist_ok=True)
    bench("trust", *bench.path.glob("certificates/*.crt"))
    folders = sorted(bench.path.glob("runs/SITE-1/*-000?"))
    assert [bench.status_of(folder) for folder in folders] == ["valid", "valid", "withdrawn", "rejected"]
    assert [bench("rerun", folder).status for folder in folders] == [0] * 4
    assert bench("verify", folders[1] / "report.html", "--json").json["approvals"][0]["holds"]
    bench.write("d.csv", "result\n99\n100\n")
    words = ["run", folders[0] / "inputs/protocol.yaml", "--data", "d=d.csv", "--formats", "json"]
    assert "Approved before execution" in bench(*words).out
    assert bench("verify", "runs/SITE-1", "--complete").status == 0


def test_no_private_key_is_in_the_project():
    files = [
        path
        for folder in ("tests/stored", "protocols", "docs")
        for path in (ROOT / folder).rglob("*")
        if path.is_file()
    ]
    assert not [
        path for path in files if path.suffix in (".p12", ".key") or b"PRIVATE KEY" in path.read_bytes()
    ]
