"""Who, when, where and with what: the facts that go into a record."""

import getpass
import platform
import subprocess
from contextlib import suppress
from datetime import datetime
from functools import cache
from importlib import metadata
from pathlib import Path

from protocol_runner.results.record import Commit
from protocol_runner.version import __version__

_LIBRARIES = (
    *("numpy", "scipy", "PyYAML", "jsonschema", "rfc8785", "python-calamine", "xlrd", "charset-normalizer"),
    *("Jinja2", "weasyprint", "pyHanko", "cryptography"),
)


def now() -> datetime:
    """Returns the local time with its offset, to the second."""
    return datetime.now().astimezone().replace(microsecond=0)


def user() -> str:
    """Returns the name of the account, or a phrase that says it has none."""
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "(an account without a name)"


def system() -> str:
    """Returns the operating system, its release and the type of machine."""
    return f"{platform.system()} {platform.release()} {platform.machine()}"


@cache
def versions() -> dict[str, str]:
    """Returns the versions of this program, of Python, and of the main libraries that are installed."""
    found = {"protocol-runner": __version__, "Python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            found[library] = metadata.version(library)
    return found


def git_commit(path: Path, content: bytes) -> Commit | None:
    """Returns the commit of the protocol's checkout and whether the protocol differs, or None outside git."""

    def git(*arguments: str) -> bytes | None:
        try:
            done = subprocess.run(
                ["git", *arguments], cwd=path.parent, capture_output=True, timeout=20, check=False
            )
        except (OSError, subprocess.TimeoutExpired):
            return None
        return None if done.returncode else done.stdout

    if (commit := git("rev-parse", "HEAD")) is None:
        return None
    committed = git("cat-file", "blob", f"HEAD:./{path.name}") or b""
    return Commit(
        commit.decode().strip(), committed.replace(b"\r\n", b"\n") != content.replace(b"\r\n", b"\n")
    )
