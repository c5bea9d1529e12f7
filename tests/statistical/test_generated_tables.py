"""Tables that nobody chose: spoilt ones are never misread, and clean ones are hardly ever refused."""

import random
import statistics
import string

import pytest

from protocol_runner import InputError
from tests.unit.data.reading import pasted, values

NUMBERED = [
    *(
        pattern.format
        for pattern in ("{}", "{:02}", "{}.", "S{}", "Vial {}", "Prep-{:03}", "inj{}", "样品{}")
    ),
    lambda number: string.ascii_lowercase[number - 1],
    lambda number: f"Prep {string.ascii_uppercase[number - 1]}",
]
PLACES = ["Cork", "Basel", "Pune", "Lyon", "Oslo", "Graz", "Kobe", "Ghent", "Leeds", "Turin", "Porto", "Lund"]


def word(rng):
    """Of no language, so that no list of words can have it."""
    letters = rng.choice(["bfgjkpqvwxz", "äöüßéñçø", "бгджзклп", "αβγδζθλξ", "甲乙丙丁戊己"])
    text = "".join(rng.choices(letters, k=rng.randint(2, 8)))
    return rng.choice([text, text.upper(), text.title(), f"{text}:", f"{text} {text[::-1]}", f"% {text}"])


def results(rng, count):
    mean, sd, decimals = rng.choice(
        [
            (100, 0.5, 1),
            (100, 1, 1),
            (100, 0.5, 2),
            (0.2, 0.02, 2),
            (0.2, 0.02, 3),
            (15200, 40, 0),
            (5, 0.3, 2),
            (85, 5, 0),
        ]
    )
    return [f"{rng.gauss(mean, sd):.{decimals}f}" for _ in range(count)]


def numbered_rows(rng):
    """The header, and the rows of each group."""
    label, size, groups = rng.choice(NUMBERED), rng.randint(2, 12), rng.choice([1, 1, 2, 3])
    names = rng.choice([PLACES, ["A", "B", "C"], ["Day 1", "Day 2", "Day 3"], ["K417", "M022", "P905"]])
    figures = iter(results(rng, size * groups))
    extra = rng.choice([[], [], ["Weight"]])
    header = [*["Group"] * (groups > 1), "Sample", *extra, "Result"]
    return header, [
        [
            [
                *[name] * (groups > 1),
                label(number),
                *(f"{rng.gauss(50, 1):.2f}" for _ in extra),
                next(figures),
            ]
            for number in range(1, size + 1)
        ]
        for name in names[:groups]
    ]


def footer(rng, header, above):
    figures = [float(row[-1]) for row in above]
    kinds = [statistics.mean, statistics.stdev, min, max, len, rng.choice, lambda _: 0.98 * figures[0]]
    rows = [[]] * (rng.random() < 0.3)
    for kind in rng.sample(kinds, rng.randint(1, 4)):
        label = rng.choice([word(rng), word(rng), word(rng), f"{word(rng)} (n={rng.randint(2, 9)})", ""])
        cells = {"Sample": label, "Result": f"{kind(figures):.{rng.randint(0, 3)}f}"}
        if "Group" in header:
            cells |= rng.choice([{}, {"Group": above[0][0]}, {"Group": label, "Sample": ""}])
        rows.append([cells.get(name, "") for name in header])
    return rows


def second_block(rng, header, like):
    rows = [[*row[:-1], figure] for row, figure in zip(like, results(rng, len(like)), strict=True)]
    title = [*[""] * rng.randrange(len(header)), word(rng)]
    return [[]] * rng.randint(0, 1) + rng.choice(
        [
            [title, header, *rows],
            [title, [], header, *rows],
            [title[-1:], *rows],
            [header[::-1], *(row[::-1] for row in rows)],
            [[*header, word(rng)], *rows],
            [[word(rng), *header[1:]], *rows],
            [[*header[:-1], word(rng)], *rows],
        ]
    )


def text_of(rng, rows):
    delimiter, width = rng.choice(",;\t"), max(map(len, rows)) * rng.randint(0, 1)
    lines = (delimiter.join([*row, *[""] * (width - len(row))]) for row in rows)
    text = "\n".join(lines)
    return text, "decimal: '.'" if delimiter != "," else ""


def read(text, keys, more="{}"):
    return values(text.encode(), "{" + ", ".join(filter(None, [keys, more[1:-1]])) + "}")


def spoilt(rng):
    header, groups = numbered_rows(rng)
    rows, kind = [header], rng.choice(["last", "last", "each", "first", "block", "both"])
    for group in groups:
        rows += group
        if kind == "each" or (kind == "first" and group is groups[0]):
            rows += footer(rng, header, group)
    rows += footer(rng, header, groups[-1]) if kind in ("last", "both") else []
    rows += second_block(rng, header, groups[0]) if kind in ("block", "both") else []
    return *text_of(rng, rows), [float(row[-1]) for group in groups for row in group]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_a_spoilt_table_is_read_rightly_or_refused_and_the_advice_mends_it(seed):
    rng, mended = random.Random(seed), 0
    for _ in range(400):
        text, keys, expected = spoilt(rng)
        try:
            found = read(text, keys)
        except InputError as error:
            found, mended = read(text, keys, pasted(str(error), "skip_rows")), mended + 1
        assert found == expected, text
    assert mended > 300


def clean(rng):
    header, groups = numbered_rows(rng)
    rows, count = [row for group in groups for row in group], rng.randint(3, 12)
    figures = results(rng, count)

    def labelled(labels):
        return [["Sample", "Result"], *map(list, zip(labels, figures, strict=False))]

    def code():
        return rng.choice(string.ascii_uppercase) + str(rng.randint(100, 999))

    return rng.choice(
        [
            *[[header, *rows]] * 4,
            [["Assay report"], [], header, *rows],
            [header, *rng.sample(rows, len(rows))],
            [header, *(row for group in groups for row in (*group, []))],
            [[*header, "Remark"], *([*row, rng.choice(["", "", "ok", "vial 3 changed"])] for row in rows)],
            [["Result"], *([figure] for figure in figures)],
            [["Result", "Other"], *map(list, zip(figures, results(rng, count), strict=True))],
            labelled(rng.sample(PLACES, count)),
            labelled(code() for _ in figures),
            labelled(f"2026-03-{day:02} 08:{rng.randint(10, 59)}" for day in range(1, 29)),
            labelled(place for place in PLACES for _ in range(3))
            if count % 3 != 1
            else labelled(["Lot 7"] * 12),
            labelled(["LOQ", *(f"{level}%" for level in range(40, 200, 10))]),
            labelled(["1", "2", "2a", *map(str, range(3, 13))]) if count > 3 else labelled("123"),
        ]
    )


@pytest.mark.slow
def test_of_clean_tables_at_most_one_in_200_is_refused_and_none_loses_a_row():
    rng, tables, refusals = random.Random(1), 4000, []
    for _ in range(tables):
        rows = clean(rng)
        header = next(row for row in rows if "Result" in row)
        expected = [float(row[header.index("Result")]) for row in rows[rows.index(header) + 1 :] if row]
        text, keys = text_of(rng, rows)
        try:
            assert read(text, keys) == expected, text
        except InputError as error:
            refusals.append(f"{text}\n{error}")
    print(f"{len(refusals)} of {tables} refused")  # noqa: T201
    assert len(refusals) <= tables / 200, "\n\n".join(refusals[:9])
