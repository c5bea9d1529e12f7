"""Variance components: ten times the results in an unbalanced nested design."""

from pathlib import Path

import numpy as np
from commands import compare_times, run
from harness import print_heading, scratch_folder, side_by_side, write_protocol

NESTED = "method: variance_components, sample: Result, nested: [Day, Run], criteria: {total: {upper: 9}}"


def write_runs(name: str, rows: int) -> None:
    random = np.random.default_rng(1)
    days, runs = np.sort(random.integers(rows // 10, size=rows)), random.integers(3, size=rows)
    results = random.normal(100 + random.normal(size=rows)[days], 1)
    lines = (f"{day},{run},{result:.3f}\n" for day, run, result in zip(days, runs, results, strict=True))
    Path(name).write_text("Day,Run,Result\n" + "".join(lines))


if __name__ == "__main__":
    with scratch_folder():
        commands = {}
        for rows in (1000, 10_000):
            write_runs(f"{rows}.csv", rows)
            commands[str(rows)] = run(write_protocol(f"nested-{rows}", f"{rows}.csv", keys=NESTED))
        small, large = side_by_side(commands, 5).values()
        print_heading()
        compare_times("10,000 results in a nested design, over 1,000", large, small, 10)
