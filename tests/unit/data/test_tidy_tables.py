"""A table with one result in each row needs no setting, whatever its other columns hold."""

import random

import pytest

from protocol_runner import InputError
from tests.helpers import refused, result_of
from tests.unit.data.reading import EACH, pasted, study_of, values

NUMBERED = "Sample,Result / S1,99.1 / S2,100.2 / S3,99.7 / S4,100.4"
FOUR = [99.1, 100.2, 99.7, 100.4]


def last_cells(table):
    cells = [row.split(",")[-1] for row in table.split(" / ")[1:]]
    return [float(cell) for cell in cells if cell]


@pytest.mark.parametrize(
    "table",
    [
        # A serial number of its own.
        f"{NUMBERED} / Blank_1,12 / QC_1,98 / QC_2,97",
        f"{NUMBERED} / REF0042,98",
        f"{NUMBERED} / Std 0.5 ppm,98",
        "Analyte,Replicate,Result / X,S1A,1510 / X,S2A,1622 / X,S1B,1575 / X,Blank_1,12 / X,QC_1,1555",
        # A label in every group.
        "Group,Kind,Result / A,Type 1,3 / A,Type 2,1 / A,None,0 / B,Type 1,4 / B,Type 2,2 / B,None,9",
        "Kind,Result / Type 1,3 / Type 2,1 / None,0 / Type 1,4 / Type 2,2 / None,9",
        # An empty or unusual cell outside the id.
        "Light,Wind,Result / 180,7.1,40 / 120,8.3,35 / 150,12.1,13 / ,14.1, / ,14.8,27 / 100,13.2,18",
        "Light,Wind,Result / 180,7.1,40 / 120,8.3,35 / 150,12.1,13 / 100,13.2,18 / ,14.1,",
        "No,Name,Result / 1,Prep 1,97 / 2,Prep 2,99 / 3,Spare,98.5",
        "Site,Vial,Result / Cork,1,97 / Basel,2,99 / Pune,,92",
        # A figure in the middle that equals a statistic.
        "Rep,Result / 1,4 / 2,6 / Spare,5 / 3,7 / 4,8",
        "Site,Result / Cork,4.10 / Basel,6.30 / Pune,8.50 / Lyon,6.30 / Oslo,7.25 / Graz,9.90",
        # Names that are also the symbols of statistics.
        "State,Year,Result / RI,85,0 / RI,90,0 / SC,85,0 / SC,90,0 / SD,85,0 / SD,90,0 / TN,85,1 / TN,90,0",
        "Size,Result / L,30 / M,20 / S,7 / L,31 / M,22 / S,9 / L,29 / M,21 / S,8",
        "Quantity,Unit,Result / Mass,g,5 / Time,s,120 / Force,N,2 / Hold,min,5 / Depth,mm,7",
        "Name,Result / Anna Berg,1 / Ben S,0 / Carl Max,1 / Dora Lind,0",
        # Names, of which some have a number.
        "Car,Result / Tern 20,1 / Tern 30,5 / Vega,2 / Lark 4,8 / Kite,3 / Wren,9 / Swift 7,4 / Ibis,6 / "
        "Rook 90,2 / Dove,7 / Gull 5,1 / Hawk 12,8 / Teal,3",
        # A first row with no result, under a merged label.
        "Lot,Level,Result / A,25%, / ,50%,98.4 / ,75%,98.8 / B,25%,99.4 / ,50%,100.4 / ,75%,99.1",
    ],
)
def test_every_row_is_read(table):
    assert values(table) == last_cells(table)
    assert len(study_of(table).tables["d"].rows) == table.count(" / ")


def test_a_remark_is_no_id():
    table = "Weight,Result,Remark / 47.72,101.8,ok / 49.70,100.4, / 48.39,99.5, / 48.73,100.0,late peak"
    assert values(table) == values(table, "{summary_rows: skip}") == [101.8, 100.4, 99.5, 100]


