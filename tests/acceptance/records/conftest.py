import shutil

import pytest

from tests.helpers import Bench


@pytest.fixture(scope="session")
def _finished_run(tmp_path_factory, _workstation_home):
    with pytest.MonkeyPatch.context() as patch:
        bench = Bench(tmp_path_factory.mktemp("finished"), patch, _workstation_home)
        bench.example()
        bench.make("run", "html,pdf")
        return bench.path


@pytest.fixture
def run(bench, _finished_run):
    """The folder of a sealed run of the example, in the bench's archive."""
    shutil.copytree(_finished_run, bench.path, dirs_exist_ok=True)
    return bench.path / "runs/MT-2026-014/run-0001"


@pytest.fixture(params=["report.html", "report.pdf"])
def document(request, bench, run):
    """A sealed report on its own, as if it had been mailed."""
    return bench.write(request.param, (run / request.param).read_bytes())
