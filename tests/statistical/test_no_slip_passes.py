"""A study that fails must not pass because of one slip in its data."""

import copy
import random
import re
from collections import Counter

import pytest

from protocol_runner import InputError
from tests.statistical.failing_studies import KINDS

STUDIES_OF_EACH_KIND = 8
NUMBER = re.compile(r"^[0-9.]+")
IN_EVERY_STUDY = {"empty result", "NA", "empty label", "mistyped label", "pasted twice"}
WITH_A_DESIGN = {"lost row", "overwritten row"}
OTHER_SLIPS = {
    "sequence": {"mistyped constant"},
    "looked_up_limits": {"other unit in a cell", "other unit in a column", "other unit in a limit"},
    "totals": {"mistyped constant", "other unit in a cell", "other unit in a column"},
    "groups": {"other unit in a cell", "other unit in a column"},
    "corrected_swabs": set(),
}


def verdict_of(study):
    try:
        return study.evaluate().verdict
    except InputError:
        return "refused"


def mistyped(word, rng):
    """After the first letter, one is left out, doubled, changed, or swapped with the next."""
    at = rng.randrange(1, len(word) - 1)
    start, letter, following, end = word[:at], word[at], word[at + 1], word[at + 2 :]
    middles = [following, letter * 2 + following, "q" + following, following + letter]
    return start + rng.choice([middle for middle in middles if middle != letter + following]) + end


def with_cell(case, column, text):
    changed = copy.deepcopy(case)
    changed.table.rows[case.row][column] = text
    return changed


def made_to_fail(case):
    """The bad result is typed like the good one, with its decimals and its unit."""
    cell = case.table.rows[case.row][-1]
    decimals = len(NUMBER.match(cell)[0].partition(".")[2])
    return with_cell(case, -1, NUMBER.sub(f"{case.bad:.{decimals}f}", cell))


def with_rows(case, rows):
    changed = copy.deepcopy(case)
    changed.table.rows = rows
    return changed


def converted(cell, unit, factor):
    """The same amount in another unit. A cell that shows no unit gets none."""
    return NUMBER.sub(lambda number: f"{float(number[0]) * factor:.8f}".rstrip("0") + "0", cell).replace(
        "mg", unit
    )


def with_column_in(case, name, column, unit, factor):
    """The whole column is converted, and it says so wherever it said mg."""
    changed = copy.deepcopy(case)
    table = changed.study.tables[name]
    for row in table.rows:
        row[column] = converted(row[column], unit, factor)
    table.units = dict.fromkeys(table.units, unit)
    table.header[column] = table.header[column].replace("(mg)", f"({unit})")
    return changed


def slips_in_cells(case, rng):
    yield "empty result", with_cell(case, -1, "")
    yield "NA", with_cell(case, -1, rng.choice(["NA", "N/A", "#N/A"]))
    for column, label in enumerate(case.table.rows[case.row][:-1]):
        yield "empty label", with_cell(case, column, "")
        if label.isalpha():
            yield "mistyped label", with_cell(case, column, mistyped(label, rng))
    for name, label in case.study.constants.items():
        changed = copy.deepcopy(case)
        changed.study.constants[name] = mistyped(label, rng)
        yield "mistyped constant", changed


def slips_in_units(case):
    """Each makes a result look smaller, or a limit larger, to a reader who ignores the unit."""
    for name, column in case.in_mg:
        if case.study.tables[name] is case.table:
            number = case.table.rows[case.row][column].removesuffix(" mg")
            yield "other unit in a cell", with_cell(case, column, converted(f"{number} mg", "g", 0.001))
            yield "other unit in a column", with_column_in(case, name, column, "g", 0.001)
        else:
            yield "other unit in a limit", with_column_in(case, name, column, "µg", 1000)


def slips_in_rows(case, states_its_design):
    rows, at = case.table.rows, case.row
    yield "pasted twice", with_rows(case, rows + rows)
    # Only a stated design can show that a row is gone.
    if states_its_design:
        yield "lost row", with_rows(case, rows[:at] + rows[at + 1 :])
        yield "overwritten row", with_rows(case, [*rows[:at], rows[at - 1], *rows[at + 1 :]])


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_no_slip_turns_a_fail_into_a_pass(kind):
    planted, passed = Counter(), []
    for seed in range(STUDIES_OF_EACH_KIND):
        rng = random.Random(f"{kind.__name__} {seed}")
        sound = kind(rng)
        states_its_design = seed % 2 == 0 and bool(sound.expect)
        if states_its_design:
            sound.table.keys["row_id"], sound.study.tests[0]["expect"] = sound.row_id, sound.expect
        assert sound.study.evaluate().verdict == "pass", str(sound.study)
        case = made_to_fail(sound)
        assert case.study.evaluate().verdict == "fail", str(case.study)
        slips = [*slips_in_cells(case, rng), *slips_in_units(case), *slips_in_rows(case, states_its_design)]
        planted.update(slip for slip, _ in slips)
        passed += [f"{slip}:\n{each.study}" for slip, each in slips if verdict_of(each.study) == "pass"]
    assert not passed, "\n".join(passed)
    assert planted.keys() == IN_EVERY_STUDY | WITH_A_DESIGN | OTHER_SLIPS[kind.__name__]
    assert planted.total() >= 6 * STUDIES_OF_EACH_KIND
