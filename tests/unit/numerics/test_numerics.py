"""The distributions against mpmath, and the other numerics against plain second implementations."""

import itertools
import math
import statistics
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import protocol_runner
from protocol_runner.numerics import noncentral, normality, signed_rank, tolerance
from protocol_runner.numerics.decimals import Numbers

mp.mp.dps = 25


def over_the_sd(function, df, breaks, end=mp.inf):
    """The mean of function(s/σ), by mpmath."""
    half = mp.mpf(df) / 2
    constant = mp.log(2) + half * mp.log(half) - mp.loggamma(half)
    centre = [1 + k / mp.sqrt(df) for k in (-9, -4, -1.5, 0, 1.5, 4, 9, 14)]
    points = sorted({0, *(min(u, end) for u in (*centre, *breaks) if u > 0)})
    return float(
        mp.quad(lambda u: function(u) * mp.exp(constant + (df - 1) * mp.log(u) - half * u * u), points)
    )


@pytest.mark.slow
@pytest.mark.parametrize("n", [2, 3, 7, 50, 3000, 1_000_000])
@pytest.mark.parametrize(
    ("rule", "alpha"), [("consumer_risk", 0.05), ("consumer_risk", 0.0005), ("producer_risk", 0.05)]
)
def test_the_exact_t_probability_is_within_1e_8_of_mpmath(n, rule, alpha):
    t = stats.t.isf(alpha, n - 1) * (1 if rule == "consumer_risk" else -1)
    for margin, true in [(3, 0), (5, 2), (2, 2), (0.2, 0), (4, 11), (40, 33), (900, 0), (3, 60)]:
        edges = [(margin + side * true + k) / t for side in (-1, 1) for k in (-7, 0, 7)]
        expected = over_the_sd(
            lambda u, m=margin, d=true: mp.ncdf(m - d - t * u) - mp.ncdf(-m - d + t * u),
            n - 1,
            edges,
            margin / t if t > 0 else mp.inf,
        )
        keys = {"margin": margin, "rule": rule, "alpha": alpha, "sd": math.sqrt(n)}
        assert protocol_runner.pass_probability(
            "paired_difference", n=n, true_value=true, **keys
        ) == pytest.approx(expected, abs=1e-8)


@given(st.integers(2, 10**6), st.floats(-1e6, 1e6), st.floats(1e-9, 1e9))
def test_the_exact_t_probability_is_never_nan(n, true_value, sd):
    true_value = round(true_value, 9)
    assert (
        0
        <= protocol_runner.pass_probability("mean_difference", n=n, true_value=true_value, sd=sd, margin=1)
        <= 1
    )


@pytest.mark.parametrize(
    ("t", "df", "shift"),
    [(-1.7, 20, 40), (1.5, 1, 0.3), (35, 99, 39.9), (2.1e5, 5, 2.4e5), (-8, 2, -3), (3001, 10**6, 3000)],
)
def test_the_noncentral_t(t, df, shift):
    expected = over_the_sd(lambda u: mp.ncdf(t * u - shift), df, [(shift + k) / t for k in (-7, 0, 7)])
    assert noncentral.t_tails(t, df, shift) == pytest.approx((expected, 1 - expected), abs=1e-9)


@pytest.mark.parametrize(
    ("x", "shift"), [(0.5, 0), (3, 2), (130, 100), (2100, 2000), (1e10 + 1e5, 1e10), (5, 900)]
)
def test_the_noncentral_chi2(x, shift):
    """With one degree of freedom it is the square of a shifted normal."""
    expected = float(mp.ncdf(mp.sqrt(x) - mp.sqrt(shift)) - mp.ncdf(-mp.sqrt(x) - mp.sqrt(shift)))
    assert noncentral.chi2_tails(x, 1, shift) == pytest.approx((expected, 1 - expected), abs=1e-9)


@pytest.mark.parametrize(
    ("x", "df1", "df2", "shift"), [(2, 3, 37, 0), (7, 3, 10, 20), (40, 40, 40, 1000), (900, 3, 5, 2500)]
)
def test_the_noncentral_f(x, df1, df2, shift):
    half, y = mp.mpf(shift) / 2, mp.mpf(df1 * x) / (df1 * x + df2)
    expected = sum(
        mp.exp(-half) * half**j / mp.factorial(j) * mp.betainc(df1 / 2 + j, df2 / 2, 0, y, regularized=True)
        for j in range(max(0, int(half - 8 * mp.sqrt(half))), int(half + 8 * mp.sqrt(half)) + 10)
    )
    assert noncentral.f_tails(x, df1, df2, shift)[0] == pytest.approx(float(expected), abs=1e-9)


@pytest.mark.parametrize("n", [3, 4, 5, 6, 11, 12, 40, 1000])
def test_shapiro_wilk_agrees_with_scipy(n):
    values = np.random.default_rng(n).gamma(20, size=n)
    assert normality.shapiro_wilk(values) == pytest.approx(tuple(stats.shapiro(values)), rel=1e-4)


def test_grubbs_errs_at_its_level():
    rng = np.random.default_rng(5)
    assert np.mean([normality.grubbs(rng.normal(size=10))[2] < 0.05 for _ in range(5000)]) == pytest.approx(
        0.05, abs=0.01
    )


@given(st.lists(st.integers(-4, 4), min_size=2, max_size=9).filter(any))
def test_exact_signed_ranks_count_every_sign_flip(differences):
    ranks = [rank for rank, d in zip(stats.rankdata(np.abs(differences)), differences, strict=True) if d]
    w = sum(rank for rank, d in zip(ranks, filter(None, differences), strict=True) if d > 0)
    sums = [np.dot(signs, ranks) for signs in itertools.product((0, 1), repeat=len(ranks))]
    expected = np.mean(np.array(sums) <= w), np.mean(np.array(sums) >= w)
    assert signed_rank.signed_ranks(np.array(differences)).tails("exact") == pytest.approx(expected)


@pytest.mark.parametrize("n", [7, 301, 302])
def test_hodges_lehmann_is_the_median_of_the_pairwise_sums(n):
    values = np.random.default_rng(n).integers(-(10**6), 10**6, n)
    sums = [int(a + b) for a, b in itertools.combinations_with_replacement(values, 2)]
    assert signed_rank.doubled_hodges_lehmann(values) == statistics.median(sums)


@pytest.mark.parametrize(("n", "coverage"), [(2, 0.9), (10, 0.99), (200, 0.95)])
def test_a_two_sided_tolerance_interval_covers_as_often_as_it_claims(n, coverage):
    rng, k = np.random.default_rng(n), tolerance.two_sided_factor(n, coverage, 0.95)
    mean, sd = rng.normal(0, n**-0.5, 400_000), np.sqrt(rng.chisquare(n - 1, 400_000) / (n - 1))
    covered = stats.norm.cdf(mean + k * sd) - stats.norm.cdf(mean - k * sd)
    assert np.mean(covered >= coverage) == pytest.approx(0.95, abs=0.0012)


decimals = st.lists(st.decimals(-(10**8), 10**8, places=4), min_size=2, max_size=8)


@given(decimals, st.decimals(-(10**8), 10**8, places=6))
def test_decimal_means_and_differences_are_exact(values, other):
    differences = Numbers.of(list(map(float, values))).minus(Numbers.of([float(other)]))
    assert differences.mean == statistics.mean(Fraction(value - other) for value in values)
    assert differences.sd == pytest.approx(float(statistics.stdev(values)), rel=1e-12)
