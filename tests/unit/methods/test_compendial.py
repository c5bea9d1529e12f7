"""Shelf life, the staged tests and the guidelines' f2, at their edges."""

import math
import shutil

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy.optimize import brentq
from statsmodels.stats.anova import anova_lm

from protocol_runner.data.samples import Sample
from protocol_runner.methods.probability import all_checks_pass
from tests.helpers import REGISTRY, ROOT, check_of, loaded, plan_of, protocol_text, refused, result_of


def written(values):
    return f"sample: {{values: {[round(float(value), 6) for value in values]}}}"


def outcome(method, values, keys=""):
    check = check_of(f"method: {method}, {written(values)}{keys}")
    return check.verdict, check.statistics["stage"]


# Their SD is exactly 1 times the factor, so the acceptance value is known.
TEN, THIRTY = (
    np.array([1.5, -1.5, 1.5, -1.5, *[0] * 6]),
    np.array([*[1, -1] * 5, 3, -3, 0.5, -0.5, 0.5, -0.5, *[0] * 14]),
)


@pytest.mark.parametrize(
    ("values", "keys", "expected"),
    [
        (100 + 6.25 * TEN, "", ("pass", 1)),
        (95.451 + 5 * TEN, "", ("pass", 1)),
        (95.45 + 5 * TEN, "", ("fail", 1)),
        (104.549 + 5 * TEN, "", ("pass", 1)),
        (104.55 + 5 * TEN, "", ("fail", 1)),
        (108.049 + 5 * TEN, ", target: 105", ("pass", 1)),
        (108.05 + 5 * TEN, ", target: 105", ("fail", 1)),
        (104.55 + 5 * TEN, ", target: 95", ("fail", 1)),
        ([83.5] * 10, "", ("pass", 1)),
        (100 + 7.524 * THIRTY, "", ("pass", 2)),
        (100 + 7.525 * THIRTY, "", ("fail", 2)),
        ([75, 125, *[100] * 28], "", ("pass", 2)),
        ([74.99, 125, 100.01, *[100] * 27], "", ("fail", 2)),
        ([75, 125.01, 99.99, *[100] * 27], "", ("fail", 2)),
        ([73.875, *[98] * 29], "", ("pass", 2)),
        ([73.874, *[98] * 29], "", ("fail", 2)),
        ([*[100] * 10, 10, *[100] * 19], "", ("pass", 1)),
    ],
)
def test_content_uniformity_on_each_side_of_every_edge(values, keys, expected):
    assert outcome("content_uniformity", values, keys) == expected


@pytest.mark.parametrize(
    ("values", "keys", "expected"),
    [
        ([85] * 6, "", ("pass", 1)),
        ([84.99, *[95] * 5], "", ("fail", 1)),
        ([84.5, *[95] * 5], ", decimals: 0", ("pass", 1)),
        ([84.49, *[95] * 5], ", decimals: 0", ("fail", 1)),
        ([79.9, 80.1, *[80] * 10], "", ("pass", 2)),
        ([79.89, 80.1, *[80] * 10], "", ("fail", 2)),
        ([79.5] * 12, ", decimals: 0", ("pass", 2)),
        ([65, *[90] * 11], "", ("pass", 2)),
        ([64.99, *[90] * 11], "", ("fail", 2)),
        ([55, 64.9, 65, *[90] * 21], "", ("pass", 3)),
        ([54.99, *[90] * 23], "", ("fail", 3)),
        ([64.9, 64.9, 64.9, *[90] * 21], "", ("fail", 3)),
        ([79] * 12 + [81] * 12, "", ("pass", 3)),
        ([79] * 12 + [80.99] * 12, "", ("fail", 3)),
    ],
)
def test_dissolution_on_each_side_of_every_edge(values, keys, expected):
    assert outcome("dissolution_stages", values, f", q: 80{keys}") == expected


@pytest.mark.parametrize(
    ("test", "said"),
    [
        (f"content_uniformity, {written(100 + 7 * TEN)}", "20 more units may be tested"),
        (f"dissolution_stages, q: 80, {written([84] * 6)}", "6 more units may be tested"),
        (f"dissolution_stages, q: 80, {written([54] * 6)}", "no later stage can pass"),
    ],
)
def test_a_failed_stage_says_what_may_follow(test, said):
    assert said in check_of(f"method: {test}").found


