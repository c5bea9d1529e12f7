"""What many tests need: a place to work, small protocols, and the command."""

import html
import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from click.testing import CliRunner

import protocol_runner
from protocol_runner.cli import commands
from protocol_runner.data.grids.stored import StoredFile, fetch
from protocol_runner.data.study import sources_in_use
from protocol_runner.methods.registry import Registry
from protocol_runner.protocol.execution import read_execution
from protocol_runner.protocol.loader import read_protocol
from protocol_runner.protocol.model import Execution
from protocol_runner.results.evaluation import evaluate_protocol, plan_protocol
from tests.pki import PASSPHRASE, ROLES

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "protocols"
CASES = EXAMPLES / "qualification"
REGISTRY = Registry()
HEAD = "format: 1\nid: P-1\nversion: '1'\ntitle: A study\n"
MEAN = "method: mean, sample: {values: [1, 2, 4]}, limits: {upper: 10}"


def protocol_text(*tests, source="{}", more=""):
    """Each test is the inside of a flow mapping. Its columns are in the table `d`."""
    lines = "".join(f"  - {{id: t{number}, {test}}}\n" for number, test in enumerate(tests, 1))
    return f"{HEAD}data: {{d: {source}}}\ndefaults: {{data: d}}\n{more}tests:\n{lines}"


def loaded(text):
    return read_protocol(text if isinstance(text, bytes) else text.encode(), "p.yaml", REGISTRY)


def evaluated(*tests, table=None, source="{}", execution=None):
    """`table` is a file's content, or a mapping of columns."""
    protocol = loaded(protocol_text(*tests, source=source))
    actual = (
        read_execution(f"format: 1\n{execution}".encode(), "e.yaml", protocol) if execution else Execution()
    )
    if isinstance(table, str | bytes):
        stored = {
            "d": [StoredFile("d", "file", "d.csv", table if isinstance(table, bytes) else table.encode())]
        }
    else:
        stored = {
            name: fetch(s, Path(), table) for name, s in sources_in_use(protocol, actual, REGISTRY).items()
        }
    return evaluate_protocol(protocol, actual, stored, REGISTRY)


def result_of(test, **inputs):
    return evaluated(test, **inputs).tests[0]


def check_of(test, **inputs):
    [check] = result_of(test, **inputs).checks
    assert check.reason is None
    return check


def ends(check):
    return check.interval.lower, check.interval.upper


def plan_of(test):
    return plan_protocol(loaded(protocol_text(test)), REGISTRY).tests[0].plan


def refused(action, *arguments, **keywords):
    """The text of the refusal that the action must end in."""
    with pytest.raises(protocol_runner.InputError) as caught:
        action(*arguments, **keywords)
    return str(caught.value)


def tool(*words, **options):
    return subprocess.run(list(map(str, words)), capture_output=True, text=True, check=False, **options)


def snapshot(folder):
    """Everything under a folder, with its time of change."""
    return {
        path: (path.lstat().st_mtime_ns, path.is_file() and path.read_bytes()) for path in folder.rglob("*")
    }


def pdf_text(path):
    return " ".join(tool("pdftotext", path, "-").stdout.split())


@dataclass
class Ended:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


class Bench:
    def __init__(self, path, monkeypatch, workstation):
        self.path, self.home = path / "work", path / "home"
        self.path.mkdir()
        shutil.copytree(workstation, self.home)
        monkeypatch.chdir(self.path)
        monkeypatch.setenv("PROTOCOL_RUNNER_HOME", str(self.home))

    def write(self, name, content):
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def edit(self, name, old, new):
        content = (self.path / name).read_bytes()
        assert old.encode() in content
        self.write(name, content.replace(old.encode(), new.encode(), 1))

    def example(self, name="lab-transfer"):
        shutil.copytree(EXAMPLES / name, self.path, dirs_exist_ok=True)

    def __call__(self, *words, stdin=None):
        """The command, in this process."""
        done = CliRunner().invoke(commands, list(map(str, words)), input=stdin, catch_exceptions=False)
        return Ended(done.exit_code, done.stdout, done.stderr)

    def process(self, *words, stdin="", **options):
        """The command, in a process of its own."""
        done = tool(sys.executable, "-m", "protocol_runner", *words, input=stdin, **options)
        return Ended(done.returncode, done.stdout, done.stderr)

    def make(self, command="run", formats="html", *more):
        """Plans or runs protocol.yaml, and returns the new folder."""
        ended = self(command, "protocol.yaml", "--formats", formats, *more)
        assert ended.status in (0, 1), ended.err
        return max(self.path.glob(f"runs/*/{command}-*"))

    def with_key(self, key, *words):
        return self(*words, "--key", key, "--passphrase-stdin", stdin=f"{PASSPHRASE}\n")

    def sign(self, path, role, key, *more):
        return self.with_key(key, "sign", path, "--as", role, *more)

    def status_of(self, path, *options):
        return self("verify", path, "--json", *options).json["status"]

    def sign_all(self, path, people):
        for role in ROLES:
            assert self("trust", people[role].with_suffix(".crt")).status == 0
            ended = self.sign(path, role, people[role])
            assert ended.status == 0, ended.err


def html_text(path):
    body = path.read_text("utf-8").partition("<body>")[2].partition("<!--")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", body)).split())
