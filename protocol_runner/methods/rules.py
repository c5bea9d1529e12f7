"""Applies the three decision rules. Every verdict, critical value and planned probability comes from here."""

import math
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from protocol_runner.errors import NotEvaluable
from protocol_runner.methods.estimate import Estimate, Range, Tails
from protocol_runner.numerics.arrays import Flags, Floats, Integers, Real
from protocol_runner.numerics.decimals import as_decimal, round_half_up
from protocol_runner.numerics.roots import first_true
from protocol_runner.protocol.declarations import Parameter
from protocol_runner.protocol.model import Criterion, Rule

# A p-value that equals the risk but for its last bits, as counts can give, shows nothing.
_STRICTLY = 1 - 1e-12


def criterion_for(criterion: Criterion, parameter: Parameter, estimate: Estimate) -> Criterion:
    """Returns the criterion with the limits of one check: the estimate's own, or else the parameter's."""
    limits = estimate.limits or parameter.limits
    assert limits is not None, "a method gives limits with its parameter or with its estimate"
    return criterion if limits is criterion.limits else replace(criterion, limits=limits)


def passes(estimate: Estimate, criterion: Criterion) -> bool:
    """Returns whether an estimate meets the criterion.

    Raises NotEvaluable if a number is NaN, or if the rule needs bounds and the estimate has none.
    """
    if estimate.conforms is not None:
        return estimate.conforms
    _require_numbers(estimate.value)
    limits = criterion.limits.given
    if criterion.rule is Rule.SAMPLE_BASED:
        low, high = (compared_value(end, criterion) for end in estimate.extent or [estimate.value] * 2)
        return all(
            low >= limit.decimal if side == "lower" else high <= limit.decimal
            for side, limit in limits.items()
        )
    if estimate.tails is not None:
        tests = {side: estimate.tails(limit) for side, limit in limits.items()}
        _require_numbers(*(p for tails in tests.values() for p in tails[:2]))
        return all(side_passes(criterion, side, tails) for side, tails in tests.items())
    if estimate.bounds is None:
        raise NotEvaluable(f"this method gives no bounds, which {criterion.rule} needs")
    lower, upper = estimate.bounds(criterion.risk)
    _require_numbers(lower, upper)
    return all(_meets(criterion.rule, side, lower > limit, upper < limit) for side, limit in limits.items())


def studies_pass(criterion: Criterion, values: Floats, bounds: Callable[[float], tuple[Real, Real]]) -> Flags:
    """Returns `passes` for each of many simulated studies, none of which falls exactly on a limit."""
    if criterion.rule is Rule.SAMPLE_BASED:
        low, high = accepted_range(criterion)
        return (low <= values) & (values <= high)
    lower, upper = bounds(criterion.risk)
    sides = criterion.limits.given.items()
    return np.asarray(
        np.all([_meets(criterion.rule, side, lower > at, upper < at) for side, at in sides], axis=0)
    )


def side_passes(criterion: Criterion, side: str, tails: Tails) -> Real:
    """Returns whether one limit is met under a statistical rule, from the p-values there. Takes arrays."""
    risk = criterion.risk * _STRICTLY
    return _meets(criterion.rule, side, tails.above < risk, tails.below < risk)


def _meets(rule: Rule, side: str, shown_above: Real, shown_below: Real) -> Real:
    """Returns whether one limit is met, given what the data show about it.

    The consumer's rule asks for proof of being inside; the producer's, for no proof of being outside.
    """
    shown_inside, shown_outside = (
        (shown_above, shown_below) if side == "lower" else (shown_below, shown_above)
    )
    return shown_inside if rule is Rule.CONSUMER_RISK else np.logical_not(shown_outside)


def _require_numbers(*values: float) -> None:
    if any(map(math.isnan, values)):
        raise NotEvaluable("the calculation gives no number for these data")


def compared_value(value: float, criterion: Criterion) -> Decimal:
    """Returns the decimal that `sample_based` holds against the limits, rounded as the criterion says."""
    exact = as_decimal(value)
    return (
        exact if criterion.places is None or exact.is_infinite() else round_half_up(exact, criterion.places)
    )


def accepted_range(criterion: Criterion) -> Range:
    """Returns the limits, moved to the edges of what rounding lets through."""
    limits, decimals = criterion.limits, criterion.places
    if decimals is None:
        return limits.low, limits.high
    step = Decimal(1).scaleb(-decimals)
    return (
        -math.inf
        if limits.lower is None
        else float(step * math.ceil(limits.lower.decimal / step) - step / 2),
        math.inf
        if limits.upper is None
        else float(step * math.floor(limits.upper.decimal / step) + step / 2),
    )


def lower_level(criterion: Criterion) -> float:
    """Returns the level q for which a statistic passes the lower limit above its q quantile there."""
    return {Rule.CONSUMER_RISK: 1 - criterion.risk, Rule.PRODUCER_RISK: criterion.risk}.get(
        criterion.rule, 0.5
    )


def critical_range(
    criterion: Criterion,
    quantile: Callable[[float, float], Real],
    statistic_at: Callable[[float], Real] = float,
    increasing: bool = True,
) -> tuple[Real, Real]:
    """Returns the critical values between which a continuous statistic passes.

    `quantile(q, true_value)` is its distribution, and `statistic_at(value)` is what it is when the
    estimate has that value.
    """
    level = lower_level(criterion) if increasing else 1 - lower_level(criterion)

    def edge(limit: float, q: float) -> Real:
        if math.isinf(limit):
            return limit if increasing else -limit
        return statistic_at(limit) if criterion.rule is Rule.SAMPLE_BASED else quantile(q, limit)

    low, high = accepted_range(criterion)
    edges = edge(low, level), edge(high, 1 - level)
    return edges if increasing else edges[::-1]


def count_passes(criterion: Criterion, side: str, estimate: Real, tails: Callable[[float], Tails]) -> Real:
    """Returns whether one limit is met under any rule, for whole arrays of possible outcomes."""
    if criterion.rule is not Rule.SAMPLE_BASED:
        return side_passes(criterion, side, tails(criterion.limits.given[side]))
    edge = accepted_range(criterion)[side == "upper"]
    inward = (estimate - edge) * (1 if side == "lower" else -1)
    on_the_edge = np.abs(inward) <= 1e-13 * (abs(edge) or 1e-3)
    # Rounding half up takes a value on the edge away from zero.
    edge_passes = criterion.decimals is None or (edge > 0) == (side == "lower")
    return np.where(on_the_edge, edge_passes, inward > 0)


def passing_counts(
    criterion: Criterion,
    estimate: Callable[[Integers], Real],
    tails: Callable[[Integers, float], Tails],
    most: Real,
) -> tuple[Real, Real]:
    """Returns the first and last of the counts 0..most that pass. The estimate must grow with the count."""

    def meets(side: str, count: Integers) -> Real:
        return count_passes(criterion, side, estimate(count), lambda limit: tails(count, limit))

    first, last = np.zeros_like(most), np.asarray(most)
    if criterion.limits.lower is not None:
        first = first_true(lambda count: meets("lower", count), 0, most)
    if criterion.limits.upper is not None:
        last = first_true(lambda count: np.logical_not(meets("upper", count)), 0, most) - 1
    return first, last
