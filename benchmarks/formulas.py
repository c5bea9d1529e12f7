"""Formulas: five of them on a million rows, and a summary by ten times the groups."""

from pathlib import Path

from commands import compare_memory, compare_times, run
from harness import print_heading, scratch_folder, side_by_side, write_pairs, write_protocol

FIVE = {
    "Ratio": "=New / Current",
    "Percent": "=100 * Ratio",
    "Bias": "=Percent - mean(Percent)",
    "Reported": "=round(New - Bias * Current / 100, 2)",
    "Kept": "=if(abs(Bias) <= 15, Reported, New)",
}
ON_THE_LAST = "method: paired_difference, test: Kept, reference: Current, margin: 2"


def write_groups(name: str, groups: int) -> str:
    lines = (f"P{row // 3},{50 + row * 7919 % 1000 / 100}\n" for row in range(3 * groups))
    with Path(f"{name}.csv").open("w") as file:
        file.writelines(["Prep,Area\n", *lines])
    source = f"{{path: {name}.csv, calculate: {{Share: {{formula: =Area / mean(Area), by: Prep}}}}}}"
    return write_protocol(name, source, keys="method: mean, sample: Share, limits: {lower: 0.9}")


if __name__ == "__main__":
    with scratch_folder():
        write_pairs("million.csv", 1_000_000)
        calculated = write_protocol("five", f"{{path: million.csv, calculate: {FIVE}}}", keys=ON_THE_LAST)
        commands = {
            "plain": run(write_protocol("plain", "million.csv")),
            "five": run(calculated),
            **{str(groups): run(write_groups(f"g{groups}", groups)) for groups in (10_000, 100_000)},
        }
        plain, five, few, many = side_by_side(commands, 5).values()
        print_heading()
        compare_times("Five formulas on a million rows, over none", five, plain, 1.5)
        compare_times("A summary by 100,000 groups, over 10,000", many, few, 10)
        compare_memory("Memory for the same", many, few, 10)
