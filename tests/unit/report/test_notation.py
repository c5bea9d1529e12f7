import itertools
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from protocol_runner.report.charts.axes import numeric_axis, text_width
from protocol_runner.report.text.notation import Notation, fixed, p_value, probability
from tests.helpers import check_of


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (fixed(-0.001, 2), "0.00"),
        (fixed(101.55, 1), "101.6"),
        (fixed(6.2412e-7, 9), "6.24e−7"),
        (fixed(float("-inf"), 2), "−∞"),
        (p_value(0.0), "< 0.0001"),
        (p_value(0.049996), "0.049996"),
        (probability(0.899994, (0.9,)), "0.89999"),
    ],
)
def test_numbers(written, expected):
    assert written == expected


@given(st.integers(3, 11), st.sampled_from([-1, 1]))
def test_a_printed_comparison_never_contradicts_the_verdict(places, side):
    mean = 2 + side * Decimal(10) ** -places
    check = check_of(
        f"method: mean, sample: {{n: 4, mean: {mean}, sd: 9}}, limits: {{upper: 2}}, rule: sample_based"
    )
    assert Decimal(Notation.of(check).number(check.estimate)).compare(2) == side


@given(st.floats(-1, 1), st.integers(-12, 12), st.integers(-9, 1), st.floats(1, 10))
def test_an_axis_has_distinct_ticks_that_do_not_collide(start, size, narrowness, span):
    low = round(start, 3) * 10.0**size
    axis = numeric_axis(low, low + span * 10.0 ** (size + narrowness), 260)
    assert len(set(axis.ticks.values())) == len(axis.ticks) >= 2
    for (first, left), (second, right) in itertools.pairwise(axis.ticks.items()):
        assert (
            axis.position(second, 0, 260) - axis.position(first, 0, 260)
            > (text_width(left) + text_width(right)) / 2
        )
    assert [float(label.replace("−", "-")) for label in axis.ticks.values()] == pytest.approx(
        list(axis.ticks), rel=1e-12, abs=0
    )


def test_an_axis_has_two_ticks_however_short_it_is():
    random = np.random.default_rng(1)
    for low, span, length in random.uniform([-200, 0.01, 30], [200, 50, 300], (500, 3)):
        axis = numeric_axis(low, low + span, length, vertical=length < 100)
        assert len([tick for tick in axis.ticks if axis.low <= tick <= axis.high]) >= 2
