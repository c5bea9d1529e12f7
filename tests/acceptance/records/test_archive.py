"""A folder appears whole or not at all."""

import itertools
import json
import os
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from jsonschema import validate

from protocol_runner import bundled
from protocol_runner.archive.folders import contents
from tests.acceptance.records.interruptions import with_a_full_disk, with_a_kill
from tests.helpers import HEAD, MEAN, protocol_text, tool


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("interrupted", [with_a_full_disk, *([with_a_kill] if hasattr(os, "fork") else [])])
@pytest.mark.parametrize("command", ["run", "sign"])
def test_an_interruption_at_any_step_loses_nothing(bench, run, people, interrupted, command):
    bench("trust", people["author"].with_suffix(".crt"))
    original = shutil.copytree(run.parent, bench.path / "original")
    actions = {
        "run": lambda: bench("run", "protocol.yaml", "--formats", "html"),
        "sign": lambda: bench.sign(run, "author", people["author"]),
    }
    for position in itertools.count():
        if interrupted(actions[command], position) == 0:
            break
        after = contents(run)
        assert all(after[name].startswith(content) for name, content in contents(original / run.name).items())
        assert all(len(contents(folder)) >= 5 for folder in run.parent.glob("run-*"))
        assert bench("run", "protocol.yaml", "--formats", "json").status == 0
        verified = bench("verify", run.parent, "--json").json
        assert verified["valid"], (position, verified["problems"])
        assert len({len(document["signers"]) for document in verified["documents"]}) == 1
        assert not [*run.parent.glob(".staging*"), *run.parent.glob(".commit")]
        shutil.rmtree(run.parent)
        shutil.copytree(original, run.parent)
    assert position > 10


@pytest.mark.slow
def test_eight_runs_at_once(bench):
    bench.example()
    shutil.rmtree(bench.home)
    with ThreadPoolExecutor(8) as pool:
        ended = list(pool.map(lambda _: bench.process("run", "protocol.yaml", "--formats", "html"), range(8)))
    assert [each.status for each in ended] == [0] * 8
    folders = [entry["folder"] for entry in bench("history", "runs", "--json").json["entries"]]
    assert folders == [f"run-000{number}" for number in range(1, 9)]
    assert bench("verify", "runs/MT-2026-014").status == 0


def test_a_report_states_the_earlier_runs_and_the_chains_head(bench):
    bench.example()
    bench.edit("protocol.yaml", "margin: 2", "margin: 1")
    bench.make()
    bench.edit("protocol.yaml", "margin: 1", "margn: 2")
    assert bench("run", "protocol.yaml").status == 2
    bench.edit("protocol.yaml", "margn", "margin")
    report = (bench.make() / "report.html").read_text("utf-8")
    assert "Run 1: fail; 1 attempt refused" in report
    assert bench("history", "runs", "--json").json["entries"][1]["hash"] in report


def test_a_deleted_runs_number_is_not_used_again_and_the_next_report_says_so(bench, run):
    shutil.rmtree(run)
    folder = bench.make()
    assert (folder.name, "audit trail was not intact" in (folder / "report.html").read_text("utf-8")) == (
        "run-0002",
        True,
    )


@pytest.mark.parametrize("name", ["../up", "a/b", "CON", "..", "协议", "x" * 150])
def test_any_id_gives_one_folder_inside_the_archive(bench, name):
    bench.write("protocol.yaml", protocol_text(MEAN).replace(HEAD, HEAD.replace("P-1", f"'{name}'")))
    assert bench.make("run", "json").parent.parent == bench.path / "runs"
    assert bench("history", "runs").status == 0


def test_the_stored_json_follows_its_schemas_and_records_git(bench):
    bench.example()
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=Example Author", "-c", "user.email=a@example.org", "commit", "-m", "Add"],
    ):
        assert tool("git", *words).returncode == 0
    plan = bench.make("plan", "json")
    bench.edit("protocol.yaml", "margin: 2", "margin: 3")
    run = bench.make("run", "json")
    for path in (plan / "plan.json", run / "results.json"):
        validate(json.loads(path.read_bytes()), bundled.schema("results"))
    records = [json.loads((folder / "record.json").read_bytes()) for folder in (plan, run)]
    commit = tool("git", "rev-parse", "HEAD").stdout.strip()
    assert [record["git"] for record in records] == [
        {"commit": commit, "modified": modified} for modified in (False, True)
    ]
    assert records[1]["versions"]["Python"] == sys.version.split()[0]
    assert (run / "inputs/data-1-assay.csv").read_bytes() == (bench.path / "assay.csv").read_bytes()
