"""A known truth for every method with a statistical rule, and data drawn from it.

The draws are written here from the statistical models, without the methods' own `draw`.
"""

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from statistics import NormalDist

import numpy as np

from protocol_runner.data.samples import Labels, Sample
from protocol_runner.methods.probability import all_checks_pass
from protocol_runner.methods.registry import Registry
from protocol_runner.protocol.loader import read_test

REGISTRY = Registry()
EXACT, COUNTS, APPROXIMATE = "exact", "exact, on counts", "approximate"
CAUTIOUS, LOPSIDED = "approximate, cautious", "approximate, safe above"


@dataclass(frozen=True)
class Scenario:
    """`step` is about two SEs. `inset` is how far inside a limit the true value is when it is just at it.

    `limit_power` is the power of the data's unit that the limits have, or None if the unit is fixed.
    `in_units` are the keys that have the data's unit. `plan` is None for a design that no plan can state.
    """

    name: str
    keys: dict
    draw: Callable
    n: int
    limits: tuple
    step: float
    kind: str = EXACT
    plan: dict = field(default_factory=dict)
    limit_power: int | None = 1
    in_units: tuple = ()
    inset: float | tuple = 0.0
    criterion: str | None = None
    sides: tuple = ("lower", "upper")

    @property
    def edges(self):
        """The true values that are just at each limit."""
        low, high = np.broadcast_to(self.inset, 2).tolist()
        return self.limits[0] + low, self.limits[1] - high

    @property
    def cells(self):
        return [(rule, side) for rule in self.rules for side in self.sides if rule != "sample_based"]

    @property
    def method(self):
        return REGISTRY.get(self.name.partition(",")[0])

    @property
    def rules(self):
        return [str(rule) for rule in self.method.rules]

    def test(self, rule, lower=None, upper=None, **more):
        limits = {side: at for side, at in (("lower", lower), ("upper", upper)) if at is not None}
        if len(self.sides) == 1:
            limits = {"lower": lower or self.limits[0]}
        stated = {"criteria": {self.criterion: limits}} if self.criterion else {"limits": limits}
        keys = {"id": "t", "method": self.method.name, "rule": rule, **stated, **self.keys, **more}
        return read_test(json.dumps(keys).encode(), self.name, REGISTRY)

    def pass_rate(self, test, true_value, trials, seed):
        rng, method = np.random.default_rng(seed), self.method
        return (
            sum(all_checks_pass(method, test, self.draw(rng, self.n, true_value)) for _ in range(trials))
            / trials
        )


def samples(**columns):
    return {key.replace("_", "."): Sample.of(key, values) for key, values in columns.items()}


def labelled(values, **columns):
    labels = {
        name: Labels(np.asarray(codes), tuple(map(str, range(max(codes) + 1))))
        for name, codes in columns.items()
    }
    return replace(Sample.of("results", values), labels=labels)


def one(mean=lambda true: true, sd=lambda true: 1.0):
    return lambda rng, n, true: samples(sample=rng.normal(mean(true), sd(true), n))


def two(test_sd=1.0, allocation=1, level=lambda true: 50 + true):
    return lambda rng, n, true: samples(
        test=rng.normal(level(true), test_sd, n * allocation), reference=rng.normal(50, 1, n)
    )


def pairs(rng, n, true):
    items = rng.normal(50, 5, n)
    return samples(test=items + rng.normal(true, 1, n), reference=items)


def lots(rng, n, true):
    lot = np.arange(n) % 3
    return {
        key: labelled(rng.normal(50 + 4 * lot + shift, 1), Lot=lot)
        for key, shift in (("test", true), ("reference", 0))
    }


def crossover(rng, n, true):
    subject, period, effects = np.arange(n), np.arange(n) % 2, rng.normal(3, 0.5, n)
    return {
        key: labelled(np.exp(rng.normal(effects + 0.1 * when + shift, 0.1)), Subject=subject, Period=when)
        for key, when, shift in (("test", period, math.log(true)), ("reference", 1 - period, 0))
    }


def line(rng, n, slope, prefix=""):
    x = np.linspace(10, 20, n)
    return samples(**{f"{prefix}x": x, f"{prefix}y": rng.normal(3 + slope * x, 1)})


def compared(rng, n, slope=1.0, shift=0.0, sd=1.0):
    x = np.linspace(30, 60, n)
    return samples(test=rng.normal(45 + shift + slope * (x - 45), sd), reference=rng.normal(x, 1))


