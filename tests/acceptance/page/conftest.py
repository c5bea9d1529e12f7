import os
import subprocess
import sys

import pytest

from tests.acceptance.page.visiting import Visitor


@pytest.fixture
def served(bench):
    """The address of a real `open`, whose output and temporary files stay under the bench."""
    (scratch := bench.path.parent / "tmp").mkdir()
    words = [sys.executable, "-m", "protocol_runner", "open", "--no-browser"]
    environment = os.environ | {"TMPDIR": str(scratch)}
    with (
        (bench.path.parent / "errors.log").open("w") as errors,
        subprocess.Popen(words, stdout=subprocess.PIPE, stderr=errors, text=True, env=environment) as process,
    ):
        try:
            yield process.stdout.readline().strip()
        finally:
            process.terminate()


@pytest.fixture
def visitor(bench):
    return Visitor(bench)