def test_row_id_and_named_columns_are_evidence():
    table = "No,Name,Result / 1,Prep 1,97 / 2,Prep 2,99 / 3,Grens,98.5"
    assert "'Name'" in refused(values, table, "{row_id: [Name]}")
    table = "Site,Lot,Result / Cork,L1,97 / Basel,L2,99 / Pune,Grens,92"
    assert values(table) == [97, 99, 92]
    assert "'Lot'" in refused(values, table, test=f"{EACH}, by: Lot")


@pytest.mark.parametrize("word", ["Mean", "x̄", "NLT"])
@pytest.mark.parametrize("layout", ["No,Kind,Result / {}", "No,Result,Kind / {}"])
def test_a_known_word_is_evidence_in_any_column(layout, word):
    rows = [(1, "", 5), (2, "", 6), (3, "", 9), (4, word, 8)]
    cells = [row if "Kind,Result" in layout else (row[0], row[2], row[1]) for row in rows]
    table = layout.format(" / ".join(",".join(map(str, row)) for row in cells))
    assert f"'{word}' in the column 'Kind'" in (refusal := refused(values, table))
    assert values(table, pasted(refusal, "skip_rows")) == [5, 6, 9]


@pytest.mark.parametrize(
    ("table", "rest"),
    [
        ("Lot,No,Result / A,1,4 / A,2,6 / A,Gem,5 / B,1,7 / B,2,9 / B,Gem,8", [4, 6, 7, 9]),
        ("Lot,No,Result / A,1,4 / A,2,6 / A,Doel,10 / B,1,7 / B,2,9 / B,Doel,10", [4, 6, 7, 9]),
        ("No,Result / 1,4 / 2,6 / Mean,5 / Doel,3 / 1,7 / 2,9 / Mean,8 / Doel,6", [4, 6, 7, 9]),
        ("No,Result / 1,4 / 2,6 / Mean,5 / SD,30 / 1,7 / 2,9 / Mean,8 / SD,60", [4, 6, 7, 9]),
        ("No,Result / 1,4 / 2,6 / Gem,5 / 3,7 / 4,9 / Gem,8 / 5,1 / 6,3 / Gem,2", [4, 6, 7, 9, 1, 3]),
        ("No,Result / 1,4 / 2,6 / ,3 / 3,7 / 4,9 / ,8 / 5,1 / 6,3 / ,9", [4, 6, 7, 9, 1, 3]),
    ],
)
def test_a_row_in_every_group_is_doubtful_if_more_than_its_label_is_unusual(table, rest):
    assert values(table, pasted(refused(values, table), "skip_rows")) == rest


@pytest.mark.parametrize(
    ("table", "rest"),
    [
        (f"{NUMBERED} / Raja 1,98.0 / Raja 2,102.0", FOUR),
        (f"{NUMBERED} / Q1,99.6", FOUR),
        ("Prep,Result / Prep 1,5 / Prep 2,6 / Raja 1,4 / Raja 2,9", [5, 6]),
        ("No,Name,Result / 1,Prep 1,97 / 2,Prep 2,99 / 3,Grens,98.5", [97, 99]),
        ("Lot,No,Result / A,1,4 / A,2,6 / A,Doel,3 / B,1,7 / B,2,9 / B,Doel,4", [4, 6, 7, 9]),
        ("Name,Result / Sample,5 / Sample,6 / Sample,9 / QC_1,4 / QC_2,8", [5, 6, 9]),
        ("Lot,Result / K417,5 / M022,6 / P905,9 / Raja 1,4", [5, 6, 9]),
        ("Name,Result / Blank,1 / Blank,2 / Blank,4 / S1,5 / S2,6 / S3,9", [1, 2, 4, 5, 6, 9]),
        ("Lot,Result / K417,4.6 / K418,5.4 / P905,5.3", [4.6, 5.4, 5.3]),
        ("Well,Result / A1,5 / A2,6 / A3,8 / B1,7", [5, 6, 8, 7]),
        ("Name,Result / Dev 1,5 / Dev 2,6 / Dev 3,8 / Plant 1,7 / Plant 2,9 / Plant 3,4", [5, 6, 8, 7, 9, 4]),
    ],
)
def test_summary_rows_skip_still_skips_a_last_row_of_another_series(table, rest):
    assert values(table) == last_cells(table)
    assert values(table, "{summary_rows: skip}") == rest


