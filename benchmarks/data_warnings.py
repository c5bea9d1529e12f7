"""What the data warnings and `row_id` cost on a million rows, beside the last release without them."""

from pathlib import Path

from commands import compare_memory, compare_times, run
from harness import (
    SECOND_RELEASE,
    as_released,
    print_heading,
    scratch_folder,
    side_by_side,
    unpack_release,
    write_pairs,
    write_protocol,
)

ROUNDS = 7


def write_with_text_ids(name: str) -> None:
    """Writes the same pairs with a lot and a vial, which together identify a row."""
    with Path("numbered.csv").open() as numbered, Path(name).open("w") as file:
        file.write(next(numbered).replace("Sample", "Lot,Vial"))
        for row, line in enumerate(numbered):
            file.write(f"Lot K{row // 5},{row % 5 + 1},{line.partition(',')[2]}")


def compare(what: str, table: str, row_id: str) -> None:
    costs = side_by_side(
        {
            "then": as_released(run(write_protocol(f"{table}-then", f"{table}.csv"))),
            "now": run(write_protocol(f"{table}-now", f"{table}.csv", file_format=2)),
            "with_ids": run(
                write_protocol(f"{table}-ids", f"{{path: {table}.csv, row_id: {row_id}}}", file_format=2)
            ),
        },
        ROUNDS,
    )
    for name, key, goal in (
        (f"A million rows {what}", "now", 1.15),
        ("The same with `row_id`", "with_ids", 1.5),
    ):
        compare_times(name, costs[key], costs["then"], goal)
        compare_memory("Memory for the same", costs[key], costs["then"], goal)


if __name__ == "__main__":
    with scratch_folder():
        unpack_release(SECOND_RELEASE)
        write_pairs("numbered.csv", 1_000_000)
        write_with_text_ids("labelled.csv")
        print_heading()
        compare("with a serial number", "numbered", "Sample")
        compare("with a lot and a vial", "labelled", "[Lot, Vial]")