def replicated(rng, n, slope):
    x, drawn = np.linspace(30, 60, n), {}
    for key, truth in (("test", 45 + slope * (x - 45)), ("reference", x)):
        results = rng.normal(truth, 1, (2, n))
        variance = results.var(axis=0, ddof=1).mean() / 2
        drawn[key] = replace(Sample.of(key, results.mean(axis=0)), replicate_variance=variance)
    return drawn


def factorial(rng, n, true):
    a, b = np.arange(n) % 2, np.arange(n) // 2 % 2
    return {"response": labelled(rng.normal(50 + true * a, 1), A=a, B=b)}


def counted(rng, n, p):
    return Sample("counts", summary={"n": n, "successes": rng.binomial(n, p)})


def lives(rng, n, rate, end=math.inf):
    times = rng.exponential(1 / rate, n)
    return replace(Sample.of("lives", np.minimum(times, end)), failed=times <= end)


def two_lives(rate, reference_rate, end=math.inf):
    return lambda rng, n, true: {
        "test": lives(rng, n, rate(true), end),
        "reference": lives(rng, n, reference_rate, end),
    }


def worn(rng, n, ratio):
    """H(t) = h·(t + t²)/2, where h is the cumulative hazard at the time 1."""
    drawn = {}
    for key, reliability in (("test", 0.7 * ratio), ("reference", 0.7)):
        times = np.sqrt(0.25 + 2 * rng.exponential(1, n) / -math.log(reliability)) - 0.5
        drawn[key] = replace(Sample.of(key, np.minimum(times, 3)), failed=times <= 3)
    return drawn


def correlated(rng, n, distance):
    first, second = rng.normal(distance, 1, n), rng.normal(0, 1, n)
    return samples(A=10 + 2 * first, B=20 + 0.6 * first + 0.8 * second)


def curves(rng, n, rms):
    base, shape = np.sin(np.arange(n)), np.cos(np.arange(n))
    return samples(test=base + shape * rms / np.sqrt(np.mean(shape**2)) + rng.normal(0, 1, n), reference=base)


def curves_with_estimated_noise(rng, n, size):
    """The protocol says that the noise was estimated as 1, so the truth is 1 over a random factor."""
    noise = math.sqrt(40 / rng.chisquare(40))
    return {key: Sample.of(key, s.numbers.values * noise) for key, s in curves(rng, n, size).items()}


def runs(rng, n, sd):
    run = np.repeat(np.arange(n), 3)
    return {
        "sample": labelled(
            100 + sd * math.sqrt(0.5) * (rng.normal(size=n)[run] + rng.normal(size=3 * n)), Run=run
        )
    }


def nested(inner, replicates):
    """Half of the variance is among replicates, and a quarter each of A and of B within A."""

    def draw(rng, n, sd):
        a, b, _ = np.indices((n, inner, replicates)).reshape(3, -1)
        effects = rng.normal(0, 0.5, n)[a] + rng.normal(0, 0.5, (n, inner))[a, b]
        return {"sample": labelled(100 + sd * rng.normal(effects, math.sqrt(0.5)), A=a, B=b)}

    return draw


def crossed(rng, n, sd):
    a, b, _ = np.indices((n, 12, 3)).reshape(3, -1)
    effects = rng.normal(size=n)[a] + rng.normal(size=12)[b] + rng.normal(size=(n, 12))[a, b]
    return {"sample": labelled(100 + sd * rng.normal(effects / math.sqrt(6), math.sqrt(0.5)), A=a, B=b)}


def in_proportion(rng, n, slope):
    x = np.linspace(10, 300, n)
    return samples(test=rng.normal(slope * x, 0.05 * x), reference=rng.normal(x, 0.05 * x))


def subgroups(sd, size=5):
    return lambda rng, n, true: {
        "sample": labelled(
            rng.normal(10 + 3 * true * (sd is None), sd(true) if sd else 1, n), Hour=np.arange(n) // size
        )
    }


def aged(distribution, end=math.inf):
    """The time of interest is 1. The Weibull shape is 2, and the SD of the logarithms 0.5."""

    def draw(rng, n, share):
        if distribution == "weibull":
            times = rng.weibull(2, n) / math.sqrt(-math.log(share))
        else:
            times = rng.lognormal(0.5 * NormalDist().inv_cdf(share), 0.5, n)
        last = np.sort(times)[4] if end == "fifth" else end
        return {"sample": replace(Sample.of("lives", np.minimum(times, last)), failed=times <= last)}

    return draw


