import json
import sys

import pytest

from tests.helpers import ROOT, html_text, protocol_text, tool

MEDIAN = "method: median, sample: {values: [3, 1, 4, 1.5, 5, 9, 2, 6]}, limits: {upper: 7}"


def test_an_outside_plugin_is_validated_planned_run_and_reported(bench, monkeypatch):
    installed = tool(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        "site",
        ROOT / "tests/outside_plugin",
    )
    assert installed.returncode == 0, installed.stderr
    monkeypatch.setenv("PYTHONPATH", str(bench.path / "site"))
    assert "sign test" in bench.process("methods").out
    bench.write("protocol.yaml", protocol_text(f"{MEDIAN}, sampel: x"))
    assert "unknown key 'sampel' for the method median" in bench.process("check", "protocol.yaml").err

    bench.write("protocol.yaml", protocol_text(f"{MEDIAN}, plan: {{n: 8, true_value: 7, sd: 1}}"))
    [test] = bench.process("run", "protocol.yaml", "--formats", "html", "--json").json["tests"]
    [check] = test["checks"]
    assert (check["verdict"], check["estimate"], check["interval"]["upper"]) == ("pass", 3.5, 6)
    assert test["plan"]["pass_probability"] == pytest.approx(9 / 256, abs=0.015)
    folder = bench.path / "runs/P-1/run-0001"
    assert "the median is 3.50" in html_text(folder / "report.html")
    assert json.loads((folder / "record.json").read_bytes())["methods"] == {
        "median": {"distribution": "median-plugin", "version": "0.3"}
    }


def test_a_plugin_keeps_its_own_key_called_expect(bench):
    own = """
SCHEMA["properties"]["expect"] = {"type": "string"}
class X(Median):
    def parameters(self, test):
        return [Parameter(test.options["expect"], "median", test.criterion.limits)]
"""
    bench.write("own.py", (ROOT / "tests/outside_plugin/median_plugin.py").read_text() + own)
    bench.write("own-1.dist-info/METADATA", "Name: own\nVersion: 1\n")
    bench.write("own-1.dist-info/entry_points.txt", "[protocol_runner.methods]\nmedian = own:X\n")
    bench.write("protocol.yaml", protocol_text(f"{MEDIAN}, expect: middle"))
    [test] = bench.process("run", "protocol.yaml", "--formats", "json", "--json").json["tests"]
    assert (test["verdict"], test["checks"][0]["name"]) == ("pass", "middle")


@pytest.mark.parametrize(
    ("entry", "code", "status", "message"),
    [
        ("median = faulty:X", "X = 5", 2, "not a protocol_runner.plugin.Method"),
        ("median = faulty:X", "import absent", 2, "cannot be loaded"),
        (
            "median = faulty:X",
            "class X(Median):\n def estimate(self, *_): return [Estimate(1, lambda _: (0, np.nan))]",
            2,
            "no number",
        ),
        (
            "median = faulty:X",
            "class X(Median):\n def estimate(self, *_): raise KeyError(1)",
            3,
            "a fault of",
        ),
    ],
)
def test_a_faulty_plugin_never_passes(bench, monkeypatch, entry, code, status, message):
    bench.write("faulty.py", (ROOT / "tests/outside_plugin/median_plugin.py").read_text() + code)
    bench.write("faulty-1.dist-info/METADATA", "Name: faulty\nVersion: 1\n")
    bench.write("faulty-1.dist-info/entry_points.txt", f"[protocol_runner.methods]\n{entry}\n")
    bench.write("protocol.yaml", protocol_text(MEDIAN))
    monkeypatch.delenv("PROTOCOL_RUNNER_DEBUG", raising=False)
    ended = bench.process("run", "protocol.yaml", "--formats", "json")
    assert (ended.status, message in ended.err, "Traceback" in ended.err) == (status, True, False), ended.err


def test_a_plugin_keeps_the_name_of_a_built_in_method(bench, monkeypatch):
    source = (ROOT / "tests/outside_plugin/median_plugin.py").read_text()
    bench.write("older.py", source.replace('name = "median"', 'name = "agreement"'))
    bench.write("older-1.dist-info/METADATA", "Name: older\nVersion: 1\n")
    bench.write("older-1.dist-info/entry_points.txt", "[protocol_runner.methods]\nagreement = older:Median\n")
    bench.write("protocol.yaml", protocol_text(MEDIAN.replace("median", "agreement")))
    monkeypatch.setenv("PYTHONPATH", str(bench.path))
    assert bench.process("run", "protocol.yaml", "--formats", "json").status == 0
    assert "'agreement' is the method of the plugin older" in bench.process("methods").out