@pytest.mark.parametrize(
    ("method", "takes"), [("content_uniformity", "10 or 30"), ("dissolution_stages, q: 80", "6, 12 or 24")]
)
def test_eleven_units_are_an_error(method, takes):
    assert (
        f"has 11 results, and this test takes {takes}"
        in result_of(f"method: {method}, {written([100] * 11)}").reason
    )


@pytest.mark.parametrize(
    ("keys", "mean", "sd", "sizes"),
    [
        ("content_uniformity", 96, 6, (10, 30)),
        ("content_uniformity, target: 105, l2: 12", 106, 5.5, (30,)),
        ("dissolution_stages, q: 80", 89, 4, (6,)),
        ("dissolution_stages, q: 80, decimals: 0", 81, 9, (12, 24)),
    ],
)
def test_a_staged_plan_gives_the_pass_rate_of_the_real_test(keys, mean, sd, sizes):
    rng, trials = np.random.default_rng(4), 2500
    for n in sizes:
        text = f"method: {keys}, sample: S, plan: {{true_value: {mean}, sd: {sd}, n: {n}}}"
        [test], planned = loaded(protocol_text(text)).tests, plan_of(text).pass_probability
        studies = ({"sample": Sample.of("S", rng.normal(mean, sd, n))} for _ in range(trials))
        rate = sum(all_checks_pass(REGISTRY.get(test.method), test, study) for study in studies) / trials
        assert 0.1 < planned < 0.9
        assert rate == pytest.approx(planned, abs=3.8 * math.sqrt(planned * (1 - planned) / trials))


def stability(seed, slopes=(-0.15,) * 3, starts=(100,) * 3):
    rng, months = np.random.default_rng(seed), [[0, 3, 6, 9, 12, 18], [0, 0, 6, 12, 24], [0, 3, 9, 18]]
    rows = [
        (f"B{batch}", month, round(rng.normal(start + slope * month, 0.4), 2))
        for batch, (own, slope, start) in enumerate(zip(months, slopes, starts, strict=True))
        for month in own
    ]
    return pd.DataFrame(rows, columns=["Batch", "Month", "Y"])


SHELF = "method: shelf_life, sample: Y, time: Month, batch: Batch, limits: {lower: 24}, specification: "


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", [{}, {"starts": (99, 100, 102)}, {"slopes": (-0.05, -0.2, -0.3)}])
def test_shelf_life_agrees_with_statsmodels(seed, kind):
    table, two_sided = stability(seed, **kind), seed % 2
    fits = [smf.ols(f"Y ~ Month{terms}", table).fit() for terms in (" * Batch", " + Batch", "")]
    p = [anova_lm(fits[k + 1], fits[k])["Pr(>F)"][1] for k in (0, 1)]
    fit = fits[0 if p[0] <= 0.25 else 1 if p[1] <= 0.25 else 2]

    def room(month):
        at = pd.DataFrame({"Batch": table.Batch.unique(), "Month": month})
        return fit.get_prediction(at).conf_int(alpha=0.05 if two_sided else 0.1)[:, 0].min() - 95

    check = check_of(SHELF + ("{lower: 95, upper: 110}" if two_sided else "{lower: 95}"), table=table)
    assert check.interval.lower == pytest.approx(brentq(room, 0, 200), rel=1e-9)
    assert (check.statistics["p_slopes"], check.interval.confidence) == (
        pytest.approx(p[0]),
        0.95 if two_sided else 0.9,
    )


@pytest.mark.parametrize(
    ("slope", "specification", "bound", "verdict"),
    [
        (0.3, "{lower: 95}", math.inf, "pass"),
        (0.3, "{lower: 101}", 0, "fail"),
        (-0.3, "{upper: 99}", 0, "fail"),
    ],
)
def test_a_bound_that_never_crosses_or_starts_outside(bench, slope, specification, bound, verdict):
    table = stability(1, (slope,) * 3)
    check = check_of(SHELF + specification, table=table)
    assert (check.interval.lower, check.verdict) == (bound, verdict)
    bench.write("protocol.yaml", protocol_text(SHELF + specification, source="d.csv"))
    bench.write("d.csv", table.to_csv(index=False))
    assert not {"nan", "inf"} & set(
        (bench.make() / "report.html").read_text().replace("<", " ").replace(">", " ").split()
    )


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ("Month == 0 or Batch != 'B1'", "the batch 'B1' has results at only one"),
        ("Month in (0, 18) and Batch != 'B1'", "leaves none over"),
        ("Month == 18", "too few results"),
    ],
)
def test_too_few_times_are_an_error(rows, reason):
    assert reason in result_of(SHELF + "{lower: 95}", table=stability(1).query(rows)).reason


