"""Summaries, limits and neighbouring tables are never results, and results are never taken for them."""

import statistics

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.helpers import evaluated, html_text, loaded, protocol_text, refused, result_of
from tests.unit.data.reading import EACH, pasted, study_of, values, where

SIX = [99.1, 100.2, 99.7, 100.4, 100.8, 99.6]
SAMPLES = "Sample,Result / " + " / ".join(f"S{number},{value}" for number, value in enumerate(SIX, 1))
SITES = "Site,Result / Cork,99.1 / Basel,100.2 / Pune,99.7 / Lyon,100.9"


@pytest.mark.parametrize(
    "table",
    [
        SITES,
        "Level,Result / LOQ,91 / 50%,99 / 100%,100",
        "Prep,Result / 1,5 / 2,6 / 2a,6 / 3,7",
        "Prep,Result / 1,5 / 2,6 / Control,9 / 3,7",
        "Level,Result / Low,5 / Target,6 / High,7",
        "Level,Result / Min,91 / Nominal,99 / Max,108",
        "Level,Result / Min,1 / Min,2 / Max,3 / Max,4",
        "Analyst,Result / Anna,99.1 / Ben,99.5 / Max,99.9",
        "Analyst,Result / AB,99 / JS,100 / SD,98 / CV,101",
        "Run,Flow,Result / 1,Nominal,99 / 2,Nominal,100 / 3,Min,91 / 4,Max,108",
        "Run,Analyst,Result / 1,JK,99 / 2,JK,100 / 3,JK,98 / 4,AB,101",
        "Sample,Type,Result / S1,Unk,99 / S2,Std,100 / S3,Std,101",
        "Lot,Result / K417,4.6 / K020,5.4 / P905,5.3 / QA113,5.0",
        "Lot,Result / AB-1001,5 / AB-1002,6 / AB-1003,8 / CD-0007,7",
        "Well,Result / A1,5 / A2,6 / A3,8 / B1,7",
        "Name,Result / Dev 1,5 / Dev 2,6 / Dev 3,8 / Plant 1,7 / Plant 2,9 / Plant 3,4",
        "Time,Result / Initial,99 / 1 month,98 / 3 months,97 / 6 months,95",
        "Day,Result / 30-Jan-2026,5 / 31-Jan-2026,6 / 01-Feb-2026,8",
        "Level,Result / 50%,1 / 50%,2 / 50%,4 / 100%,5 / 100%,6 / 100%,8 / LOQ,3 / LOQ,7 / LOQ,9",
        "Day,Level,Result / 1,LOQ,1 / 1,50%,2 / 1,100%,4 / 2,LOQ,5 / 2,50%,7 / 2,100%,8",
        "Lab,Prep,Result / A,1,5 / A,2,6 / A,3,8 / B,first,7 / B,second,9",
        "Day,Level,Result / Day 1,50%,99 / Day 1,100%,101 / Day 1,150%,98 / Day 2,LOQ,91",
        "Lab,Prep,Result / Cork,1,5 / Cork,2,6 / Cork,3,8 / Pune,top,7 / Pune,middle,9 / Pune,bottom,4",
        "Stress,Result / Control,99 / 0.1 N HCl,93 / 0.1 N NaOH,91 / 3% H2O2,88 / Heat,97 / UV,96",
        "Lot,Rep,Result / K1,1,5 / ,2,6 / K2,1,8 / ,2,9",
        "No,Result / 1,4 / 2,6 / ,5 / 4,7",
        "Sample,Day,Result / 1,1,5 / 2,2,7 / 3,,6 / 4,1,9",
        "Sample,Weight,Result / 1,50.1,5 / 2,50.3,7 / 3,,9",
        "Lot,Result / A,5 / A,6 / A,8 /  / B,7 / B,9",
        "Statistic,Result / Mean,5 / Mean,6 / Mean,8",
        "No,Result / 1,1 / 2,2 / 3,3 / 4,2",
    ],
)
def test_every_row_is_a_result(table):
    assert values(table) == [float(row.split(",")[-1]) for row in table.split(" / ")[1:] if row]


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("Name,No,Result / STD,1,99 / STD,2,100 / STD,3,102 / Mean,,100.3 / %RSD,,1.5", [99, 100, 102]),
        ("Name,Result / Std 1,99 / Std 2,100 / Std 3,102 / Mean,100.3 / Std,1.5", [99, 100, 102]),
        (
            "Lot,Result / A,5 / A,6 / A Average,5.5 / B,7 / B,9 / B Average,8 / Grand Average,6.75",
            [5, 6, 7, 9],
        ),
        ("Lab,No,Result / A,1,5 / A,2,6 / B,1,7 / B,2,9 / A,Mean,5.5 / B,Mean,8", [5, 6, 7, 9]),
        ("Sample,Result / A,0.5 / B,-0.6 / C,0.7 / SD,0.7 / Total,0.6", [0.5, -0.6, 0.7]),
        ("Sample,Result / A,5 / B,6 / C,7 / n,3 / Mean,6", [5, 6, 7]),
        ("Sample,Result / 1,5 / Mean,5 / Std Dev,#DIV/0!", [5]),
        (f"{SAMPLES} / Min,99.1 / Max,100.8", SIX),
        (f"{SAMPLES} / Max,100.8", SIX),
        (f"{SAMPLES} / SD,0.6", SIX),
        (f"{SAMPLES} / Total,599.8", SIX),
        (f"{SAMPLES} / x̄,99.97 / Relative Standard Deviation,0.6 / Rel. Std. Abw.,0.6", SIX),
        (f"{SAMPLES} / ------,------ / Mean (n=6),99.97 /  / Specification: 98.0 - 102.0 / Analyst:,JS", SIX),
        (f"{SAMPLES} /  / Performed by:,JS / Date:,2026-01-05 / Reviewed by,AB", SIX),
        (f"{SAMPLES} /  / Analyst,JS / Date,2026-01-05", SIX),
        ("Sample,,Area,Result / S1,,1510,5 / S2,,1530,7 / Mean,,1520,6", [5, 7]),
        ("Assay / No,Result / 1,5 / Printed by JS,Page: 1 of 2 / Assay / No,Result / 2,6", [5, 6]),
        ("No,Lot,Result / 1,A,4 / 2,B,6 / 3,C,8 / 4,Mean,6 / 5,SD,2", [4, 6, 8]),
        ("Lab,Prep,Result / A,a,0.21 / A,b,0.23 / A,c,0.22 / A,x̄,0.22 / A,s,0.01", [0.21, 0.23, 0.22]),
        ("No,Name,Result / 1,Assay,5 / 2,Assay,6 / 3,Assay,10 / 4,Mittel,7 / 5,s,2.6", [5, 6, 10]),
        ("Lot,No,Result / A,1,5 / A,2,6 / ,Min,5 / B,1,9 / B,2,7 / ,Min,7", [5, 6, 9, 7]),
        ("No,Lot,Result / 1,A,5 / 2,A,6 / 3,B,7 / 4,B,9 / Mean,A,5.5 / Mean,B,8", [5, 6, 7, 9]),
        ("Site,Result / Cork,5 / Basel,6 / Mean,5.5 / Reviewed by,AB", [5, 6]),
        (
            "Sample,Rep,Result / Blank,1,0.1 / Blank,2,0.3 / Blank,x,0.2 / Blank,s,0.14 / "
            "Std,1,5.1 / Std,2,5.5 / Std,x,5.3 / Std,s,0.28",
            [0.1, 0.3, 5.1, 5.5],
        ),
        ("Lot,Vial,Result / K1,1,5 / K1,2,6 / K2,1,7 / K2,2,9 / Total,6,27", [5, 6, 7, 9]),
        ("Result,No / 5,1 / 6,2 / 5.5,Mean", [5, 6]),
        ("No,Name,Result / ,,mAU*min / ,,UV_VIS_1 / 1,Std,5 / 2,Std,6", [5, 6]),
        ("Statistic,Value,,Result / Mean,6,,5 / SD,1,,6 / ,,,7", [5, 6, 7]),
        ("No,Result,,, / 1,5 / 2,6,,Mean,6 / 3,7,,SD,1 / ,,,Max,7", [5, 6, 7]),
        ("No,Other,,Result / 1,5,,7 / 2,6,,9 / Mean,5.5,,8", [7, 9]),
        (",Other,,Result / ,5,,7 / ,6,,9 / Mean,5.5,,8", [7, 9]),
        ("Rep,Other,,No,Result / 1,5,,1,7 / 2,6,,2,9 / Mean,5.5,,3,4 / SD,0.7,,4,6", [7, 9, 4, 6]),
        ("Assay / No,Result / 1,5 / Page 2 / Assay / No,Result / 2,6", [5, 6]),
        (
            "Assay, page 1 of 2 / No,Result / 1,5 / 2,6 / Assay (continued) / No,Result / 3,8 / Mean,6.3",
            [5, 6, 8],
        ),
        ("Test,Result / Analyst,JS /  / Prep,Result / 1,5 / 2,6", [5, 6]),
        ("Result,Processed / Date,2026-01-05 / Peak,Time,Result / 1,2.5,5", [5]),
    ],
)
def test_what_is_proved_to_be_no_result_is_skipped(table, expected):
    assert values(table) == expected


