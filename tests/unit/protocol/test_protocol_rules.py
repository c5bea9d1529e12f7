"""Keys that are valid YAML but no valid protocol."""

import json

import pytest
import yaml
from jsonschema import Draft202012Validator
from referencing import Registry, Resource

import protocol_runner
from protocol_runner.protocol.schemas import for_editors
from tests.helpers import EXAMPLES, HEAD, MEAN, REGISTRY, ROOT, evaluated, loaded, protocol_text, refused

TWO = "test: T, reference: R"


def test_every_problem_is_reported_at_once_with_its_place():
    text = f"""{HEAD}purpos: x
tests:
  - id: a
    method: mean_diference
  - id: b
    method: sd
    sample: {{values: [1, x]}}
    limits: {{lower: 3, upper: 2}}
    alpa: 0.05
  - {{id: b, {MEAN}}}
"""
    with pytest.raises(protocol_runner.InputError) as caught:
        loaded(text)
    problems = caught.value.problems
    assert [(problem.line, problem.column) for problem in problems] == [
        (5, 1),
        (8, 13),
        (11, 26),
        (12, 5),
        (13, 5),
        (14, 6),
    ]
    hints = ["'purpose'?", "'mean_difference'?", "not a number", "swapped", "'alpha'?", "already on line 9"]
    assert all(hint in problem.message for hint, problem in zip(hints, problems, strict=True))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            f"paired_difference, {TWO}, margin: 1, variance: welch",
            "unknown key 'variance' for the method paired_difference",
        ),
        (f"mean_difference, {TWO}, margin: 1, decimals: 1", "never rounds"),
        (f"mean_difference, {TWO}, margin: 1, pair_by: S", "pairs nothing"),
        (f"mean_difference, {TWO}, margin: 2%", 'write 2 with `unit: "%"`'),
        (f"mean_difference, {TWO}, margin: 1, limits: {{upper: 1}}", "not both"),
        (f"mean_difference, {TWO}", "no limits"),
        (f"mean_difference, {TWO}, margin: 1, blocks: Lot, variance: welch", "one pooled variance"),
        (f"mean_difference, {TWO}, margin: 1, plan: {{true_value: 0}}", "'sd' is missing"),
        (f"mean_difference, {TWO}, margin: 1, plan: {{true_value: 0, sd: 1, n: 1}}", "cannot be planned"),
        (f"mean_difference, {TWO}, margin: 1, rule: sample_based, plan: {{true_value: 0, sd: 1}}", "add `n`"),
        (f"mean_ratio, {TWO}, margin: 5", "did you mean 5%?"),
        ("mean, sample: S, margin: 1", "no centre"),
        ("each_result, sample: S, limits: {upper: 0.15}, decimals: 1", "more coarsely than the limit 0.15"),
        (
            f"range_equivalence, {TWO}, margin: 2, slope_limits: {{upper: 2.0, lower: 1}}, rule: "
            "sample_based, decimals: 0",
            "different limits",
        ),
        ("mean, sample: S, data: other, limits: {upper: 1}", "no table 'other'"),
        ("mean, sample: {n: 5, mean: 1}, limits: {upper: 1}", "lacks sd"),
        ("mean, sample: {column: S, n: 5}, limits: {upper: 1}", "would be ignored"),
        ("mean, sample: {values: [1, 2]}, by: Lot, limits: {upper: 1}", "needs a table"),
        ("cv, sample: S, limits: {upper: 2}", "did you mean 2%?"),
        ("cv, sample: S, limits: {upper: 1}", "did you mean 1%?"),
        ("sd, sample: S, limits: {lower: 0, upper: 1}", "leave that side out"),
        ("proportion, sample: {n: 5, successes: 6}, limits: {lower: 0.5}", "cannot exceed"),
        ("proportion, sample: S, approach: handbook, limits: {lower: 0.5}", "producer_risk only"),
        ("recovery, found: F, added: A, limits: {lower: 0.98}", "did you mean 98?"),
        ("each_result, sample: S, limits: {upper: 1}, rule: consumer_risk", "use sample_based"),
        ("each_result, sample: S, limits: {upper: 1}, plan: {n: 3, true_value: 0}", "no sample size"),
        ("paired_wilcoxon, differences: {n: 5, mean: 0, sd: 1}, margin: 1", "individual results"),
        (
            "paired_difference, test: {column: Y, where: {A: 1}}, reference: {column: Y, where: {A: "
            "2}}, margin: 1",
            "`pair_by`",
        ),
        (
            "paired_difference, test: {values: [1, 2]}, reference: {values: [1, 2, 3]}, margin: 1",
            "equally long",
        ),
        ("mean_vector, targets: {A: 1}, tolerable_offset: {A: 1}", "producer_risk only"),
        (f"sequence_effect_size, {TWO}, noise_sd: 1, limits: {{upper: 1}}", "`noise_df`"),
        ("accelerated_life, sample: S, limits: {upper: 1}", "`acceleration_factor` or `arrhenius`"),
    ],
)
def test_a_key_that_cannot_be_honoured_is_refused(keys, message):
    assert message in refused(loaded, protocol_text(f"method: {keys}"))


