"""Records that were made before format 2, and with it. They are never made again."""

import json
import shutil

import pytest

from tests.helpers import ROOT


def test_a_rerun_names_each_correction_and_recomputes_the_sound_test(bench):
    shutil.copytree(ROOT / "tests/stored/before-format-2", bench.path, dirs_exist_ok=True)
    ended = bench("rerun", "runs/SLIPS-1/run-0001", "--json")
    material = [each for each in ended.json["differences"] if each["material"]]
    verdicts = {each["path"]: each["second"] for each in material if each["path"].count(".") == 1}
    corrections = dict(line.split(": ") for line in ended.json["corrections"])
    assert (ended.status, ended.json["status"], ended.json["intact"]) == (1, "different", True)
    assert not [each for each in material if each["path"].startswith("tests[sound]")]
    assert verdicts["tests[rounding].verdict"] == "fail"
    assert "trailing zeros" in corrections.pop("rounding")
    words = {"itself": "with itself", "cv": "% sign", "unit": "two units", "name": "constant", "key": "1.10"}
    assert corrections.keys() == words.keys()
    for test, word in words.items():
        assert verdicts[f"tests[{test}].verdict"] == "error"
        assert word in corrections[test]


@pytest.fixture
def format_2(bench):
    """An approved plan, a run that is on hold, and a signed run that accepts the warning."""
    shutil.copytree(ROOT / "tests/stored/format-2", bench.path, dirs_exist_ok=True)
    assert bench("trust", *bench.path.glob("certificates/*.crt")).status == 0
    return bench.path / "runs/HELD-1"


@pytest.mark.parametrize("name", ["", "report.html", "report.pdf"])
def test_a_signed_run_with_accepted_warnings_verifies_and_reruns(bench, format_2, name):
    path = format_2 / "run-0002" / name
    assert bench("verify", path, "--complete").status == 0
    assert bench("rerun", path, "--json").json["status"] in ("identical", "equal")


def test_a_stored_run_stays_on_hold(bench, format_2):
    verified = bench("verify", format_2 / "run-0001")
    assert (verified.status, "Verdict: ON HOLD" in verified.out) == (0, True)
    assert bench("rerun", format_2 / "run-0001", "--json").json["status"] in ("identical", "equal")


def test_the_stored_approval_of_a_format_2_protocol_still_holds(bench, format_2):
    inputs = format_2 / "run-0002/inputs"
    bench.write("protocol.yaml", (inputs / "protocol.yaml").read_bytes())
    bench.write("lots.csv", (inputs / "data-1-lots.csv").read_bytes())
    again = bench.make("run", "json", "--execution", inputs / "execution.yaml")
    record = json.loads((again / "record.json").read_bytes())
    assert (record["verdict"], record["approval"]["state"]) == ("pass", "approved")
    assert bench("history", "runs").status == 0