@pytest.mark.parametrize(
    ("table", "labels", "rest"),
    [
        (f"{SAMPLES} / NLT,98.0 / NMT,102.0", "NLT, NMT", SIX),
        (f"{SAMPLES} / Alaraja,98.0 / 上限,102.0", "Alaraja, 上限", SIX),
        ("Weight,Result / 50.12,99.1 / 50.31,100.2 / 49.87,99.7 / 50.10,99.667", "row 5", SIX[:3]),
        (f"{SAMPLES} / Mean,99.97 / SD,0.6 / Target,100", "Target", SIX),
        (f"{SAMPLES} / Retest,94.1 / Mean,99.97", "Retest", SIX),
        (f"{SAMPLES} / Mean,98.0", "Mean", SIX),
        (f"{SAMPLES} /  / Instrument,7 / Column temp,30", "Instrument, Column temp", SIX),
        (f"{SAMPLES} / ,99.97", "row 8", SIX),
        ("Injection,Result / 1,15234 / 2,15260 / 3,15198 / Std,16400", "Std", [15234, 15260, 15198]),
        ("Level,Result / 50%,99 / 100%,100 / 150%,98 / LOQ,91", "LOQ", [99, 100, 98]),
        ("Type,Result / Sample,97 / Sample,99 / Sample,96 / Grens,98.5", "Grens", [97, 99, 96]),
        ("Lab,Rep,Result / A,1,4 / A,2,6 / A,Uitslag,9 / B,1,7 / B,2,8", "Uitslag", [4, 6, 7, 8]),
        ("Rep,Result / 1,4 / 2,6 / Uitslag,9 / 1,7 / 2,8", "Uitslag", [4, 6, 7, 8]),
        ("Lab,Rep,Result / A,1,4 / A,2,5 / A,,4.5 / B,1,7 / B,2,9 / B,,8", "row 4, row 7", [4, 5, 7, 9]),
        ("Sample,Result / Upper limit,9 / S1,5 / S2,6", "Upper limit", [5, 6]),
        ("Run,Level,Result / 1,Low,5 / 2,High,9 / 3,Average,7", "Average", [5, 9]),
        (f"{SITES} / Max,100.9", "Max", [99.1, 100.2, 99.7, 100.9]),
        (f"{SITES} / Min,98 / Max,102", "Min, Max", [99.1, 100.2, 99.7, 100.9]),
        (f"{SITES} / Keskiarvo,99.98", "Keskiarvo", [99.1, 100.2, 99.7, 100.9]),
        (f"{SITES} / Aantal,4 / Mean,99.98", "Aantal", [99.1, 100.2, 99.7, 100.9]),
        (f"{SITES} / Doel,102 / Mean,99.98", "Doel", [99.1, 100.2, 99.7, 100.9]),
        (f"{SITES} / Mean,99.98 / Doel,102", "Doel", [99.1, 100.2, 99.7, 100.9]),
        (f"{SITES} /  / Kolom,30", "Kolom", [99.1, 100.2, 99.7, 100.9]),
        ("Lot,Result,Note / K1,5, / K1,6, / K1,10, / K1,7,Mean", "Mean", [5, 6, 10]),
        (
            "Lab,No,Result / Cork,1,5 / Cork,2,6 / Cork,3,9 /  / Eis,laag,4 / Eis,hoog,8",
            "laag, hoog",
            [5, 6, 9],
        ),
        ("No,Name,Result / 1,Assay,5 / 2,Assay,6 / 3,Assay,9 / 4,Limit,8", "Limit", [5, 6, 9]),
        ("By,Prep,Result / JS,1,5 / JS,2,6 / JS,3,9 / Target,Label claim,8", "Target", [5, 6, 9]),
        ("Sample,,Unit,Result / S1,,%,5 / S2,,%,6 / S3,,%,9 / Grens,,%,8", "Grens", [5, 6, 9]),
        ("Prep,Result / I,5 / II,6 / III,9 / X,8 / S,1", "X, S", [5, 6, 9]),
        ("Lot,Result / K417,5 / M022,6 / P905,9 / 2s,1.6", "2s", [5, 6, 9]),
        ("Result / 99.1 / 100.4 / 98.7 / ----- / 99.4", "row 6", [99.1, 100.4, 98.7]),
        ("Note,Result / ,5 / ,6 / ,9 / Grens,8", "Grens", [5, 6, 9]),
        ("Result / 1 / 2 / 4 / 2.33 / 1.53", "row 5, row 6", [1, 2, 4]),
        (
            "Conc,Result / 0.5,101 / 1.0,205 / Slope,208 / Intercept,-3 / R2,1",
            "Slope, Intercept, R2",
            [101, 205],
        ),
        ("Vessel,Result / 1,85 / 2,87 / 3,90 / Q,80 / Q+5,85", "Q, Q+5", [85, 87, 90]),
        ("Vessel,Result / 1,85 / 2,87 / 3,90 / Mean,87.3 / T1,94.9", "T1", [85, 87, 90]),
        ("No,Name,Result / 1,Lot A,5 / 2,Lot A,6 / 3,Lot A average,9", "Lot A average", [5, 6]),
        ("Result / 1 / 2 / 6 / Mean / 3", "row 6", [1, 2, 6]),
    ],
)
def test_a_doubtful_row_is_refused_with_the_lines_to_paste(table, labels, rest):
    refusal = refused(values, table)
    doubted = pasted(refusal, "skip_rows")
    assert set(labels.split(", ")) <= set(doubted[13:-2].split(", ")) <= {*labels.split(", "), "Mean"}
    assert values(table, doubted) == values(table, "{summary_rows: skip}") == rest
    assert len(values(table, pasted(refusal, "keep_rows"))) == len(rest) + doubted.count(",") + 1


