"""Each data warning comes with its slip, and not with the sound data that resemble it."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.spelling import are_similar, similar_pairs
from protocol_runner.data.shapes.repeats import repeated_run
from tests.helpers import refused
from tests.studies import calculating, first

EACH = "method: each_result, sample: R, limits: {upper: 1000}"
YES = "method: each_result, sample: R, one_of: [yes]"


def held_by(*arguments, **keywords):
    found = first(*arguments, **keywords)
    assert found.verdict_of_checks == "pass"
    return sorted({warning.code for warning in found.held_by})


SIMILAR = [
    ("Degradant", "Degradent"),
    ("Sample", "Smaple"),
    ("Standard 1", "Standrd 1"),
    ("Plant", "Plantt"),
    ("Lot-7", "Lot 7"),
    ("Imp. A", "Imp A"),
    ("DEGRADANT", "DEGRADENT"),
    ("Müller", "Muller"),
    ("NDMA", "NMDA"),
    ("SAMPLE", "SMAPLE"),
]
DISTINCT = [
    ("Lot 7", "Lot 8"),
    ("Impurity A", "Impurity B"),
    ("NDMA", "NDEA"),
    ("NDIPA", "NEIPA"),
    ("Methanol", "Ethanol"),
    ("Near", "Rear"),
    ("2.5 mg", "25 mg"),
    ("1-10", "11-0"),
    ("A1-10", "A11-0"),
    ("2026-06-01", "2026/06/01"),
    ("01-Jun-2026", "01-Jul-2026"),
    ("Juni 2026", "Juli 2026"),
    ("Standard 1", "Standrd 2"),
    ("Low", "Lot"),
    ("Control+", "Control-"),
    ("-20 °C", "20 °C"),
    ("<LOQ", ">LOQ"),
    ("Sample", "sample"),
]


@pytest.mark.parametrize("pair", SIMILAR + DISTINCT)
def test_which_labels_are_similar(pair):
    assert are_similar(*pair) is are_similar(*pair[::-1]) is (pair in SIMILAR)


@given(st.lists(st.text("abc- 1", min_size=3, max_size=6), max_size=12, unique=True))
def test_the_search_finds_the_pairs_that_comparing_every_two_does(labels):
    pairs = {
        (one, other) for at, one in enumerate(labels) for other in labels[at + 1 :] if are_similar(one, other)
    }
    assert set(similar_pairs(labels)) == pairs


PEAKS = "No,Type,X\n1,Degradant,1\n2,Degradent,2\n3,Process,3\n4,Degradant,4\n5,Process,5\n"


@pytest.mark.parametrize(
    ("data", "test"),
    [
        (calculating("=X", "where: {Type: Degradant}"), EACH),
        (calculating("=X", """where: '=Type = "Degradant"'"""), EACH),
        (calculating('=sum(X, Type = "Degradant")'), EACH),
        (calculating('=if(Type = "Degradant", 2 * X, X)'), EACH),
        ("d: {calculate: {R: {formula: =sum(X), by: Type}}}", EACH),
        (
            "d: {}",
            "method: proportion, rule: sample_based, sample: Type, success: Degradant, limits: {upper: 50%}",
        ),
    ],
)
def test_similar_labels_in_any_column_that_selects_or_groups(data, test):
    assert held_by(data, test, d=PEAKS) == ["similar_labels"]
    assert (
        held_by(data, test, d=PEAKS, execution="exclusions: [{data: d, where: {No: 2}, reason: Unknown}]")
        == []
    )


def test_similar_labels_under_by_are_settled_by_correcting_one():
    assert held_by(calculating("=X"), f"{EACH}, by: Type", d=PEAKS) == ["similar_labels"]
    assert held_by(calculating("=X"), f"{EACH}, by: Type", d=PEAKS.replace("dent", "dant")) == []


def test_similar_labels_are_sound_where_they_decide_nothing_or_the_protocol_names_both():
    assert held_by(calculating("=X"), EACH, d=PEAKS) == []
    named = f"{EACH}, by: Type, expect: {{levels: {{Type: [Degradant, Degradent, Process]}}}}"
    assert held_by(calculating("=X"), named, d=PEAKS) == []


FINDINGS = "No,Finding,X\n1,Pass,1\n2,Pass,2\n3,{},3\n4,Pass,3\n"


@pytest.mark.parametrize(
    ("formula", "third", "codes"),
    [
        ('=sum(X, Finding = "Fail")', "Pass", ["absent_label"]),
        ("=sum(X, Finding = Bad)", "Pass", ["absent_label"]),
        ('=if(Finding = "Fail", 1, 0)', "Pass", ["absent_label"]),
        ('=sum(X, Finding = "Fail")', "Fail", []),
        ('=count(X, Finding = "Fail")', "Pass", []),
        ('=count(X, Finding = "Fail")', "Fial", ["absent_label"]),
        ('=sum(X, Finding <> "Fail")', "Pass", []),
        ("=sum(X, Finding <> Bad)", "Failed", ["absent_label"]),
    ],
)
def test_absent_label(formula, third, codes):
    assert held_by(calculating(formula), EACH, constants="Bad: Fail", d=FINDINGS.format(third)) == codes


YIELDS = "Lot,Yield,Made,Planned\nK1,60%,6,10\nK2,70%,7,10\n"


@pytest.mark.parametrize(
    ("data", "test", "codes"),
    [
        (calculating("=Yield >= 0.95"), YES, ["percent_scale"]),
        (calculating("=Least <= Yield"), YES, ["percent_scale"]),
        (calculating("=100 * Made / Planned >= 0.95"), YES, ["percent_scale"]),
        ("d: {}", "method: each_result, sample: Yield, limits: {lower: 0.95}", ["percent_scale"]),
        (
            "d: {}",
            "method: cpk, sample: Yield, specification: {lower: 0.95}, limits: {lower: 0.1}",
            ["percent_scale"],
        ),
        (calculating("=Yield >= 55"), YES, []),
        (calculating("=Yield > 0"), YES, []),
        (calculating("=Made >= 0.5"), YES, []),
        (
            "d: {}",
            "method: cpk, rule: sample_based, sample: Yield, specification: {lower: 5}, limits: {lower: 1}",
            [],
        ),
        ("d: {}", "method: cv, rule: sample_based, sample: Yield, limits: {upper: 20%}", []),
    ],
)
def test_percent_scale(data, test, codes):
    assert held_by(data, test, constants="Least: 0.95", d=YIELDS) == codes


LABS = "Lab,Rep,X\nA,1,1\nA,2,2\nB,1,4\nB,2,7\nC,1,3\nC,2,5\n"


@pytest.mark.parametrize(
    ("formula", "codes"),
    [
        ("=max(V) / sum(V)", ["repeated_values"]),
        ("=count(2 * V)", ["repeated_values"]),
        ("=max(V) / sum(V, Rep = 1)", []),
        ("=max(V) - min(V)", []),
        ("=sum(X - V)", []),
    ],
)
def test_repeated_values_in_a_summary(formula, codes):
    data = f"d: {{calculate: {{V: {{formula: =sd(X)^2, by: Lab}}, R: '{formula}'}}}}"
    assert held_by(data, EACH, d=LABS) == codes


@pytest.mark.parametrize(
    ("formula", "by", "codes"),
    [
        ("=max(X) - min(X)", "[Lab, Rep]", ["groups_of_one"]),
        ("=X - mean(X)", "[Lab, Rep]", ["groups_of_one"]),
        ("=max(X) - min(X)", "Lab", []),
        ("=only(X) + sum(X) + count(X)", "[Lab, Rep]", []),
        ("=X - mean(X, Rep = 1)", "Lab", []),
    ],
)
def test_groups_of_one(formula, by, codes):
    assert held_by(f"d: {{calculate: {{R: {{formula: '{formula}', by: {by}}}}}}}", EACH, d=LABS) == codes


def naive_repeat(rows):
    for length in range(max(5, -(-len(rows) // 4)), len(rows) // 2 + 1):
        for start in range(len(rows) - 2 * length + 1):
            run = rows[start : start + length]
            later = (rows[at : at + length] for at in range(start + length, len(rows) - length + 1))
            if len(set(run)) >= 4 and run in later:
                return True
    return False


@given(st.lists(st.integers(0, 9), max_size=24), st.integers(0, 20), st.integers(0, 12), st.integers(0, 24))
def test_a_repeated_run_is_found_where_a_naive_search_finds_one(rows, start, length, at):
    rows = [*rows[:at], *rows[start : start + length], *rows[at:]]
    found = repeated_run({"r": Column.of("R", list(map(str, rows)))}, {"r"}) if rows else None
    assert (found is not None) is naive_repeat(rows)
    assert found is None or [rows[i] for i in found[0]] == [rows[i] for i in found[1]]


def test_duplicate_rows_need_every_cell_to_be_equal():
    results = [3, 1, 4, 1.5, 9, 2.6] * 2
    twice = "A,B,C,D,E,No,R\n" + "".join(f"a,b,c,d,e,{n % 6 + 1},{x}\n" for n, x in enumerate(results))
    numbered = "A,B,C,D,E,No,R\n" + "".join(f"a,b,c,d,e,{n + 1},{x}\n" for n, x in enumerate(results))
    assert held_by("d: {}", EACH, d=twice) == ["duplicate_rows"]
    assert held_by("d: {}", EACH, d=numbered) == []


SEQUENCE = "No,Type,X\n1,Standard,10\n2,Standard,9\n3,Standard,10\n4,Sample,9\n5,Sample,8\n"


@pytest.mark.parametrize(("tables", "codes"), [("d", ["excluded_elsewhere"]), ("do", [])])
def test_excluded_elsewhere(tables, codes):
    data = (
        calculating('=X / mean(o.X, o.Type = "Standard")', "where: {Type: Sample}")
        + ", o: {where: {Type: Standard}}"
    )
    exclusions = ", ".join(f"{{data: {name}, where: {{No: 2}}, reason: Air}}" for name in tables)
    keys = {"d": SEQUENCE, "execution": f"exclusions: [{exclusions}]"}
    assert held_by(data, EACH, o=SEQUENCE, **keys) == codes
    assert held_by(data, EACH, o=SEQUENCE.replace(",10", ",11"), **keys) == []


@pytest.mark.parametrize(("upper", "codes"), [(0.04, ["substitution_decides"]), (0.06, [])])
def test_substitution_decides(upper, codes):
    test = f"method: mean, rule: sample_based, sample: R, bounds_as: half, limits: {{upper: {upper}}}"
    assert held_by("d: {}", test, d="No,R\n1,<0.05\n2,<0.05\n3,0.06\n") == codes


def test_a_substitution_that_cannot_be_used_is_passed_over():
    test = "method: mean, rule: sample_based, sample: R, bounds_as: half, limits: {upper: 0}"
    assert held_by(calculating("=ln(X)"), test, d="No,X\n1,<0.05\n2,0.07\n3,0.06\n") == []


@pytest.mark.parametrize(
    ("key", "name", "is_reversed"),
    [
        ("event", "Censored", True),
        ("event", "is_suspended", True),
        ("event", "StillRunning", True),
        ("event", "Not failed", True),
        ("censored", "Failed", True),
        ("censored", "Censored", False),
        ("event", "Uncensored", False),
        ("event", "Failed (0 = censored)", False),
        ("event", "Status", False),
    ],
)
def test_event_reversed(key, name, is_reversed):
    test = f"method: rate, sample: {{column: Hours, {key}: '{name}'}}, limits: {{upper: 1}}"
    table = f"No,Hours,{name}\n1,100,1\n2,200,0\n3,300,0\n4,400,0\n"
    assert held_by("d: {}", test, d=table) == (["event_reversed"] if is_reversed else [])
    failures = 1 if key == "event" else 3
    assert first("d: {}", test, d=table).checks[0].estimate == pytest.approx(failures / 1000)


def test_event_and_censored_exclude_each_other():
    test = "method: rate, sample: {column: H, event: E, censored: C}, limits: {upper: 1}"
    assert "keep one" in refused(first, "d: {}", test, d="H,E,C\n1,1,0\n")


def test_a_header_or_a_formula_in_another_unit_than_the_tests_is_held():
    table, test = "No,X (g)\n1,0.2\n2,0.3\n", f"{EACH}, unit: mg"
    assert held_by("d: {}", test.replace("sample: R", "sample: X (g)"), d=table) == ["other_unit"]
    assert held_by(calculating("=[X (g)] - 1"), test, d=table) == ["other_unit"]
    assert held_by(calculating("=1000 * [X (g)]"), test, d=table) == []


def test_rows_that_a_formula_reads_and_the_spare_rows_of_a_lookup_are_not_unselected():
    standards = calculating('=X / mean(X, Type = "Standard")')
    assert held_by(standards, f"{EACH}, where: {{Type: Sample}}", d=SEQUENCE) == []
    lookup = calculating('=X / only(o.X, o.Lab = "A" and o.Rep = 1)') + ", o: {}"
    assert held_by(lookup, EACH, d=SEQUENCE, o=LABS) == []


WITH_NA = "No,Type,Level,X\n1,Blank,N/A,0\n2,Sample,Low,1\n3,{},Low,9\n4,Sample,High,2\n5,Sample,High,2\n"


@pytest.mark.parametrize(
    ("data", "test"),
    [
        (calculating("=X", "where: {Type: Sample}"), f"{EACH}, by: Level"),
        (calculating('=sum(X, Type = "Sample")'), EACH),
        (calculating("=X"), f"{EACH}, by: Type"),
        ("d: {calculate: {R: {formula: =sum(X), by: Type}}}", EACH),
    ],
)
def test_a_label_of_na_is_held_where_an_empty_one_would_matter(data, test):
    assert held_by(data, test, d=WITH_NA.format("NA")) == ["missing_label"]
    assert held_by(data, test, d=WITH_NA.format("Sample")) == []


def test_na_is_a_label_like_any_other_once_the_protocol_names_it():
    test = f"{EACH}, by: Type, expect: {{levels: {{Type: [Blank, Sample, NA]}}}}"
    assert held_by(calculating("=X"), test, d=WITH_NA.format("NA")) == []


def test_groups_in_different_units_cannot_share_their_limits():
    table, test = "No,Lot,X\n1,A,50 mg\n2,A,51 mg\n3,B,0.06 g\n4,B,0.07 g\n", f"{EACH}, by: Lot"
    plain = test.replace("sample: R", "sample: X")
    assert held_by("d: {}", plain, d=table) == held_by(calculating("=2 * X"), test, d=table) == ["other_unit"]
    assert (
        held_by("d: {}", f"{plain}, limits_for: [{{where: {{Lot: B}}, limits: {{upper: 1}}}}]", d=table) == []
    )
    assert (
        held_by("d: {}", "method: cv, rule: sample_based, sample: X, by: Lot, limits: {upper: 20%}", d=table)
        == []
    )


def test_pairs_of_group_means_count_once():
    data = "d: {calculate: {A: {formula: =mean(X), by: Lab}, B: {formula: =max(X), by: Lab}}}"
    test = "method: paired_difference, test: A, reference: B, margin: 9"
    assert held_by(data, test, d=LABS) == ["repeated_values"]
    assert held_by(data, f"{test}, pair_by: Lab", d=LABS) == []


def test_a_renamed_column_keeps_what_its_name_said():
    lives = "method: rate, sample: {column: H, event: E}, limits: {upper: 1}"
    assert held_by("d: {rename: {Censored: E}}", lives, d="No,H,Censored\n1,90,1\n2,80,0\n") == [
        "event_reversed"
    ]
    assay = "method: each_result, sample: X, limits: {lower: 0.95}"
    assert held_by("d: {rename: {Assay %: X}}", assay, d="No,Assay %\n1,80\n2,82\n") == ["percent_scale"]


def test_the_tests_unit_shows_percentages_and_a_constants_unit_settles_the_doubt():
    test, table = "method: each_result, sample: X, unit: '%', limits: {lower: 0.05}", "No,X\n1,0.8\n2,0.9\n"
    assert held_by("d: {}", test, d=table) == ["percent_scale"]
    assert (
        held_by("d: {}", test.replace("0.05", "=L"), constants="L: {value: 0.05, unit: '%'}", d=table) == []
    )


@pytest.mark.parametrize(
    ("table", "codes"),
    [
        ("R\n1\n2\n\n4\n3\n", ["missing_result"]),
        ("R\n1\n\n2\n\n4\n\n3\n", []),
        ("No,R\n1,1\n2,2\n\n3,4\n4,3\n", []),
    ],
)
def test_a_blank_line_among_bare_results_is_a_missing_result(table, codes):
    assert held_by("d: {}", EACH, d=table) == codes


@pytest.mark.parametrize(("replicate", "codes"), [("A", []), ("B", ["excluded_elsewhere"])])
def test_excluded_elsewhere_tells_replicates_apart(replicate, codes):
    stack = "stack: {columns: [A, B], names_to: Rep, values_to: X}"
    entry = "{{data: {}, where: {{Lot: K1, Rep: {}}}, reason: Air}}".format
    table, execution = (
        "Lot,A,B\nK1,9,1\nK2,2,3\n",
        f"exclusions: [{entry('o', 'A')}, {entry('d', replicate)}]",
    )
    data = calculating("=X / mean(o.X)", stack) + f", o: {{{stack}}}"
    assert held_by(data, EACH, d=table, o=table, execution=execution) == codes


@pytest.mark.parametrize(
    ("cell", "keys", "codes"),
    [
        ("", "", []),
        ("NA", "", []),
        ("0", "", ["unselected_rows"]),
        ("ND", "", ["unselected_rows"]),
        ("NA", "empty_means: {R: '<1'}", ["unselected_rows"]),
    ],
)
def test_a_blank_that_nothing_selects_holds_a_test_only_if_it_has_a_result(cell, keys, codes):
    table = f"No,Type,R\n1,Sample,51\n2,Blank,{cell}\n3,Sample,53\n4,Sample,52\n"
    assert held_by(f"d: {{{keys}}}", f"{EACH}, where: {{Type: Sample}}", d=table) == codes


@pytest.mark.parametrize("keys", ["by: Added", "where: {Added: [50, 100]}", "where: '=Added >= 50'"])
def test_a_row_that_loses_its_result_and_its_place_by_one_empty_cell_holds_the_test(keys):
    table = "No,Added,Found\n1,50,49.1\n2,50,50.3\n3,100,99.2\n4,,7000\n5,100,100.4\n"
    # The second formula reads every row, so that no row is unselected.
    data = "d: {calculate: {R: '=100 * Found / Added', Usual: '=median(Found)'}}"
    found = first(data, f"{EACH}, {keys}", EACH.replace("sample: R", "sample: Usual"), d=table)
    assert (found.verdict_of_checks, [warning.code for warning in found.held_by]) == (
        "pass",
        ["missing_result"],
    )
    assert "row 5. There is no value in Added." in found.held_by[0].message


def test_a_row_without_a_result_that_is_plainly_no_part_of_the_test_does_not_hold_it():
    table = "No,Type,Added,Found\n1,Spiked,50,49.1\n2,Blank,,0.3\n3,Spiked,100,99.2\n4,Spiked,100,98.7\n"
    data = calculating('=100 * (Found - mean(Found, Type = "Blank")) / Added')
    assert held_by(data, f"{EACH}, by: Added, where: {{Type: Spiked}}", d=table) == []


def test_a_row_that_another_table_looks_up_by_its_label_is_not_taken_for_a_summary():
    spec = "Peak,Limit\nImpurity A,0.2\nImpurity B,0.3\nImpurity C,0.5\nUnknown,0.5\n"
    data = "d: {calculate: {R: {formula: '=X <= only(spec.Limit)', by: Peak}}}, spec: {}"
    table = "No,Peak,X\n1,Unknown,0.11\n2,Impurity A,0.12\n3,Unknown,{}\n4,Impurity B,0.14\n"
    verdicts = [first(data, YES, d=table.format(cell), spec=spec).verdict for cell in ("0.49", "0.51")]
    assert verdicts == ["pass", "fail"]


def test_sodium_is_no_missing_label():
    assert held_by(calculating("=X"), f"{EACH}, by: Type", d=WITH_NA.format("Na")) == []


def test_a_ratio_has_no_unit_whatever_those_of_its_groups():
    table = "No,Lot,X,Y\n1,A,50 mg,50 mg\n2,A,51 mg,50 mg\n3,B,6 ug,6 ug\n4,B,7 ug,6 ug\n"
    assert held_by(calculating("=100 * X / Y"), f"{EACH}, by: Lot", d=table) == []
    assert held_by(calculating("=100 * (X - Y) / 50"), f"{EACH}, by: Lot", d=table) == ["other_unit"]
