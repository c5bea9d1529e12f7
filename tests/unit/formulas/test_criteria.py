"""Calculated limits, limits for some groups, tests for information, words and observations."""

import json

import numpy as np
import pytest
import statsmodels.api as sm
import yaml

import protocol_runner
from protocol_runner.results.serialising import results_json
from tests.acceptance.example_table import any_table
from tests.helpers import HEAD, REGISTRY, loaded, refused
from tests.unit.formulas.studies import codes, result, study, text_of

LEVELS = "Level,A\nLLOQ,17\nLLOQ,18\nMid,3\nMid,5\n"
BY_LEVEL = "method: mean, rule: sample_based, sample: A, by: Level, limits: {upper: 15}"


def test_the_first_matching_limits_count():
    others = (
        "[{where: {Level: lloq}, limits: {upper: 20}}, {where: {Level: [LLOQ, Mid]}, limits: {upper: =1+2}}]"
    )
    checks = result(None, LEVELS, f"{BY_LEVEL}, limits_for: {others}").checks
    assert [(check.limits.upper, check.verdict) for check in checks] == [(20, "pass"), (3, "fail")]


def test_limits_for_no_group_are_an_error():
    found = result(
        None, LEVELS, f"{BY_LEVEL}, limits_for: [{{where: {{Level: [LLOQ, Lo]}}, limits: {{upper: 20}}}}]"
    )
    assert found.verdict == "error"
    assert "has Level 'Lo', which matches none" in found.reason


@pytest.mark.parametrize(
    ("test", "said"),
    [
        (f"{BY_LEVEL}, limits_for: [{{where: {{Day: 1}}, limits: {{upper: 2}}}}]", "add 'Day' there"),
        (f"{BY_LEVEL}, limits_for: [{{where: {{Level: 1}}}}]", "has no limits"),
        (
            f"{BY_LEVEL}, decimals: 0, limits_for: [{{where: {{Level: 1}}, limits: {{upper: 2.5}}}}]",
            "more coarsely",
        ),
        ("method: mean, sample: A, decides: false", "at least one test must decide"),
        ("method: each_result, sample: A, one_of: [x], limits: {upper: 1}", "remove `limits`"),
        ("method: observation, expected: x, by: Day", "remove `by`"),
        (
            "method: mean, sample: {column: A, where: {L: a}}, where: {L: b}, limits: {upper: 1}",
            "no 'L' in common",
        ),
    ],
)
def test_keys_that_cannot_work_are_refused(test, said):
    assert said in refused(loaded, text_of(tests=[test]))


def test_calculated_limits_that_cannot_serve_are_an_error():
    found = result(None, LEVELS, "method: mean, sample: A, limits: {lower: =max(A), upper: =min(A)}")
    assert found.verdict == "error"
    assert "lower (18) must be less than upper (3)" in found.reason


def test_a_percentage_from_the_execution_file_is_a_limit_in_percent():
    test = "method: cv, rule: sample_based, sample: A, limits: {upper: =2 * Reference}"
    check = result(
        None, "A\n99\n101\n", test, constants="Reference: ", execution="constants: {Reference: 0.7%}"
    ).checks[0]
    assert (check.limits.upper, check.limits.upper.text, check.verdict) == (0.014, "1.4%", "fail")


def test_a_test_for_information_is_no_part_of_the_verdict(bench):
    tests = [
        "method: each_result, sample: A, limits: {upper: 20}",
        "method: each_result, sample: A, limits: {upper: 2}, decides: false",
        "method: mean, sample: A, decides: false",
        "method: mean, sample: A, where: {Level: High}, decides: false",
    ]
    bench.write("protocol.yaml", text_of(tests=tests, source={"path": "d.csv"}))
    bench.write("d.csv", LEVELS)
    ended = bench("run", "protocol.yaml", "--json", "--formats", "html", "--junit", "j.xml")
    assert (ended.status, ended.json["verdict"]) == (0, "pass")
    assert [(t["decides"], t["verdict"]) for t in ended.json["tests"]] == [
        (True, "pass"),
        (False, "fail"),
        (False, None),
        (False, "error"),
    ]
    assert 'failures="0" errors="0"' in (bench.path / "j.xml").read_text()
    assert (
        "For information only: tests 2, 3 and 4."
        in next(bench.path.glob("runs/*/run-*/report.html")).read_text()
    )


def test_only_a_test_for_information_may_name_a_criterion_without_limits():
    line = "method: linearity, x: X, y: A, criteria: {slope: {}}"
    table = "X,A\n1,3\n2,4\n3,7\n"
    assert "give lower, upper or both" in refused(loaded, text_of(tests=[line]))
    found = result(None, table, f"{line}, decides: false", "method: mean, sample: A, limits: {upper: 99}")
    assert [(check.estimate, check.verdict) for check in found.checks] == [(pytest.approx(2), None)]