def test_each_row_gets_its_own_remedy():
    table = "Prep,Result / 1,100.4 / 2,99.8 / 3,99.9 / Retest,94.1 / Mean,97 / NLT,98"
    assert values(table, "{keep_rows: [retest], skip_rows: [Mean, NLT]}") == [100.4, 99.8, 99.9, 94.1]
    assert "'NLT'" in refused(values, table, "{keep_rows: [Retest], skip_rows: [Mean]}")
    assert values(table, "{summary_rows: none}") == [100.4, 99.8, 99.9, 94.1, 97, 98]


def test_a_remedy_matches_any_label_but_no_result_or_weight():
    table = "No,Type,Weight,Result / 1,Blank,2,3 / 2,Sample,7,1 / 3,Sample,1,2"
    assert values(table, "{skip_rows: [Blank]}") == values(table, "{skip_rows: [1]}") == [1, 2]
    assert "both" in refused(values, table, "{skip_rows: [Blank], keep_rows: [1]}")
    assert "too" in refused(loaded, protocol_text(EACH, source="{skip_rows: [A], keep_rows: [A]}"))


def test_skipping_a_sound_result_warns():
    def codes(label):
        table = f"{SAMPLES} / NLT,98".replace(" / ", "\n")
        source = f"{{skip_rows: [NLT, {label}]}}"
        return [warning.code for warning in result_of(EACH, table=table, source=source).warnings]

    assert (codes("S2"), codes("NMT")) == (["results_skipped"], [])


