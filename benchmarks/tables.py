"""Reading tables: a million rows beside the first release, and ten times the files or blocks."""

from collections.abc import Callable, Iterator
from pathlib import Path

from commands import compare_memory, compare_times, run
from harness import (
    as_released,
    print_heading,
    scratch_folder,
    side_by_side,
    unpack_release,
    write_pairs,
    write_protocol,
)

MEAN = "method: mean, sample: Area, limits: {lower: 0}"
HEADER = "No,Name,Area\n"


def million_rows() -> None:
    unpack_release()
    write_pairs("numbered.csv", 1_000_000)
    with Path("numbered.csv").open() as numbered, Path("unlabelled.csv").open("w") as unlabelled:
        unlabelled.writelines(line.partition(",")[2] for line in numbered)
    for name in ("numbered", "unlabelled"):
        words = run(write_protocol(name, f"{name}.csv"))
        costs = side_by_side({"now": words, "then": as_released(words)}, 9)
        compare_times(f"A million {name} rows, over the first release", costs["now"], costs["then"], 1)
        compare_memory("Memory for the same", costs["now"], costs["then"], 1)


def block(number: int) -> Iterator[str]:
    areas = [1000 + number + 7 * injection for injection in range(1, 7)]
    yield from (f"{at},Injection {at},{area}\n" for at, area in enumerate(areas, 1))
    yield f"Mean,,{sum(areas) / 6:.1f}\n"


def write_files(count: int) -> str:
    Path(f"files-{count}").mkdir()
    for number in range(count):
        Path(f"files-{count}/day-{number}.csv").write_text(HEADER + "".join(block(number)))
    return f"{{path: 'files-{count}/*.csv', files_to: Day}}"


def write_blocks(count: int) -> str:
    text = "".join(f"Compound {number}\n{HEADER}{''.join(block(number))}\n" for number in range(count))
    Path(f"blocks-{count}.csv").write_text(text)
    return f"{{path: blocks-{count}.csv, titles_to: Compound}}"


def write_reordered_blocks(count: int) -> str:
    """Each has another header than the one before."""
    with Path(f"reordered-{count}.csv").open("w") as file:
        for number in range(count):
            file.write(f"Compound {number}\n")
            for line in (HEADER, *block(number)):
                first, name, area = line.rstrip().split(",")
                file.write(f"{first},{area},{name}\n" if number % 2 else line)
    return f"{{path: reordered-{count}.csv, titles_to: Compound}}"


def ten_times(what: str, write: Callable[[int], str], few: int) -> None:
    commands = {
        str(n): run(write_protocol(f"{write.__name__}-{n}", write(n), keys=MEAN)) for n in (few, 10 * few)
    }
    small, large = side_by_side(commands, 3).values()
    compare_times(f"{10 * few:,} {what}, over {few:,}", large, small, 10)
    compare_memory("Memory for the same", large, small, 10)


if __name__ == "__main__":
    with scratch_folder():
        print_heading()
        million_rows()
        ten_times("files", write_files, 200)
        ten_times("titled blocks", write_blocks, 1000)
        ten_times("blocks with their columns reordered", write_reordered_blocks, 500)