MONTHS = [0, 3, 6, 9, 12, 18]


def stored(rng, n, months):
    times = np.tile(MONTHS, n)
    return samples(x=times) | {
        "sample": labelled(rng.normal(100 - 5 * times / months, 0.5), Batch=np.arange(n).repeat(6))
    }


def profiles(rng, n, f2):
    gap = math.sqrt((100 / 10 ** (f2 / 50)) ** 2 - 1)
    return {
        f"{key}.{time}": Sample.of(key, rng.normal(level + shift, 3, n))
        for key, shift in (("test", gap), ("reference", 0))
        for time, level in (("a", 30), ("b", 55), ("c", 75))
    }


_COLDNESS = {celsius: 1 / (8.617333262e-5 * (celsius + 273.15)) for celsius in (25, 60, 85)}
_CALIBRATION = [
    {"celsius": celsius, "mean_life": 1e-7 * math.exp(0.7 * _COLDNESS[celsius]), "failures": 20}
    for celsius in (60, 85)
]


def calibrated(rng, n, rate):
    """The protocol's calibration is fixed, so the true mean lives are it over two random gamma factors."""
    errors = np.log(rng.gamma(20, 1 / 20, 2))
    energy = 0.7 - (errors[0] - errors[1]) / (_COLDNESS[60] - _COLDNESS[85])
    return {"sample": lives(rng, n, rate * math.exp(energy * (_COLDNESS[25] - _COLDNESS[85])))}


ONE, TWO, XY = {"sample": "S"}, {"test": "T", "reference": "R"}, {"x": "X", "y": "Y"}
SD, RANGE, RATIO_PLAN = {"sd": 1}, {"sd": 1, "x_range": [30, 60]}, {"sd": 1, "reference_mean": 50}
UNEQUAL = {"sd": 2, "reference_sd": 1, "allocation": 2}
SURVIVAL = two_lives(lambda true: -math.log(0.7 * true), -math.log(0.7), 3)
SURVIVAL_PLAN = {"reference_reliability": 0.7, "censor_time": 3}

