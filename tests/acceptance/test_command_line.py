import contextlib
import json
import os
import pty
import subprocess
import sys
from xml.etree import ElementTree

import pytest
import yaml

import protocol_runner
from protocol_runner import bundled
from protocol_runner.cli import commands
from tests.helpers import EXAMPLES, HEAD, MEAN, REGISTRY, ROOT, loaded, protocol_text, tool


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("protocol.yaml", "assay.csv", "asay.csv", "protocol.yaml:19:3: the file 'asay.csv' does not exist"),
        ("assay.csv", "Result", "Results", "has no column 'Result'; did you mean 'Results'?"),
        (
            "protocol.yaml",
            "margin:",
            "margn:",
            "unknown key 'margn' for the method mean_difference; did you mean 'margin'?",
        ),
    ],
)
def test_bad_input_exits_with_2_and_leaves_no_folder(bench, file, old, new, message):
    bench.example()
    bench.edit(file, old, new)
    ended = bench("run", "protocol.yaml", "--json")
    assert (ended.status, message in ended.err) == (2, True), ended.err
    assert ended.json["problems"][0].keys() == {"file", "line", "column", "message", "code"}
    assert not [path for path in (bench.path / "runs/MT-2026-014").iterdir() if path.is_dir()]


def test_a_constant_sample_exits_with_2_and_leaves_a_whole_report(bench):
    bench.example()
    rows = "".join(f"Plant,{prep},98\nDevelopment,{prep},98\n" for prep in range(1, 7))
    bench.write("assay.csv", f"Lab,Prep,Result\n{rows}")
    ended = bench("run", "protocol.yaml")
    assert (ended.status, "no spread in Result (Lab: Plant)" in ended.err) == (2, True)
    assert bench("verify", "runs/MT-2026-014/run-0001").status == 0


@pytest.fixture
def three(bench):
    """One protocol that passes, one that is refused and one that fails."""
    texts = (
        protocol_text(MEAN),
        "title: nothing else",
        protocol_text(MEAN.replace("10", "3")).replace("P-1", "P-3"),
    )
    return [bench.write(f"{number}.yaml", text) for number, text in enumerate(texts)]


@pytest.mark.slow
@pytest.mark.parametrize("jobs", [1, 2])
def test_one_bad_protocol_does_not_stop_the_rest(bench, three, jobs):
    ended = bench.process(
        "run", *three, "--formats", "json", "--json", "--jobs", jobs, "--junit", "out/junit.xml"
    )
    assert [json.loads(line).get("verdict") for line in ended.out.splitlines()] == ["pass", None, "fail"]
    assert (ended.status, "3 protocols: 1 passed, 1 refused, 1 failed." in ended.err) == (2, True)
    assert ElementTree.parse(bench.path / "out/junit.xml").getroot().attrib == {
        "tests": "3",
        "failures": "1",
        "errors": "1",
    }
    assert [bench("run", path, "--formats", "json").status for path in three] == [0, 2, 1]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
@pytest.mark.parametrize("no_color", ["", "1"])
def test_a_terminal_gets_a_progress_bar_and_colour_unless_told_not_to(bench, three, no_color):
    ours, theirs = os.openpty()
    words = [sys.executable, "-m", "protocol_runner", "run", *three, "--formats", "json"]
    with subprocess.Popen(
        words, stdout=theirs, stderr=theirs, env=os.environ | {"NO_COLOR": no_color, "TERM": "xterm"}
    ):
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while part := os.read(ours, 4096):
                shown += part
    os.close(ours)
    assert (b"3/3" in shown, b"\x1b[32m" in shown) == (True, not no_color)


def test_a_console_that_lacks_a_character_is_no_crash(bench):
    bench.write("p.yaml", protocol_text(MEAN).replace("A study", "研究"))
    environment = os.environ | {"PYTHONIOENCODING": "cp437"}
    assert "\\u7814" in bench.process("run", "p.yaml", "--formats", "json", env=environment).out
    assert (
        bench.process("run", "p.yaml", "--formats", "json", "--json", env=environment).json["protocol"][
            "title"
        ]
        == "研究"
    )


