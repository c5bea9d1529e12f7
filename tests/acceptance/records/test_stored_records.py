"""Records that were made before format 2, and with it. They are never made again."""

import shutil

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
