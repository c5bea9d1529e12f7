"""Exact probabilities against a loop over scipy.integrate.quad, and the cost of a sample-size search."""

import math
import sys
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import print_heading, report
from scipy import integrate, special, stats

import protocol_runner

DESIGNS = 10_000
ACCURACY = 1e-8


def with_scipy_stats(u: float, low: float, high: float, t: float, df: int) -> float:
    """The integrand as it is usually written."""
    inside = stats.norm.cdf(high - t * u) - stats.norm.cdf(low + t * u)
    return float(inside * stats.chi.pdf(u, df, scale=1 / math.sqrt(df)))


def with_math(u: float, low: float, high: float, t: float, df: int) -> float:
    """The same, as lean as Python allows."""
    inside = math.erf((high - t * u) / math.sqrt(2)) - math.erf((low + t * u) / math.sqrt(2))
    half = df / 2
    return inside * math.exp(
        half * math.log(half) - math.lgamma(half) + (df - 1) * math.log(u) - half * u * u
    )


def by_quad(integrand: Callable[..., float], n: int, true_value: float, sd: float) -> float:
    df, se = 2 * n - 2, sd * math.sqrt(2 / n)
    t, low, high = float(special.stdtrit(df, 0.95)), (-1 - true_value) / se, (1 - true_value) / se
    start, end = max(0, 1 - 7 / math.sqrt(df)), min(1 + 7 / math.sqrt(df), (high - low) / (2 * t))
    if start >= end:
        return 0.0
    return float(integrate.quad(integrand, start, end, (low, high, t, df), epsabs=ACCURACY, epsrel=0)[0])


def probabilities() -> None:
    random = np.random.default_rng(1)
    n, true_value, sd = (
        random.integers(2, 200, DESIGNS),
        random.uniform(-1.2, 1.2, DESIGNS),
        random.uniform(0.2, 3, DESIGNS),
    )
    ours = partial(
        protocol_runner.pass_probability, "mean_difference", n=n, true_value=true_value, sd=sd, margin=1
    )
    values, seconds = ours(), min(timeit.repeat(ours, number=1, repeat=20))
    designs = list(zip(n.tolist(), true_value.tolist(), sd.tolist(), strict=True))
    for name, integrand in (("`math`", with_math), ("`scipy.stats`", with_scipy_stats))[
        : 1 if "--quick" in sys.argv else 2
    ]:
        start = timeit.default_timer()
        theirs = [by_quad(integrand, *design) for design in designs]
        taken = timeit.default_timer() - start
        detail = (
            f"{seconds * 1000:.0f} ms against {taken:.2f} s; "
            f"they agree within {np.abs(values - theirs).max():.0e}"
        )
        report(
            f"{DESIGNS:,} probabilities, speed-up over `quad` with a {name} integrand",
            taken / seconds,
            50,
            detail,
            at_least=True,
        )


def search() -> None:
    """With unequal groups, since for equal ones a guess spares a small n any search."""
    found = []
    for sd in (2, 2000):
        required = partial(
            protocol_runner.required_n, "mean_difference", true_value=0, sd=sd, margin=1, allocation=2
        )
        found.append((required(), min(timeit.repeat(required, number=1, repeat=20))))
    (small, quick), (large, slow) = found
    detail = (
        f"n = {large:,} in {slow * 1000:.0f} ms, n = {small} in {quick * 1000:.0f} ms; "
        "the goal is the ratio of log n"
    )
    report(
        "Time of a search for a huge n, over a small one, with unequal groups",
        slow / quick,
        round(math.log(large) / math.log(small), 1),
        detail,
    )


if __name__ == "__main__":
    print_heading()
    probabilities()
    search()