def every_example(change):
    examples = (dict(REGISTRY.get(name).schema["examples"][0]) for name in REGISTRY.names())
    tests = [change(test) for test in examples if test.keys() & {"limits", "margin", "criteria"}]
    return [{key: value for key, value in test.items() if key not in ("plan", "decimals")} for test in tests]


def documents_of(bench, tests, constants=""):
    head = f"{HEAD}constants: {{{constants}}}\ndata: {{d: {{}}}}\ndefaults: {{data: d}}\n"
    path = bench.write("p.yaml", head + yaml.safe_dump({"tests": tests}))
    execution = bench.write("e.yaml", f"format: 1\nconstants: {{{constants and 'One: 1'}}}")
    planned = protocol_runner.plan(path, formats=["html"])
    outcome = protocol_runner.run(path, data={"d": any_table()}, execution=execution, formats=["html"])
    for document in (*planned.documents, *outcome.documents):
        assert not {"nan", "NaN", "nan%"} & set(
            document.read_text().replace("<", " ").replace(">", " ").split()
        )
    return outcome


def test_every_method_reports_for_information_without_limits(bench):
    def without_limits(test):
        criteria = {"criteria": {name: {} for name in test["criteria"]}} if "criteria" in test else {}
        return (
            {k: v for k, v in test.items() if k not in ("limits", "margin")} | criteria | {"decides": False}
        )

    deciding = {"id": "decides", "method": "mean", "sample": "Result", "limits": {"lower": 0}}
    outcome = documents_of(bench, [deciding, *every_example(without_limits)])
    assert {test.id: test.reason for test in outcome.tests[1:] if all(c.verdict for c in test.checks)} == {}


def test_every_method_takes_limits_that_await_the_run(bench):
    def calculated(value):
        if isinstance(value, dict):
            return {key: calculated(inner) for key, inner in value.items()}
        return f"=if(One = 1, {value}, {value})"

    keys = ("limits", "margin", "criteria", "specification")
    typed = documents_of(bench, every_example(dict))
    awaited = documents_of(
        bench, every_example(lambda t: t | {k: calculated(t[k]) for k in keys if k in t}), "One: "
    )
    assert [[(c.verdict, c.limits) for c in t.checks] for t in awaited.tests] == [
        [(c.verdict, c.limits) for c in t.checks] for t in typed.tests
    ]


def test_words_in_the_place_of_limits():
    test = "method: each_result, sample: Shape, one_of: [Conforms, Complies]"
    assert result(None, "N,Shape\n1,conforms\n2,Complies\n", test).verdict == "pass"
    found = result(None, "N,Shape\n1,Conforms\n2,Does not conform\n3,Conforms\n", test)
    assert (found.verdict, found.warnings[0].message) == (
        "fail",
        "Not as required: 'Does not conform' (row 3).",
    )


@pytest.mark.parametrize(("given", "verdict"), [("true", "pass"), ("no", "fail"), (None, "error")])
def test_an_observation_is_a_persons_verdict(given, verdict):
    execution = given and f"observations: {{t1: {{observed: A small peak, conforms: {given}}}}}"
    results = study(None, "", "method: observation, expected: No peak", execution=execution)
    [check] = json.loads(results_json(results))["tests"][0]["checks"]
    assert (results.verdict, check["estimate"], check.get("found")) == (
        verdict,
        None,
        given and "A small peak",
    )


def test_weighted_linearity_agrees_with_statsmodels():
    x = np.repeat([1.0, 2, 5, 20, 50], 2)
    y = (0.3 + 2 * x * np.random.default_rng(2).normal(1, 0.04, 10)).round(3)
    table = "X,Y\n" + "".join(f"{a},{b}\n" for a, b in zip(x, y, strict=True))
    criteria = "{r_squared: {lower: 0.99}, slope: {lower: 1.9, upper: 2.1}, detection_limit: {upper: 1}}"
    found = result(
        {"W": "=7 / X^2"}, table, f"method: linearity, x: X, y: Y, weight: W, criteria: {criteria}"
    )
    fit = sm.WLS(y, sm.add_constant(x), 1 / x**2).fit()
    expected = [fit.rsquared, fit.params[1], 3.3 * fit.scale**0.5 / fit.params[1]]
    assert [check.estimate for check in found.checks] == pytest.approx(expected, rel=1e-10)
    assert "extrapolated_limit" not in codes(found)


def test_a_detection_limit_far_below_the_levels_warns():
    table = "X,Y\n80,80.1\n90,89.8\n100,100.2\n110,109.9\n120,120.0\n"
    test = "method: linearity, x: X, y: Y, criteria: {%s}"
    assert "extrapolated_limit" in codes(result(None, table, test % "detection_limit: {upper: 1}"))
    assert codes(result(None, table, test % "r_squared: {lower: 0.99}")) == []