@pytest.mark.parametrize(
    ("rows", "keys", "codes"),
    [
        ("Month <= 24", "", []),
        ("Month <= 24", ", storage: refrigerated", []),
        ("Month <= 24", ", storage: frozen", ["extrapolated"]),
        ("Month <= 12 and Batch != 'B2'", "", ["few_batches"]),
        ("Month <= 12 and Batch != 'B2'", ", storage: refrigerated", ["few_batches", "extrapolated"]),
        ("Month <= 12", "", ["extrapolated"]),
    ],
)
def test_a_claim_beyond_the_guideline_warns(rows, keys, codes):
    found = result_of(SHELF + "{lower: 90}" + keys, table=stability(2).query(rows))
    assert [w.code for w in found.warnings if w.code in ("few_batches", "extrapolated")] == codes


MINUTES = [0, 10, 15, 20, 30, 45]
F2 = f"method: dissolution_f2, times: {[f'T{m}' for m in MINUTES]}, limits: {{lower: 50}}"
F2 += ", test: {where: {P: T}}, reference: {where: {P: R}}"
SLOW = [0, 35, 55, 75, 85, 95]


def profiles(test, reference=SLOW, cv=0.01, n=12):
    """Each time's mean and CV are exactly those given."""
    scores = np.resize([1.5, -1.5, 1.5, -1.5, 1, -1, *[0] * 6], n)[:, None]
    parts = [np.round(np.multiply(means, 1 + scores * np.array(cv)), 8) for means in (test, reference)]
    return {"P": ["T"] * n + ["R"] * n} | {
        f"T{m}": column for m, column in zip(MINUTES, np.vstack(parts).T, strict=True)
    }


def f2_result(table, guideline=None, rule="sample_based"):
    return result_of(
        f"{F2}, rule: {rule}" + f", guideline: {guideline}, minutes: {MINUTES}" * bool(guideline),
        table=table,
        source="{summary_rows: none}",
    )


@pytest.mark.parametrize(
    ("test", "guideline", "used"),
    [
        ([0, 45, 68, 86, 93, 96], None, 5),
        ([0, 45, 68, 86, 93, 96], "fda", 5),
        ([0, 45, 68, 86, 93, 96], "ema", 3),
        ([0, 45, 68, 85, 93, 96], "ema", 4),
    ],
)
def test_f2_takes_only_the_times_that_count(test, guideline, used):
    [check] = f2_result(profiles(test), guideline).checks
    squares = np.subtract(test, SLOW)[1 : used + 1] ** 2
    assert check.statistics["times_used"] == used
    assert check.estimate == pytest.approx(50 * math.log10(100 / math.sqrt(1 + squares.mean())))