def test_defaults_apply_only_where_they_fit():
    text = protocol_text(
        MEAN,
        "method: each_result, sample: S, limits: {upper: 1}",
        f"method: mean_difference, {TWO}, margin: 1",
    )
    mean, each, difference = loaded(
        text.replace("{data: d}", "{data: d, rule: producer_risk, variance: welch, decimals: 1, pair_by: S}")
    ).tests
    assert (
        mean.criterion.rule,
        mean.criterion.beta,
        mean.criterion.decimals,
        mean.options.get("variance"),
    ) == ("producer_risk", 0.05, None, None)
    assert (each.criterion.rule, each.criterion.beta, each.criterion.decimals) == ("sample_based", 0.1, 1)
    assert (difference.options["variance"], difference.pair_by) == ("welch", ())


@pytest.mark.parametrize(
    ("keys", "limits"),
    [
        (f"mean_ratio, {TWO}, margin: 2.5%", (0.975, 1.025)),
        (f"deming_slope, {TWO}, margin: 0.1", (0.9, 1.1)),
        ("mean, sample: S, reference_value: 0, margin: 1", (-1, 1)),
        ("recovery, found: F, added: A, limits: {lower: 98%, upper: 102}", (98, 102)),
    ],
)
def test_margins_and_percentages(keys, limits):
    assert tuple(loaded(protocol_text(f"method: {keys}")).tests[0].criterion.limits.given.values()) == limits


def test_a_default_rounding_that_would_move_a_limit_does_not_apply():
    text = protocol_text("method: linearity, x: X, y: Y, criteria: {correlation: {lower: 0.999}}")
    assert loaded(text.replace("{data: d}", "{data: d, decimals: 1}")).tests[0].criterion.decimals is None


def published_validator():
    schemas = {path.as_uri(): json.loads(path.read_bytes()) for path in (ROOT / "schemas").rglob("*.json")}
    for schema in schemas.values():
        Draft202012Validator.check_schema(schema)
    registry = Registry().with_resources(
        (uri, Resource.from_contents(schema)) for uri, schema in schemas.items()
    )
    return Draft202012Validator({"$ref": (ROOT / "schemas/protocol.schema.json").as_uri()}, registry=registry)


@pytest.mark.parametrize("build", [published_validator, lambda: Draft202012Validator(for_editors(REGISTRY))])
def test_an_editor_can_use_the_schema(build):
    validator = build()
    for path in EXAMPLES.rglob("protocol.yaml"):
        assert [error.message for error in validator.iter_errors(yaml.safe_load(path.read_bytes()))] == []
    for name in REGISTRY.names():
        [example] = REGISTRY.get(name).schema["examples"]
        assert validator.is_valid({**yaml.safe_load(HEAD), "tests": [example]})
        assert not validator.is_valid({**yaml.safe_load(HEAD), "tests": [{**example, "margn": 1}]})


@pytest.mark.parametrize(
    ("keys", "hint"),
    [
        ("method: rsd, sample: S, limits: {upper: 2%}", "did you mean 'cv'?"),
        ("method: mean, sample: S, limits: {upper: 2}, confidence: 95%", "did you mean 'alpha'?"),
        ("method: mean, sample: S, limits: [95, 105]", "{lower: 95, upper: 105}"),
        ("method: mean, sample: [99.1, 99.5], limits: {upper: 2}", "{values: ["),
        ("method: mean, sample: S, limits: {lower:95}", "a space after each colon"),
        ("method: mean, sample: {column: Result [%]}, limits: {upper: 2}", "holds a bracket"),
    ],
)
def test_a_common_slip_gets_its_remedy(keys, hint):
    assert hint in refused(loaded, protocol_text(keys))


@pytest.mark.parametrize(("limit", "warned"), [("0.85", True), ("0.85%", False), ("0.02", False)])
def test_a_cv_limit_that_may_lack_its_percent_sign_is_warned_of(limit, warned):
    [test] = evaluated(f"method: cv, sample: {{values: [99, 100, 102]}}, limits: {{upper: {limit}}}").tests
    assert ("limit_scale" in [warning.code for warning in test.warnings]) is warned


def test_a_mapping_where_a_path_belongs_is_bad_input():
    assert "a path is needed" in refused(protocol_runner.load, {"format": 1})