def test_a_label_that_the_protocol_names_is_a_result():
    table = "Level,Result / 50%,99 / 100%,101 / Mean,100 / LOQ,91"
    assert values(table, test=where("Level: [50%, Mean, LOQ]")) == [99, 100, 91]
    assert values(table, test=f"{EACH}, expect: {{levels: {{Level: [50%, 100%, LOQ]}}}}") == [99, 101, 91]


def test_a_row_that_could_be_a_group_is_never_skipped():
    by = f"{EACH}, by: Name"
    assert values("Name,Result / D10,1 / D90,7 / Median,3.1 / D10,2 / D90,8 / Median,3.9", test=by) == [
        *(1, 2, 7, 8, 3.1, 3.9)
    ]
    assert "`by`" in refused(values, "Name,Result / A,1 / B,3 / Mean,2", test=by)
    assert result_of(by, table="Name,Result\n50%,1\n100%,2\nLOQ,\n").verdict == "error"


def test_a_doubt_about_a_row_that_no_test_selects_refuses_nothing():
    assert values("Lab,No,Result / A,1,5 / A,2,6 / B,1,7 / B,2,9 / B,Grens,3", test=where("Lab: A")) == [5, 6]


@pytest.mark.parametrize("cell", ["(94.1)", "[94.1]", "94.1*", "(lost)", "ND", "<LOQ", "Not detected"])
def test_a_first_result_is_not_taken_for_a_unit(cell):
    assert f"'{cell}' is not a number" in refused(values, f"Prep,Result / A,{cell} / B,99.4 / C,99.6")


