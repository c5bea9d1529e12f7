"""Every command, protocol and program in the manual is run."""

import os
import re
import shutil
import sqlite3
import sys
import sysconfig
from contextlib import closing

import pytest
import yaml

import protocol_runner
from tests import reference
from tests.acceptance.example_table import any_table
from tests.helpers import EXAMPLES, HEAD, REGISTRY, ROOT, loaded, tool
from tests.packaging.installing import PROJECT, copy_of_the_project, succeeds
from tests.pki import PASSPHRASE

PAGES = {path.name: path.read_text("utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
# Stands in for the person who types a passphrase.
PREAMBLE = f"""set -euo pipefail
protocol-runner() {{
  case $1 in
    keygen|sign) command protocol-runner "$@" --passphrase-stdin <<< '{PASSPHRASE}' ;;
    *) command protocol-runner "$@" ;;
  esac
}}
"""


def blocks(page, *languages):
    found = re.findall(r"^```(\w+)\n(.*?)^```", PAGES[page], re.MULTILINE | re.DOTALL)
    return [(language, text) for language, text in found if language in languages]


def as_shell(language, text):
    """A YAML block whose first line names a file is saved there, and run if it is a protocol."""
    if language == "python":
        return f"python - <<'END'\n{text}END\n"
    if language == "sh" or text.startswith("- "):
        return text * (language == "sh")
    name = text.partition("\n")[0].removeprefix("# ")
    return (
        f"cat > {name} <<'END'\n{text}END\n"
        + f"protocol-runner run {name} --formats json --out trial\n" * ("tests:" in text)
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(as_shell(*b) for b in blocks(page, "sh", "python", "yaml"))]
)
def test_a_page_runs_from_top_to_bottom(bench, page):
    for folder in ("protocols/lab-transfer", "templates/example-site"):
        shutil.copytree(ROOT / folder, bench.path / folder)
    shutil.copy(EXAMPLES / "lab-transfer/assay.csv", bench.path)
    with closing(sqlite3.connect(bench.path / "lims.db")) as connection:
        connection.executescript(
            "CREATE TABLE assay (id, lab, result); INSERT INTO assay VALUES (1, 'A', 9.1), (2, 'A', "
            "9.2), (3, 'A', 9.4)"
        )
    script = PREAMBLE + "".join(as_shell(*block) for block in blocks(page, "sh", "python", "yaml"))
    succeeds(
        "bash",
        "-c",
        script,
        env=os.environ | {"PATH": sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]},
    )


def test_every_single_test_is_valid_and_can_be_evaluated(bench):
    tests = [
        test
        for page in PAGES
        for _, text in blocks(page, "yaml")
        if text.startswith("- ")
        for test in yaml.safe_load(text)
    ]
    head = f"{HEAD}data: {{d: {{}}}}\ndefaults: {{data: d}}\n"
    assert {test.method for test in loaded(head + yaml.safe_dump({"tests": tests})).tests} == set(
        REGISTRY.names()
    )
    unplanned = [{key: value for key, value in test.items() if key != "plan"} for test in tests]
    outcome = protocol_runner.run(
        bench.write("p.yaml", head + yaml.safe_dump({"tests": unplanned})),
        data={"d": any_table()},
        execution=bench.write("e.yaml", "format: 1\nobservations: {blank: {observed: None, conforms: true}}"),
        formats=["json"],
    )
    assert {test.id: test.reason for test in outcome.tests if test.reason} == {}


def console_commands(page):
    return [line for _, text in blocks(page, "console") for line in text.splitlines()]


@pytest.mark.slow
def test_the_set_up_commands_work_in_a_fresh_copy(bench):
    """The README's test command is left out here, since it is what runs this test."""
    example, tests = console_commands("README.md")
    install, *_ = console_commands("installation.md")
    assert tests in (ROOT / ".ci/run").read_text()
    assert [page for page in PAGES if console_commands(page)] == ["README.md", "installation.md"]
    copy_of_the_project(bench.path, [*PROJECT, "bootstrap.py", "constraints.txt"])
    for python, command in ((sys.executable, example), (".venv/bin/python", install)):
        succeeds(python, *command.split()[1:])
    assert tool(".venv/bin/protocol-runner", "verify", "runs/MT-2026-014/run-0001/report.pdf").returncode == 0


@pytest.mark.slow
def test_the_wheels_install_with_no_network(bench):
    _, collect, install = console_commands("installation.md")
    copy_of_the_project(bench.path, [*PROJECT, "constraints.txt"])
    succeeds(sys.executable, *collect.split()[1:])
    succeeds(sys.executable, "-m", "venv", "offline")
    # With none of this machine's settings, pip has nothing but the folder to take packages from.
    bare = {name: value for name, value in os.environ.items() if not name.startswith(("PIP_", "PYTHONPATH"))}
    bare |= {"PIP_CONFIG_FILE": os.devnull}
    succeeds("offline/bin/python", *install.split()[1:], env=bare)
    succeeds("offline/bin/protocol-runner", "init", "study", env=bare)
    assert "PASS" in succeeds("offline/bin/protocol-runner", "run", "study/protocol.yaml", env=bare)


def test_what_follows_from_the_methods_schemas_is_current():
    stale = [path.name for path, text in reference.current().items() if text != path.read_text("utf-8")]
    assert stale == [], "run `python -m tests.reference`"
    assert [n for n in REGISTRY.names() if f"({reference.page_of(n)}#{n})" not in PAGES["choosing.md"]] == []


def test_the_manuals_plugin_is_the_tested_one():
    assert (
        blocks("architecture.md", "python")[0][1]
        == (ROOT / "tests/outside_plugin/median_plugin.py").read_text()
    )


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    folder = ROOT if page == "README.md" else ROOT / "docs"
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        path = folder / (target or page)
        assert path.exists(), target
        headings = re.findall(r"^#+ (.*)", PAGES.get(path.name, ""), re.MULTILINE)
        assert not anchor or anchor in [
            re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
        ]
    assert page == "README.md" or f"(docs/{page})" in PAGES["README.md"] or f"({page})" in PAGES["methods.md"]
