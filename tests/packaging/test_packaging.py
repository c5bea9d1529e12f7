"""The package as users get it, installed outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.helpers import ROOT, html_text, tool
from tests.packaging.installing import copy_of_the_project, succeeds

pytestmark = pytest.mark.slow

SCRIPTS = "Scripts" if os.name == "nt" else "bin"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    source = folder / "source"
    source.mkdir()
    copy_of_the_project(source)
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=Example Author", "-c", "user.email=a@example.org", "commit", "-m", "Add"],
    ):
        succeeds("git", *words, cwd=source)
    succeeds(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source)
    return {
        "wheel": next(folder.glob("*.whl")),
        "sdist": next(folder.glob("*.tar.gz")),
        "git": f"git+{source.as_uri()}",
    }


def before_provenance(folder):
    text = html_text(folder / "report.html")
    return text[text.index("Overall verdict") : text.index("Provenance")]


@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_each_kind_of_install_gives_the_same_report(bench, built, kind):
    """The new environment borrows this one's libraries, but not its protocol-runner."""
    environment = bench.path / "environment"
    succeeds(sys.executable, "-m", "venv", "--without-pip", environment)
    packages = Path(sysconfig.get_path("purelib", vars={"base": environment}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    succeeds(
        environment / SCRIPTS / "python",
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--ignore-installed",
        built[kind],
    )
    command = environment / SCRIPTS / "protocol-runner"
    succeeds(command, "init")
    succeeds(command, "run", "protocol.yaml", "--out", "installed")
    installed, own = bench.path / "installed/MT-2026-014/run-0001", bench.make()
    succeeds(command, "verify", installed)
    assert (installed / "results.json").read_bytes() == (own / "results.json").read_bytes()
    assert before_provenance(installed) == before_provenance(own)

    if kind == "wheel":
        with subprocess.Popen([command, "open", "--no-browser"], stdout=subprocess.PIPE, text=True) as page:
            try:
                address, direct = page.stdout.readline().strip(), build_opener(ProxyHandler({}))
                assert b"MT-2026-014" in direct.open(address).read()
                assert b"addEventListener" in direct.open(f"{address}page.js").read()
            finally:
                page.terminate()
        assert "have the hashes that the installer recorded" in succeeds(
            command, "qualify", "--formats", "json"
        )
        bench.edit(packages / "protocol_runner/methods/rules.py", "three", "3")
        changed = tool(command, "qualify", "--formats", "json")
        assert (changed.returncode, "Not as installed: 1 file" in changed.stdout) == (1, True)


def newer_python():
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    candidates = [shutil.which("python3.13"), *pyenv.glob("versions/3.13*/bin/python")]
    return next((path for path in candidates if path and tool(path, "--version").returncode == 0), None)


@pytest.mark.skipif(
    sys.version_info >= (3, 13) or not newer_python(), reason="needs an older Python, and 3.13 beside it"
)
def test_reports_rerun_on_python_3_13_with_its_newest_libraries(bench, built):
    succeeds(newer_python(), "-m", "venv", "newer")
    succeeds(f"newer/{SCRIPTS}/python", "-m", "pip", "install", "--no-compile", built["wheel"])
    protocols = [
        *ROOT.glob("protocols/qualification/[lr]*/protocol.yaml"),
        ROOT / "protocols/dissolution-comparison/protocol.yaml",
    ]
    bench("run", *protocols, "--formats", "html")
    documents = [*bench.path.glob("runs/*/*/report.html"), *ROOT.glob("tests/stored/*/runs/*/*/*.pdf")]
    assert len(documents) > len(protocols)
    for document in documents:
        rerun = json.loads(succeeds(f"newer/{SCRIPTS}/protocol-runner", "rerun", document, "--json"))
        assert rerun["intact"]
        assert "Python" in [change["path"] for change in rerun["versions"]]


@pytest.mark.parametrize("platform", ["x86_64-pc-windows-msvc", "aarch64-apple-darwin"])
def test_every_dependency_has_a_wheel_for_windows_and_macos(platform, tmp_path):
    """uv resolves for another system, with that system's own dependencies. pip cannot."""
    extras = [word for extra in ("sql", "postgresql", "pkcs11") for word in ("--extra", extra)]
    resolved = succeeds(
        *(sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", *extras),
        *("--constraint", "constraints.txt", "--only-binary", ":all:", "--cache-dir", tmp_path),
        *("--python-platform", platform, "--python-version", "3.11"),
        cwd=ROOT,
        env=os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"},
    )
    assert {"numpy", "scipy", "weasyprint", "pyhanko"} <= {
        line.partition("==")[0] for line in resolved.splitlines()
    }