@pytest.mark.parametrize("line", ["4;94.1", "4 94.1", "4\t94.1"])
def test_a_row_with_another_separator_is_not_taken_for_a_note(line):
    table = f"No,Result / 1,99.1 / 2,99.4 / 3,99.6 / {line}"
    assert "not cut into" in (refusal := refused(values, table))
    assert "keep_rows" not in refusal
    assert "not cut into" in refused(values, table, "{keep_rows: [row 5]}")
    assert values(table, pasted(refusal, "skip_rows")) == [99.1, 99.4, 99.6]
    assert "not cut into" in refused(values, table, "{summary_rows: skip}")


def test_a_summary_of_one_table_leaves_the_results_beside_it():
    table = "Rep,A,,No,B\n1,5,,1,7\n2,6,,2,9\nMean,5.5,,3,8\nSD,0.7,,4,6\n"
    results = evaluated("method: mean_difference, test: A, reference: B, margin: 9", table=table)
    samples = results.tests[0].parts[0].group.samples
    assert (samples["test"].values.tolist(), samples["reference"].values.tolist()) == ([5, 6], [7, 9, 8, 6])
    skipped = results.study.tables["d"].skipped
    assert [(cell.row, cell.text) for cell in skipped] == [(4, "A: 5.5"), (5, "A: 0.7")]


@pytest.mark.parametrize(
    ("between", "named"),
    [
        ("Plant lab /  / No,Result", "Plant lab"),
        (",Plant lab / No,Result", "Plant lab"),
        ("Lab:,Plant / No,Result", "Lab: Plant"),
        ("Plant lab, page 2 / No,Result", "Plant lab"),
        ("Mean,5.5 / No,Result", "the header again"),
        ("Plant lab", "Plant lab"),
        (",,,Plant lab / No,Result", "Plant lab"),
        ("1002 / No,Result", "1002"),
        (" / 3 / No,Result", "'3' begins"),
        ("Plant,Result", "Plant | Result"),
        ("No,Result,Remark", "No | Result | Remark"),
    ],
)
def test_a_second_table_is_pooled_only_on_request(between, named):
    table = f"Development lab / No,Result / 1,5 / 2,6 / {between} / 1,7 / 2,8"
    assert named in (refusal := refused(values, table))
    assert values(table, pasted(refusal, "skip_rows")) == [5, 6]
    assert (
        values(table, pasted(refusal, "keep_rows")) == values(table, "{summary_rows: skip}") == [5, 6, 7, 8]
    )


