"""The page's list of 500 studies, each with a plan and a run in the archive."""

import shutil
import subprocess
import time
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

from harness import PACKAGE, RUNNER, cost_of, print_heading, report, scratch_folder

STUDIES, ID = 500, "MV-2026-007"


def write_studies() -> None:
    """The list verifies nothing, so copies of one trail serve."""
    shutil.copytree(PACKAGE.parent / "protocols/assay-validation", "model")
    for command in ("plan", "run"):
        cost_of([*RUNNER, command, "model/protocol.yaml", "--formats", "html", "--out", "model/runs"])
    text = Path("model/protocol.yaml").read_text("utf-8")
    for number in range(STUDIES):
        (folder := Path(f"studies/{number}")).mkdir(parents=True)
        (folder / "protocol.yaml").write_text(text.replace(ID, f"S-{number}"), "utf-8")
        shutil.copytree(f"model/runs/{ID}", f"runs/S-{number}", ignore=shutil.ignore_patterns("*.html"))


if __name__ == "__main__":
    with scratch_folder():
        write_studies()
        print_heading()
        with subprocess.Popen(
            [*RUNNER, "open", "studies", "--no-browser"],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        ) as page:
            assert page.stdout is not None
            address = page.stdout.readline().strip()
            for showing in ("first", "second"):
                start = time.perf_counter()
                rows = build_opener(ProxyHandler({})).open(address).read().count(b'scope="row"')
                report(
                    f"Seconds for the list, the {showing} time",
                    time.perf_counter() - start,
                    1,
                    f"{rows} studies",
                )
            page.terminate()