@pytest.mark.parametrize(
    ("table", "guideline", "said"),
    [
        (profiles([0, 50, 86, 95, 99, 99], [0, 86, 95, 99, 99, 99]), "fda", "pass"),
        (profiles([0, 50, 85, 95, 99, 99], [0, 86, 95, 99, 99, 99]), "ema", "fewer than three times"),
        (profiles(SLOW, n=11), "fda", "fewer than 12 vessels"),
        (profiles(SLOW, cv=[0, 0.2, 0.1, 0.1, 0.1, 0.1]), "ema", "pass"),
        (profiles(SLOW, cv=[0, 0.201, 0.1, 0.1, 0.1, 0.1]), "ema", "above 20% at T10; use the bootstrap"),
        (profiles(SLOW, cv=[0, 0.2, 0.2, 0.1, 0.1, 0.1]), "fda", "pass"),
        (profiles(SLOW, cv=[0, 0.2, 0.101, 0.1, 0.1, 0.1]), "ema", "above 10% at T15"),
        (profiles(SLOW, cv=[0, 0.2, 0.2, 0.101, 0.1, 0.1]), "fda", "above 10% at T20"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_guideline_makes_its_conditions_binding(table, guideline, said):
    found = f2_result(table, guideline)
    assert said in (found.reason or found.verdict)


def test_the_ema_bootstrap_is_of_the_expected_f2():
    table, rng = profiles([0, 40, 62, 80, 84, 97], cv=0.15), np.random.default_rng(1)
    vessels = np.column_stack([table[f"T{m}"] for m in MINUTES[1:]])
    first, second = (vessels[start + rng.integers(12, size=(20_000, 12))] for start in (0, 12))
    squares = (first.mean(1) - second.mean(1)) ** 2 + (first.var(1, ddof=1) + second.var(1, ddof=1)) / 12
    expected = np.quantile(50 * np.log10(100 / np.sqrt(1 + squares.mean(1))), 0.05)
    assert f2_result(table, "ema", "consumer_risk").checks[0].interval.lower == pytest.approx(
        expected, abs=0.4
    )
    assert f2_result(table, "fda", "consumer_risk").checks[0].interval.lower > expected + 1.5


def test_a_guideline_needs_the_minutes():
    assert "add `minutes`" in refused(loaded, protocol_text(f"{F2}, guideline: ema"))
    assert "one for each of `times`" in refused(loaded, protocol_text(f"{F2}, minutes: [5, 10]"))


def codes_of(result):
    return {warning.code for warning in result.warnings}


def test_a_noisy_time_zero_does_not_count():
    vessels = np.linspace(0.99, 1.01, 12)[:, None]
    rows = np.vstack([vessels * [0.1, 30, 50, 70], vessels * [0, 41, 61, 81]])
    times = ["0 min", "10 min", "20 min", "30 min"]
    table = {"Lot": ["T"] * 12 + ["R"] * 12, **dict(zip(times, rows.T.tolist(), strict=True))}
    lots = "test: {where: {Lot: T}}, reference: {where: {Lot: R}}"
    test = f"method: dissolution_f2, rule: sample_based, {lots}, times: {times}, limits: {{lower: 50}}"
    assert check_of(test, table=table).estimate == pytest.approx(100 - 25 * math.log10(1 + 11**2))
    table["0 min"], table["20 min"] = [0.1] * 24, table["10 min"]
    assert "idle_times" not in codes_of(result_of(test, table=table))
    table["1 min"] = table.pop("0 min")
    assert "idle_times" in codes_of(result_of(test.replace("'0 min'", "'1 min'"), table=table))


def test_units_that_were_not_needed_warn_if_they_would_fail():
    for later, warns in ((100, False), (40, True)):
        result = result_of(f"method: content_uniformity, {written([*(100 + TEN), *[later] * 20])}")
        assert (result.verdict, "unused_units" in codes_of(result)) == ("pass", warns)


def test_no_more_units_are_offered_after_one_that_no_stage_allows():
    check = check_of(f"method: content_uniformity, {written([73.8, *[100] * 9])}")
    assert check.found.endswith("no later stage can pass")


@pytest.mark.parametrize(
    ("column", "last", "warns"), [("Time_days", 12, True), ("T", 360, True), ("T", 12, False)]
)
def test_times_that_may_not_be_months_warn(column, last, warns):
    table = {column: np.linspace(0, last, 5).tolist(), "Y": [100, 99.7, 99.5, 99.1, 98.9]}
    test = (
        f"method: shelf_life, sample: Y, time: {column}, specification: {{lower: 95}}, limits: {{lower: 12}}"
    )
    assert ("other_unit" in codes_of(result_of(test, table=table))) == warns


def test_a_rerun_says_why_f2_no_longer_passes(bench):
    shutil.copytree(ROOT / "tests/stored/before-f2-rules", bench.path, dirs_exist_ok=True)
    ended = bench("rerun", "runs/F2-1/run-0001", "--json")
    [estimate] = (d for d in ended.json["differences"] if d["path"].endswith("estimate"))
    # The means differ by 14, 13 and 5 at the times that count, and by 0, 1 and 0 at the others.
    f2 = [50 * math.log10(100 / math.sqrt(1 + squares)) for squares in (391 / 6, 390 / 3)]
    assert [estimate["first"], estimate["second"]] == pytest.approx(f2)
    assert (ended.status, "f2: a time zero" in ended.json["corrections"][0]) == (1, True)