@pytest.mark.parametrize(("one", "other"), [("At +20 C", "At -20 C"), ("(+)-Isomer", "(-)-Isomer")])
def test_titles_that_differ_in_a_sign(one, other):
    assert f"'{other}' begins" in refused(values, f"{one} / No,Result / 1,5 / {other} / No,Result / 2,7")


def test_a_footer_for_each_group_is_doubtful_in_its_own_group():
    table = "Lot,No,Result / A,1,5 / A,2,6 / B,1,7 / B,2,9 / A,Doel,8 / B,Doel,8"
    assert "`skip_rows: [Doel]`" in refused(values, table, test=where("Lot: A"))
    table = "Lot,Result / A,5 / A,6 / A,9 / Doel,8 / B,7 / B,9 / B,4 / Doel,8"
    assert "`skip_rows: [Doel]`" in refused(values, table, test=f"{EACH}, by: Lot")


def test_an_unlabelled_mean_under_each_merged_label():
    table = "Lot,Result / A,99.1 / ,100.4 / ,98.7 / ,99.4 / B,97.2 / ,98.8 / ,97.9 / ,97.97"
    assert "[row 5, row 9]" in refused(values, table, "{empty_labels: fill_down}", f"{EACH}, by: Lot")


@pytest.mark.parametrize(
    ("table", "success"),
    [
        ("Result / - / + / + / +", "+"),
        ("Result / N / Y / Y / Y", "Y"),
        ("Result,Remark / Complies, / Does not comply,cracked / Complies, / Complies,", "Complies"),
        ("Result / ok / ok / ok / Does not comply /  / Printed by the data system", "ok"),
    ],
)
def test_no_outcome_is_taken_for_a_unit_or_a_title(table, success):
    test = f"method: proportion, sample: Result, success: '{success}', limits: {{lower: 0.1}}"
    assert result_of(test, table=table.replace(" / ", "\n")).checks[0].estimate == 0.75


def test_a_title_may_have_figures():
    table = "[Channel 1] / Peaks,2 / No,Result / 1,5 / 2,6 / [Channel 2] / Peaks,1 / No,Result / 1,7"
    assert "'[Channel 2]' begins another table" in refused(values, table)
    assert values(table, "{skip_rows: ['[Channel 1]']}") == values(table, "{range: 'A8:B9'}") == [7]


def test_a_second_header_names_its_own_columns():
    table = "Lab,Result,Other / A,1,5 / A,2,6 / Other,Extra,Lab,Result / 7,x,B,3 / 8,y,B,4"
    assert (values(table, test=where("Lab: A")), values(table, test=where("Lab: B"))) == ([1, 2], [3, 4])
    assert "another header" in refused(values, table)


@pytest.mark.parametrize("header", ["Lab,Water", "Site,Water"])
def test_a_table_of_something_else_gives_no_results(header):
    table = f"Lab,Result / A,1 / A,2 / {header} / B,7 / B,8"
    assert "another table's header" in refused(values, table, test=where("Lab: B"))
    assert values(table, test=where("Lab: A")) == [1, 2]


def test_blocks_that_are_the_runs_of_a_method_belong_together():
    test = "method: intermediate_precision, sample: Result, run: Day, limits: {upper: 9}"
    table = "Day,Result / 1,5 / 1,6 / Mean,5.5 / Day,Result / 2,7 / 2,9"
    assert values(table, test=test) == [5, 6, 7, 9]
    assert "another table" in refused(values, table.replace("2,", "1,"), test=test)


