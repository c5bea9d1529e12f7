"""Today's code beside a release: reports, simulated plans, sample sizes, and the smallest commands."""

import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from commands import ALL_FORMATS, compare_memory, compare_times, run
from harness import (
    RUNNER,
    Cost,
    as_released,
    cost_of,
    print_heading,
    scratch_folder,
    side_by_side,
    unpack_release,
    write_pairs,
    write_protocol,
)

SIZES = """import time, numpy, protocol_runner
designs = numpy.random.default_rng(1).uniform([0.1, 0.9], [0.6, 1.1], (201, 2))
for number, (cv, ratio) in enumerate(designs):
    start = time.perf_counter() if number == 1 else number and start
    limits = {"lower": 0.8, "upper": 1.25}
    protocol_runner.required_n("geometric_mean_ratio", cv=cv, true_value=ratio, limits=limits)
print(time.perf_counter() - start)"""


def now_and_then(words: Sequence[str], rounds: int) -> tuple[Cost, Cost]:
    costs = side_by_side({"now": words, "then": as_released(words)}, rounds)
    return costs["now"], costs["then"]


def write_tests(count: int) -> str:
    """Each has its own data, so that no figure is the same as another."""
    random = np.random.default_rng(1)
    current = random.normal(50, 6, (20, count))
    columns = np.hstack([current, current + random.normal(0.4, 1, current.shape)])
    header = ",".join(f"{side} {number}" for side in ("Current", "New") for number in range(count))
    np.savetxt(f"tests-{count}.csv", columns, "%.3f", ",", header=header, comments="")
    path = Path(write_protocol(f"tests-{count}", f"tests-{count}.csv", tests=0))
    keys = "data: pairs, method: paired_difference, margin: 2"
    lines = (f"  - {{id: t{n}, {keys}, test: New {n}, reference: Current {n}}}\n" for n in range(count))
    path.write_text(path.read_text() + "".join(lines))
    return str(path)


def small_commands() -> None:
    write_pairs("20.csv", 20)
    protocol = write_protocol("small", "20.csv")
    cost_of(run(protocol, ALL_FORMATS))  # Makes the workstation's key and fills the caches.
    compare_times("`check`", *now_and_then([*RUNNER, "check", protocol], 15), 1)
    for formats in ("json", "html", ALL_FORMATS):
        compare_times(
            f"20 pairs to {formats.upper().replace(',', ', ')}", *now_and_then(run(protocol, formats), 15), 1
        )


def plans() -> None:
    protocol = "released/protocols/instrument-comparison/protocol.yaml"
    compare_times("instrument-comparison to JSON", *now_and_then(run(protocol), 1), 0.2)
    words = [sys.executable, "-c", SIZES]
    now, then = (Cost(float(subprocess.check_output(each)), 0) for each in (words, as_released(words)))
    compare_times("200 calls of `required_n`", now, then, 0.167)


def reports() -> None:
    compare_times("A report of 40 tests", *now_and_then(run(write_tests(40), ALL_FORMATS), 1), 0.5)
    if "--quick" not in sys.argv:
        costs = now_and_then(run(write_tests(200), ALL_FORMATS), 1)
        compare_times("A report of 200 tests", *costs, 0.5)
        compare_memory("Memory for the same", *costs, 0.5)


if __name__ == "__main__":
    with scratch_folder():
        unpack_release()
        print_heading()
        small_commands()
        plans()
        reports()
