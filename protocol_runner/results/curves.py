"""Draws a plan's power curves: the pass probability against the true value, and against the sample size."""

import math
from collections.abc import Iterator

import numpy as np

from protocol_runner.methods.exhibits import Figure, Layer, Reference
from protocol_runner.methods.families.plots import with_unit
from protocol_runner.numerics.arrays import Floats, Integers
from protocol_runner.results.model import Plan
from protocol_runner.results.planning import Planner

_MOST_CURVES = 4
_CURVE_TRIALS = 400
_AXIS = "Probability of passing"


def plan_figures(planner: Planner, plan: Plan) -> Iterator[Figure]:
    """Yields the pass probability against the true value, and against n or, for a staged test, the SD."""
    if not plan.table:
        return
    criterion, parameter = planner.test.criterion, planner.method.planned_parameter(planner.test)
    trials = planner.probabilities(plan.table[0].n, planner.true_value, _CURVE_TRIALS).trials
    note = f"Simulated, with {trials:,} studies at each point." if trials else ""
    risks = [Reference("y", 1 - criterion.beta, "1 − β"), Reference("y", float(criterion.alpha), "α")]
    sizes = list(dict.fromkeys(row.n for row in plan.table))
    values = _true_values(planner, plan)
    limits = parameter.limits or criterion.limits
    edges = [edge for edge in planner.acceptable if math.isfinite(edge)]
    edge_name = "Limit" if edges == list(limits.given.values()) else "Just acceptable"
    shown = 100 if limits.in_percent else 1
    yield Figure(
        "Against the true value",
        with_unit(f"True {parameter.label}", "%" if limits.in_percent else parameter.unit),
        _AXIS,
        [
            Layer(
                "line",
                values * shown,
                planner.probabilities(n, values, trials=_CURVE_TRIALS).values,
                f"n = {n:,}",
                series,
            )
            for series, n in enumerate(sizes[:_MOST_CURVES])
        ],
        [*risks, *(Reference("x", edge * shown, edge_name) for edge in edges)],
        note=f"{note} Only the first {_MOST_CURVES} sizes are drawn." if len(sizes) > _MOST_CURVES else note,
    )
    if planner.sizes.stages:
        sd = planner.keys["sd"] * np.linspace(0.25, 3, 23)
        layers = [
            Layer(
                "line",
                sd,
                planner.probabilities(n, planner.true_value, _CURVE_TRIALS, sd=sd).values,
                f"n = {n}",
                series,
            )
            for series, n in enumerate(sizes)
        ]
        across = f"True SD, at the true {parameter.label} {planner.keys['true_value'].text}"
        yield Figure(
            "Against the SD",
            across,
            _AXIS,
            layers,
            [Reference("x", planner.keys["sd"], "Assumed")],
            note=note,
        )
        return
    n = np.union1d(_sizes(planner, plan), plan.table[0].n)
    by_size = planner.probabilities(n, planner.true_value, trials=_CURVE_TRIALS).values
    # The table's value rests on more trials, and the curve must not contradict it.
    by_size[n == plan.table[0].n] = plan.table[0].pass_probability
    yield Figure(
        "Against the sample size",
        f"Sample size n, at the true value {planner.keys['true_value'].text}",
        _AXIS,
        [Layer("line", n, by_size)],
        [*risks, *([Reference("x", plan.n, f"n = {plan.n:,}")] if plan.n else [])],
        note=note,
    )


def _true_values(planner: Planner, plan: Plan) -> Floats:
    """Returns the true values at which the operating characteristic curve is drawn."""
    marks = [
        *(row.true_value for row in plan.table),
        *(limit for limit in planner.acceptable if math.isfinite(limit)),
        *(value.true_value for value in plan.implied if value.true_value is not None),
    ]
    padding = max((max(marks) - min(marks)) / 8, planner.typical_distance() / 2)
    scale = planner.method.scale(planner.test.options)
    low = max(min(marks) - padding, min(marks) - (min(marks) - scale.lowest) * 0.7)
    high = min(max(marks) + padding, max(marks) + (scale.highest - max(marks)) * 0.7)
    return np.linspace(low, high, 21 if plan.trials else 81)


def _sizes(planner: Planner, plan: Plan) -> Integers:
    """Returns the sample sizes at which the power curve is drawn."""
    sizes = planner.sizes
    largest = max(2 * (plan.n or 0), plan.required_n or 0, *(row.n for row in plan.table), sizes.smallest + 8)
    points = 10 if plan.trials else 200 if sizes.tooth else 40
    steps = np.linspace(
        sizes.smallest / sizes.step, max(min(largest, sizes.largest), sizes.smallest) / sizes.step, points
    )
    return np.unique(np.ceil(steps).astype(np.int64)) * sizes.step