def test_a_missing_result_is_no_title():
    for table in (
        "No,Result / 1,5 / 2, / 3,7",
        "Site,Result / Cork,5 / Basel, / Pune,7",
        "No,Result / 1,5 / x, / 3,7",
    ):
        study = study_of(table)
        assert (study.tables["d"].skipped, len(study.groups["t1"][0].left_out)) == ((), 1)


def test_remedies_in_the_execution_file_add_to_the_protocol_and_every_skip_is_shown(bench):
    bench.write(
        "d.csv", "Assay\nVolume;10\nNo;Result\n1;1.234\n2;1.236\nMean;1.235\nNLT;1.000\nRetest;1.111\n"
    )
    bench.write("protocol.yaml", protocol_text(EACH, source="{path: d.csv, decimal: ',', skip_rows: [NLT]}"))
    assert "`keep_rows: [Retest]`" in bench("run", "protocol.yaml").err
    bench.write("later/execution.yaml", "format: 1\ndata: {d: {keep_rows: [Retest]}}\n")
    ended = bench("run", "protocol.yaml", "--execution", "later/execution.yaml", "--formats", "html")
    first_page = html_text(bench.path / "runs/P-1/run-0001/report.html").partition("Test 1.")[0]
    assert "n 3, mean 1193.67" in first_page
    for shown in (ended.out, first_page):
        assert "row 2 (above the header): Volume | 10" in shown
        assert "row 6 (summary row): Mean | 1.235" in shown
        assert "row 7 (named in skip_rows): NLT | 1.000" in shown


@pytest.mark.parametrize("setting", ["detect", "skip", "none"])
def test_the_first_page_says_when_summary_rows_has_switched_rules_off(bench, setting):
    bench.write("d.csv", "No,Result\n1,5\n2,6\n")
    protocol = protocol_text(EACH, source=f"{{path: d.csv, summary_rows: {setting}}}")
    bench.write("protocol.yaml", protocol.replace("format: 1", "format: 2"))
    ended = bench("run", "protocol.yaml", "--formats", "html")
    report = bench.path / "runs/P-1/run-0001/report.html"
    for shown in (ended.out, html_text(report).partition("Test 1.")[0]):
        assert (f"The table d has summary_rows: {setting}." in shown) == (setting != "detect")
    assert (ended.status, bench("rerun", report, "--json").json["status"]) == (0, "identical")


def test_two_spellings_of_one_fraction_are_not_one_label():
    test = where("Lot: '1.1'")
    assert "'1.10' and '1.1' could be one" in refused(values, "Lot,Result / 1.1,5 / 1.10,6", "{}", test)
    assert values("Lot,Result / 1.10,5 / 1.20,6", test=test) == [5]


def test_decimal_commas_do_not_spill_into_a_column_of_remarks():
    table = "Sample,Result,Comment / S1,99,1 / S2,100,2"
    assert "decimal commas" in refused(values, table)
    assert values(table, "{decimal: '.'}") == [99, 100]
    assert values(table.replace("Comment", "NotEffective")) == [99, 100]


STATISTICS = {
    "Average": statistics.mean,
    "Mean": statistics.mean,
    "SD": statistics.stdev,
    "Std Dev": statistics.stdev,
    "%RSD": lambda results: 100 * statistics.stdev(results) / statistics.mean(results),
    "Min": min,
    "Max": max,
    "Total": sum,
}


@settings(max_examples=200)
@given(
    results=st.lists(st.integers(900, 1100).map(lambda tenths: tenths / 10), min_size=2, max_size=9),
    names=st.lists(st.sampled_from(list(STATISTICS)), unique=True, min_size=1),
    label=st.sampled_from(["{}", "S{}", "Lot A", "Std {}"]),
    gap=st.booleans(),
)
def test_any_true_summaries_under_any_results_are_skipped(results, names, label, gap):
    rows = [f"{label.format(number)},{result}" for number, result in enumerate(results, 1)] + [""] * gap
    rows += [f"{name},{STATISTICS[name](results):.2f}" for name in names]
    assert values(" / ".join(["Sample,Result", *rows])) == results