SCENARIOS = [
    Scenario("mean", ONE, one(), 6, (-2, 2), 0.8, plan=SD),
    Scenario("mean, known SD", {**ONE, "known_sd": 1}, one(), 4, (-2, 2), 1, in_units=("known_sd",)),
    Scenario("mean_difference", TWO, two(), 6, (-2, 2), 1.1, plan=SD),
    Scenario(
        "mean_difference, welch",
        {**TWO, "variance": "welch"},
        two(2, 2),
        5,
        (-3, 3),
        1.5,
        APPROXIMATE,
        UNEQUAL,
    ),
    Scenario(
        "mean_difference, unpooled",
        {**TWO, "variance": "unpooled"},
        two(2),
        10,
        (-3, 3),
        1.4,
        APPROXIMATE,
        {"sd": 2, "reference_sd": 1},
    ),
    Scenario(
        "mean_difference, blocks", {**TWO, "blocks": "Lot"}, lots, 6, (-2, 2), 1.1, plan={**SD, "block_df": 2}
    ),
    Scenario("paired_difference", TWO, pairs, 6, (-2, 2), 0.8, plan=SD),
    Scenario("paired_wilcoxon", TWO, pairs, 12, (-1, 1), 0.6, COUNTS, SD),
    Scenario(
        "paired_wilcoxon, normal_corrected",
        {**TWO, "p_method": "normal_corrected"},
        pairs,
        15,
        (-1, 1),
        0.5,
        APPROXIMATE,
        SD,
    ),
    Scenario(
        "mean_ratio",
        TWO,
        two(level=lambda true: 50 * true),
        6,
        (0.96, 1.04),
        0.023,
        plan=RATIO_PLAN,
        limit_power=0,
    ),
    Scenario(
        "mean_ratio, welch",
        {**TWO, "variance": "welch"},
        two(2, 2, lambda true: 50 * true),
        5,
        (0.94, 1.06),
        0.03,
        APPROXIMATE,
        {**RATIO_PLAN, **UNEQUAL},
        0,
    ),
    Scenario("slope", XY, line, 8, (0.6, 1.4), 0.2, plan={"sd": 1, "x_range": [10, 20]}, limit_power=0),
    Scenario(
        "slope_difference",
        {"test": XY, "reference": XY},
        lambda rng, n, true: line(rng, n, 1 + true, "test_") | line(rng, n, 1, "reference_"),
        12,
        (-0.5, 0.5),
        0.25,
        APPROXIMATE,
        {"sd": 1, "x_range": [10, 20]},
        0,
    ),
    Scenario("deming_slope", TWO, compared, 10, (0.8, 1.25), 0.11, APPROXIMATE, RANGE, 0),
    Scenario(
        "deming_slope, λ = 4",
        {**TWO, "error_variance_ratio": 4},
        lambda rng, n, true: compared(rng, n, true, sd=2),
        10,
        (0.7, 1.4),
        0.16,
        APPROXIMATE,
        {**RANGE, "sd": 2},
        0,
    ),
    Scenario(
        "deming_slope, λ from replicates",
        {**TWO, "error_variance_ratio": "from_replicates", "pair_by": "Item"},
        replicated,
        10,
        (0.8, 1.25),
        0.08,
        APPROXIMATE,
        {**RANGE, "replicates": 2},
        0,
    ),
    Scenario(
        "range_equivalence",
        {**TWO, "slope_limits": {"lower": 0.5, "upper": 2}},
        lambda rng, n, true: compared(rng, n, shift=true),
        10,
        (-2, 2),
        0.9,
        plan=RANGE,
    ),
    Scenario(
        "factorial_effects",
        {"response": "Y", "factors": {"A": [0, 1], "B": [0, 1]}},
        factorial,
        12,
        (-4, 4),
        1.1,
        plan=SD,
    ),
    Scenario(
        "deming_slope, constant_cv",
        {**TWO, "weights": "constant_cv"},
        in_proportion,
        10,
        (0.85, 1.15),
        0.05,
        CAUTIOUS,
        {"sd": 7.75, "x_range": [10, 300]},
        0,
    ),
    Scenario(
        "bias_at_level",
        {**TWO, "levels": [55]},
        lambda rng, n, true: compared(rng, n, shift=true),
        10,
        (-3, 3),
        1.2,
        APPROXIMATE,
        RANGE,
        None,
    ),
    Scenario(
        "mean, uncertain reference",
        {**ONE, "reference_value": 100, "reference_uncertainty": 0.3},
        lambda rng, n, true: samples(sample=rng.normal(rng.normal(100 + true, 0.3), 1, n)),
        5,
        (-2, 2),
        1,
        APPROXIMATE,
        SD,
        in_units=("reference_value", "reference_uncertainty"),
    ),
    Scenario(
        "variance_components",
        {**ONE, "nested": ["A", "B"]},
        nested(2, 2),
        12,
        (0.5, 2),
        0.4,
        LOPSIDED,
        criterion="total",
    ),
    Scenario(
        "variance_components, crossed",
        {**ONE, "crossed": ["A", "B"]},
        crossed,
        12,
        (0.5, 2),
        0.25,
        LOPSIDED,
        {"levels": [12], "replicates": 3},
        criterion="total",
    ),
    Scenario(
        "variance_components, repeatability",
        {**ONE, "nested": ["A", "B"]},
        lambda rng, n, sd: nested(2, 2)(rng, n, sd * math.sqrt(2)),
        6,
        (0.5, 2),
        0.7,
        criterion="repeatability",
    ),
    Scenario("sd", ONE, one(lambda true: 10, lambda true: true), 12, (0.5, 2), 0.7),
    Scenario(
        "variance_ratio",
        TWO,
        lambda rng, n, true: two(math.sqrt(true), 2)(rng, n, 0),
        12,
        (0.2, 4),
        2.4,
        plan={"allocation": 2},
        limit_power=0,
    ),
    Scenario("cv", ONE, one(lambda true: 10, lambda true: 10 * true), 12, (0.05, 0.2), 0.07, limit_power=0),
    Scenario(
        "cpk",
        {**ONE, "specification": {"lower": 10}},
        one(lambda true: 10 + 3 * true),
        20,
        (0.7, 2),
        0.55,
        limit_power=0,
        in_units=("specification",),
    ),
    Scenario(
        "cpk, normal",
        {**ONE, "specification": {"lower": 10}, "approach": "normal"},
        one(lambda true: 10 + 3 * true),
        50,
        (1, 2),
        0.4,
        APPROXIMATE,
        limit_power=0,
        in_units=("specification",),
    ),
    Scenario(
        "cp",
        {**ONE, "specification": {"lower": 4, "upper": 10}},
        one(lambda true: 7, lambda true: 1 / true),
        20,
        (0.7, 2),
        0.55,
        limit_power=0,
        in_units=("specification",),
    ),
    Scenario(
        "proportion",
        ONE,
        lambda rng, n, true: {"sample": counted(rng, n, true)},
        80,
        (0.5, 0.85),
        0.08,
        COUNTS,
        limit_power=None,
    ),
    Scenario(
        "proportion_difference",
        TWO,
        lambda rng, n, true: {"test": counted(rng, n, 0.6 + true), "reference": counted(rng, n, 0.6)},
        100,
        (-0.2, 0.2),
        0.12,
        APPROXIMATE,
        {"reference_proportion": 0.6},
        None,
    ),
    Scenario(
        "rate", ONE, lambda rng, n, true: {"sample": lives(rng, n, true)}, 20, (0.5, 2), 0.7, limit_power=-1
    ),
    Scenario(
        "rate, censored",
        ONE,
        lambda rng, n, true: {"sample": lives(rng, n, true, 0.3)},
        50,
        (0.5, 2),
        0.7,
        COUNTS,
        {"censor_time": 0.3},
        -1,
    ),
    Scenario("rate_ratio", TWO, two_lives(lambda true: true, 1), 20, (0.4, 2), 0.9, limit_power=0),
    Scenario(
        "rate_ratio, censored",
        TWO,
        two_lives(lambda true: true, 1, 0.5),
        60,
        (0.4, 2),
        0.8,
        COUNTS,
        {"censor_time": 0.5, "reference_mean": 1},
        0,
    ),
    Scenario(
        "accelerated_life",
        {**ONE, "acceleration_factor": 10},
        lambda rng, n, true: {"sample": lives(rng, n, 10 * true)},
        20,
        (0.5, 2),
        0.7,
        limit_power=-1,
    ),
    Scenario(
        "accelerated_life, calibrated",
        {**ONE, "arrhenius": {"use_celsius": 25, "test_celsius": 85, "calibration": _CALIBRATION}},
        calibrated,
        20,
        (0.01, 2),
        1.5,
        APPROXIMATE,
        limit_power=-1,
    ),
    Scenario(
        "reliability_ratio",
        {**TWO, "time": 1},
        SURVIVAL,
        100,
        (0.8, 1.2),
        0.17,
        APPROXIMATE,
        SURVIVAL_PLAN,
        0,
        ("time",),
    ),
    Scenario(
        "reliability_ratio, linear_hazard",
        {**TWO, "time": 1, "model": "linear_hazard"},
        worn,
        100,
        (0.8, 1.2),
        0.14,
        APPROXIMATE,
        {**SURVIVAL_PLAN, "wear_share": 0.5},
        0,
        ("time",),
    ),
    Scenario(
        "mean_vector",
        {"targets": {"A": 10, "B": 20}},
        lambda rng, n, true: correlated(rng, n, true),
        20,
        (0.5, 2),
        0.6,
        limit_power=0,
        in_units=("targets",),
    ),
    Scenario(
        "sequence_difference", {**TWO, "noise_sd": 1}, curves, 20, (0.5, 2), 0.45, in_units=("noise_sd",)
    ),
    Scenario(
        "sequence_effect_size",
        {**TWO, "noise_sd": 1, "noise_df": 40},
        curves_with_estimated_noise,
        20,
        (0.5, 2),
        0.6,
        limit_power=0,
        in_units=("noise_sd",),
    ),
    Scenario(
        "sequence_effect_size, constant_offset",
        {**TWO, "assume": "constant_offset"},
        pairs,
        20,
        (0.3, 1.5),
        0.55,
        limit_power=0,
    ),
    Scenario(
        "geometric_mean_ratio",
        TWO,
        lambda rng, n, true: samples(
            test=true * rng.lognormal(3, 0.1, n), reference=rng.lognormal(3, 0.1, n)
        ),
        6,
        (0.8, 1.25),
        0.13,
        plan={"sd": 0.1},
        limit_power=0,
    ),
    Scenario(
        "geometric_mean_ratio, paired",
        {**TWO, "paired": True},
        lambda rng, n, true: samples(
            test=true * rng.lognormal(3, 0.1, n), reference=rng.lognormal(3, 0.1, n)
        ),
        6,
        (0.8, 1.25),
        0.13,
        plan={"cv": math.sqrt(math.expm1(0.01))},
        limit_power=0,
    ),
    Scenario(
        "geometric_mean_ratio, crossover",
        {**TWO, "blocks": ["Subject", "Period"]},
        crossover,
        8,
        (0.8, 1.25),
        0.12,
        plan={"sd": 0.1, "crossover": True},
        limit_power=0,
    ),
    Scenario(
        "recovery",
        {"found": "F", "added": "A"},
        lambda rng, n, true: samples(
            found=np.linspace(5, 9, n) * rng.normal(true, 1, n) / 100, added=np.linspace(5, 9, n)
        ),
        6,
        (98, 102),
        0.8,
        plan=SD,
        limit_power=0,
    ),
    Scenario(
        "intermediate_precision",
        {**ONE, "run": "Run"},
        runs,
        12,
        (0.4, 2),
        0.55,
        APPROXIMATE,
        {"replicates": 3, "between_run_share": 0.5},
    ),
    Scenario(
        "tolerance_interval", {**ONE, "coverage": 0.9}, one(), 15, (-5, 5), 1.1, plan=SD, inset=1.2815515655
    ),
    Scenario("agreement", TWO, pairs, 15, (-8, 8), 0.9, plan=SD, inset=1.9599639845),
    Scenario("passing_bablok", TWO, compared, 30, (0.9, 1.1), 0.06, APPROXIMATE, RANGE, 0),
    Scenario(
        "dissolution_f2",
        {
            "times": ["a", "b", "c"],
            "test": {"where": {"P": "T"}},
            "reference": {"where": {"P": "R"}},
            "resamples": 1000,
        },
        profiles,
        72,
        (50, 60),
        1.3,
        APPROXIMATE,
        {"sd": 3},
        None,
    ),
    *(
        Scenario(
            f"{index}, {within}",
            {**ONE, "specification": limits, "within": within}
            | ({} if within == "moving_range" else {"subgroup": "Hour"}),
            subgroups(sd),
            20,
            (0.7, 2),
            0.6,
            EXACT if within == "pooled" else APPROXIMATE,
            {} if within == "moving_range" else {"subgroup_size": 5},
            0,
            ("specification",),
        )
        for index, limits, sd in (
            ("cpk", {"lower": 10}, None),
            ("cp", {"lower": 7, "upper": 13}, lambda true: 1 / true),
        )
        for within in ("pooled", "range", "moving_range")
    ),
    Scenario(
        "tolerance_interval, lognormal",
        {**ONE, "coverage": 0.9, "distribution": "lognormal"},
        lambda rng, n, true: samples(sample=rng.lognormal(math.log(true), 0.1, n)),
        15,
        (10, 100),
        9,
        plan={"cv": math.sqrt(math.expm1(0.01))},
        inset=(10 * math.expm1(0.12815515655), -100 * math.expm1(-0.12815515655)),
    ),
    Scenario(
        "tolerance_interval, none",
        {**ONE, "coverage": 0.9, "distribution": "none"},
        one(),
        46,
        (-5, 5),
        1.1,
        COUNTS,
        SD,
        inset=1.2815515655,
    ),
    *(
        Scenario(
            f"reliability, {distribution}, {ending}",
            {**ONE, "time": 1, "distribution": distribution},
            aged(distribution, end),
            n,
            (0.3, 0.85),
            0.11,
            kind,
            None if plan is None else {**plan, "true_shape": 2 if distribution == "weibull" else 0.5},
            0,
            ("time",),
        )
        for distribution in ("weibull", "lognormal")
        for ending, end, n, kind, plan in (
            ("all fail", math.inf, 5, EXACT, {} if distribution == "lognormal" else None),
            ("to the fifth failure", "fifth", 20, EXACT, None),
            ("to the time asked", 1, 50, CAUTIOUS, None),
            ("to 1.5 times that", 1.5, 24, CAUTIOUS, {"censor_time": 1.5}),
        )
        if (distribution, end) != ("lognormal", 1.5)
    ),
    Scenario(
        "reliability, known shape",
        {**ONE, "time": 1, "shape": 2},
        aged("weibull", 1.5),
        24,
        (0.3, 0.85),
        0.11,
        COUNTS,
        {"censor_time": 1.5},
        0,
        ("time",),
    ),
    *(
        Scenario(
            name,
            {**ONE, "time": "Month", "specification": {"lower": 95}} | ({"batch": "Batch"} if n > 1 else {}),
            stored,
            n,
            (24, 24),
            -6,
            kind,
            {"sd": 0.5, "initial": 100, "times": MONTHS},
            None,
            sides=("lower",),
        )
        for name, n, kind in (("shelf_life", 1, EXACT), ("shelf_life, batches", 3, CAUTIOUS))
    ),
]