def test_a_last_row_of_another_series_can_be_named():
    table = f"{NUMBERED} / QC_1,98"
    assert values(table, "{summary_rows: skip, keep_rows: [QC_1]}") == [*FOUR, 98]
    result = result_of(EACH, table=table.replace(" / ", "\n"), source="{skip_rows: [QC_1]}")
    assert "results_skipped" not in [warning.code for warning in result.warnings]


@pytest.mark.parametrize(
    "table",
    [
        "No,Sample,Sum,Result / ,,of conc.,-- / ,,(%),(%) / 1,A,100.0,96.8 / 2,B,100.0,97.3",
        "Peak,Time,Result / #,[min],[arb. intensity] / 1,2.1,96.8 / 2,3.4,97.3",
        "Name,Time,Result / text,min,detector signal / Cork,2.1,96.8 / Basel,3.4,97.3",
        "No,Result / ,Detector A / ,calculated / ,µg/swab / 1,96.8 / 2,97.3",
        "Time,Result / Elapsed time,Detector signal / 0.5,96.8 / 1.0,97.3",
        "No,Result / -,- / 1,96.8 / 2,97.3",
    ],
)
def test_rows_with_no_number_under_the_header_are_units(table):
    assert values(table) == [96.8, 97.3]
    assert {row.reason for row in study_of(table).tables["d"].skipped} == {"units row"}


@pytest.mark.parametrize("row", [",ND", ",Not detected", "A,lost", "A,--"])
def test_a_first_row_that_could_hold_a_result_is_no_row_of_units(row):
    assert "is not a number" in refused(values, f"Prep,Result / {row} / B,99.4 / C,99.6")


def tidy_table(rng):
    """Factors and measurements in any order, with empty cells in the measurements."""
    count = rng.randint(6, 60)

    def factor(levels):
        labels = rng.choices(levels, k=count) if rng.random() < 0.5 else levels * count
        return labels[:count]

    def measured():
        mean, decimals = rng.choice([5, 100, 2000]), rng.randint(0, 2)
        return [
            f"{rng.gauss(mean, mean / 8):.{decimals}f}" if rng.random() < 0.9 else "" for _ in range(count)
        ]

    levels = [["low", "mid", "high"], ["Y", "N"], ["S", "M", "L"], ["0", "1"], ["ctrl", "trt1", "trt2"]]
    columns = [*(factor(rng.choice(levels)) for _ in range(rng.randint(1, 3))), measured(), measured()]
    rng.shuffle(columns)
    columns = [list(map(str, range(1, count + 1)))] * rng.randint(0, 1) + columns
    results = measured()
    header = [*(f"Column {number}" for number in range(len(columns))), "Result"]
    return [header, *zip(*columns, results, strict=True)], [float(cell) for cell in results if cell]


@pytest.mark.slow
def test_random_tidy_tables_lose_no_row_and_are_hardly_ever_refused():
    rng, refusals = random.Random(3), []
    for _ in range(400):
        rows, expected = tidy_table(rng)
        text = " / ".join(map(",".join, rows))
        try:
            study = study_of(text)
        except InputError as error:
            refusals.append(f"{text}\n{error}")
            continue
        assert study.groups["t1"][0].samples["sample"].values.tolist() == expected, text
        assert len(study.tables["d"].rows) == len(rows) - 1, text
    assert len(refusals) <= 2, "\n\n".join(refusals[:3])
