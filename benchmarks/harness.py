"""Times whole processes, and writes the studies that they run."""

import compileall
import io
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import chdir, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

PACKAGE = Path(__file__).resolve().parent.parent / "protocol_runner"
FIRST_RELEASE, SECOND_RELEASE = "57592ca", "9e74dc8"
RUNNER = [sys.executable, "-m", "protocol_runner"]
PAIRED = "method: paired_difference, test: New, reference: Current, margin: 2"


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def cost_of(words: Sequence[str]) -> Cost:
    if sys.platform == "win32":
        raise SystemExit("The benchmarks measure memory with wait4, which Windows does not have.")
    start = time.perf_counter()
    process = subprocess.Popen(words, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(words[:8])} failed")
    return Cost(
        time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    )


def side_by_side(commands: Mapping[str, Sequence[str]], rounds: int) -> dict[str, Cost]:
    """Medians. The commands take turns, so that a slow minute of the machine hits them all."""
    turns = [{name: cost_of(words) for name, words in commands.items()} for _ in range(rounds)]
    return {
        name: Cost(
            statistics.median(turn[name].seconds for turn in turns),
            statistics.median(turn[name].megabytes for turn in turns),
        )
        for name in commands
    }


@contextmanager
def scratch_folder() -> Iterator[None]:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        # An installed package has its bytecode, and a checkout may not.
        compileall.compile_dir(PACKAGE, quiet=1)
        os.environ["PROTOCOL_RUNNER_HOME"] = str(Path(folder, "home"))
        yield


def unpack_release(commit: str = FIRST_RELEASE) -> None:
    """From git, into the folder `released`."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=PACKAGE.parent)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall("released", filter="data")
    compileall.compile_dir("released/protocol_runner", quiet=1)


def as_released(words: Sequence[str]) -> list[str]:
    return ["env", "PYTHONPATH=released", *words]


def write_pairs(name: str, rows: int) -> None:
    """Line by line: a child process starts with its parent's memory, which would count as its own."""
    random = np.random.default_rng(1)
    with Path(name).open("w") as file:
        file.write("Sample,Current,New\n")
        for row in range(1, rows + 1):
            current = random.normal(50, 6)
            file.write(f"{row},{current:.3f},{current + random.normal(0.4, 1):.3f}\n")


def write_protocol(name: str, data: str, tests: int = 1, keys: str = PAIRED, file_format: int = 1) -> str:
    lines = "".join(f"  - {{id: t{number}, data: pairs, {keys}}}\n" for number in range(tests))
    Path(f"{name}.yaml").write_text(
        f"format: {file_format}\nid: {name}\nversion: 1\ntitle: Benchmark\n"
        f"data: {{pairs: {data}}}\ntests:\n{lines}"
    )
    return f"{name}.yaml"


def report(what: str, measured: float, goal: float, detail: str, at_least: bool = False) -> None:
    met = measured >= goal if at_least else measured <= goal
    print(
        f"| {what} | {'≥' if at_least else '≤'} {goal:g} | {measured:.3g} | {'yes' if met else 'no'} "
        f"| {detail} |",
        flush=True,
    )


def print_heading() -> None:
    print("| What | Goal | Measured | Met | From |\n|---|---|---|---|---|")