def test_check_shows_how_the_data_were_understood_and_writes_nothing(bench):
    ended = bench("check", EXAMPLES / "qualification/input-as-saved/protocol.yaml", "--with-data")
    wanted = [
        "semicolons",
        "decimal comma",
        "Skipped, row 26 (summary row)",
        "test: 20 results",
        "incomplete pair",
        "sheet 'Results'",
    ]
    assert (ended.status, [words for words in wanted if words not in ended.out]) == (0, [])
    assert list(bench.path.iterdir()) == []


@pytest.mark.parametrize(
    ("words", "unneeded"),
    [
        (["--help"], {"numpy", "yaml", "jinja2"}),
        (["check", "protocol.yaml"], {"scipy", "weasyprint", "pyhanko", "jinja2"}),
        (["run", "protocol.yaml", "--formats", "json"], {"scipy.stats", "weasyprint", "pyhanko", "jinja2"}),
    ],
)
def test_heavy_libraries_are_imported_only_when_needed(bench, words, unneeded):
    bench.example()
    log = tool(sys.executable, "-X", "importtime", "-m", "protocol_runner", *words).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "click" in imported
    assert not unneeded & imported


def test_every_methods_example_can_be_pasted(bench):
    listing = bench("methods").out
    for name in REGISTRY.names():
        assert f"\n{name} " in f"\n{listing}"
        example = bench("methods", name).out.partition("`tests`:")[2]
        assert (
            loaded(f"{HEAD}data: {{d: d.csv}}\ndefaults: {{data: d}}\ntests:{example}").tests[0].method
            == name
        )
    assert "did you mean 'cpk'?" in bench("methods", "cpkk").err


@pytest.mark.slow
@pytest.mark.parametrize("template", bundled.example_names())
def test_every_template_runs_as_written(bench, template):
    assert bench("init", "study", "--template", template).status == 0
    assert (
        (bench.path / "study/protocol.yaml")
        .read_text("utf-8")
        .startswith("# yaml-language-server: $schema=protocol.schema.json")
    )
    assert "\nformat: 2\n" in (bench.path / "study/protocol.yaml").read_text("utf-8")
    assert {".gitattributes", "protocol.schema.json"} <= {
        path.name for path in (bench.path / "study").iterdir()
    }
    ended = bench("run", "study/protocol.yaml", "--formats", "json", "--json")
    assert (ended.status, ended.json["verdict"]) == (0, "pass")
    assert not [w for test in ended.json["tests"] for w in test["warnings"]]
    assert "nothing is overwritten" in bench("init", "study", "--template", template).err


def test_init_at_a_terminal_lists_the_templates(bench):
    ours, theirs = pty.openpty()
    subprocess.run([sys.executable, "-m", "protocol_runner", "init"], stdout=theirs, check=True)
    listed = os.read(ours, 10_000).decode()
    assert [line.split()[0] for line in listed.splitlines()[:-1]] == bundled.example_names()
    assert list(bench.path.iterdir()) == []


def test_the_templates_use_every_method_and_justify_every_limit():
    protocols = [protocol_runner.load(EXAMPLES / name / "protocol.yaml") for name in bundled.example_names()]
    # An observation needs an execution file, and a template runs without one.
    assert {test.method for p in protocols for test in p.tests} == set(REGISTRY.names()) - {"observation"}
    assert all(test.expect for protocol in protocols for test in protocol.tests)
    assert all(protocol.purpose and test.justification for protocol in protocols for test in protocol.tests)
    assert [p.id for p in protocols if "Simulated" not in p.details.get("Data", "")] == ["MT-2026-014"]


def test_help_version_and_completion(bench):
    assert bench("--version").out == f"protocol-runner {protocol_runner.__version__}\n"
    assert all(
        f"  {name} " in bench("--help").out and bench(name, "--help").status == 0
        for name in commands.commands
    )
    assert "_PROTOCOL_RUNNER_COMPLETE" in bench("completion", "bash").out
    typed = {
        "_PROTOCOL_RUNNER_COMPLETE": "bash_complete",
        "COMP_WORDS": "protocol-runner init --template site",
        "COMP_CWORD": "3",
    }
    assert bench.process(env=os.environ | typed).out.strip() == "plain,site-transfer"


def test_the_pre_commit_hook_calls_check(bench, three):
    [hook] = yaml.safe_load((ROOT / ".pre-commit-hooks.yaml").read_text())
    assert [bench(*hook["entry"].split()[1:], *files).status for files in (three[::2], three)] == [0, 2]
