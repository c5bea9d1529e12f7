"""Formulas against exact arithmetic."""

import decimal
import math
import random
import statistics
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import statsmodels.api as sm

from protocol_runner import InputError
from tests.unit.formulas.studies import cells, result, study, values

ROWS = 12
OPERATIONS = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": lambda a, b: a / b,
}
COMPARISONS = {"<": Fraction.__lt__, "<=": Fraction.__le__, "=": Fraction.__eq__, "<>": Fraction.__ne__}
SUMMARIES = {"mean": statistics.mean, "median": statistics.median, "min": min, "max": max, "sum": sum}


def half_up(value, decimals):
    return (1 if value > 0 else -1) * Fraction(
        math.floor(abs(value) * 10**decimals + Fraction(1, 2)), 10**decimals
    )


def random_formula(rng, columns, depth):
    """Its text, and its exact value in each row. Few digits make ties frequent."""
    if depth == 0:
        name = rng.choice([*columns, *columns, "3", "0.5", "1.005", "7", "0.1"])
        return name, columns.get(name) or [Fraction(name)] * ROWS
    (a, first), (b, second) = (random_formula(rng, columns, rng.randrange(depth)) for _ in range(2))
    match rng.choice([*OPERATIONS, *OPERATIONS, "round", "abs", "^", "if", "summary", "undo"]):
        case "round":
            decimals = rng.randrange(3)
            return f"round({a}, {decimals})", [half_up(value, decimals) for value in first]
        case "abs":
            return f"abs({a})", list(map(abs, first))
        case "^":
            power = rng.choice([2, 3, -1])
            return f"(({a})^{power})", [value**power for value in first]
        case "if":
            sign = rng.choice(list(COMPARISONS))
            chosen = [x if COMPARISONS[sign](x, y) else y + 1 for x, y in zip(first, second, strict=True)]
            return f"if({a} + 0 {sign} {b} + 0, {a}, {b} + 1)", chosen
        case "summary":
            name = rng.choice(list(SUMMARIES))
            terms = [x + y for x, y in zip(first, columns["A"], strict=True)]
            return f"{name}({a} + A)", [SUMMARIES[name](terms)] * ROWS
        case "undo":
            return f"({a} / 7 * 7 + 100000 - 100000)", first
        case sign:
            return f"({a} {sign} {b})", list(map(OPERATIONS[sign], first, second))


@pytest.mark.parametrize("seed", range(6))
def test_random_formulas_give_the_float_nearest_to_the_exact_value(seed):
    rng, tried = random.Random(seed), 0
    while tried < 40:
        typed = {name: [f"{rng.randint(-2000, 2000) / 200:.3f}" for _ in range(ROWS)] for name in "ABC"}
        try:
            text, exact = random_formula(rng, {n: list(map(Fraction, t)) for n, t in typed.items()}, 4)
        except ZeroDivisionError:
            continue
        tried += 1
        table = "A,B,C\n" + "".join(",".join(row) + "\n" for row in zip(*typed.values(), strict=True))
        found = values(f"={text} + 0 * A", table, source={"summary_rows": "none"})
        assert found == list(map(float, exact)), text


@pytest.mark.parametrize("seed", range(3))
def test_roots_and_logarithms_agree_with_decimal(seed):
    rng = random.Random(seed)
    typed = [f"{rng.uniform(0.01, 90):.4f}" for _ in range(30)]
    functions = {
        "sqrt(A)": Decimal.sqrt,
        "exp(A / 10)": lambda a: (a / 10).exp(),
        "ln(A)": Decimal.ln,
        "log10(A)": Decimal.log10,
        "A^0.37": lambda a: a ** Decimal("0.37"),
    }
    with decimal.localcontext(prec=50):
        for text, function in functions.items():
            exact = [float(function(Decimal(a))) for a in typed]
            assert values(f"={text}", "A\n" + "\n".join(typed)) == pytest.approx(exact, rel=2e-14), text


@pytest.mark.parametrize(
    ("formula", "exact"),
    [
        ("round(1.005 * 3 / 3, 2)", "1.01"),
        ("round(-2.5, 0)", "-3"),
        ("round(1.00499999999999999, 2)", "1"),
        ("round(1250, -2)", "1300"),
        ("A - 100", "0.1"),
        ("1e15 + 0.3 - 1e15", "0.3"),
        ("0.1 + 0.2 = 0.3", "yes"),
        ("4 / 6 >= 2 / 3", "yes"),
        ("1 / 3 > 0.333333333333333333", "yes"),
        ("sqrt(2)^2 = 2", "yes"),
        ("log10(2e6) - log10(2e3) >= 3", "yes"),
        ("exp(ln(A)) - 100 = 0.1", "yes"),
        ("1000^(1 / 3) = 10", "yes"),
        ("2^-2 + 15%", "0.4"),
        ("2 + 3 * 4 - 6 / 2 / 3", "13"),
        ("not 1 > 2 and (1 > 2 OR 1 ≤ 2)", "yes"),
        ('IF(A > 100, "high", "low")', "high"),
    ],
)
def test_edges_are_those_of_decimal_arithmetic(formula, exact):
    assert cells(f"={formula}", "A\n100.1\n") == [exact]


def test_a_difference_meets_a_limit_that_it_equals():
    assert (
        result("=A - 100", "A\n100.1\n", "method: each_result, sample: R, limits: {lower: 0.1}").verdict
        == "pass"
    )


def test_summaries_by_group_agree_with_other_software():
    rng = np.random.default_rng(3)
    x, group = np.tile([1.0, 2, 5, 20, 50, 100], 3), np.repeat([1, 2, 3], 6)
    y = (0.4 + group * x * rng.normal(1, 0.03, 18)).round(3)
    table = "G,X,Y\n" + "".join(f"{g},{a},{b}\n" for g, a, b in zip(group, x, y, strict=True))
    fits = [sm.WLS(y[group == g], sm.add_constant(x[:6]), 1 / x[:6] ** 2).fit().params for g in (1, 2, 3)]
    expected = {
        "slope(Y, X, X > 0, 1 / X^2)": [fit[1] for fit in fits],
        "intercept(Y, X, 1 / X^2)": [fit[0] for fit in fits],
        "slope(Y, X, X < 100)": [np.polyfit(x[:5], y[group == g][:5], 1)[0] for g in (1, 2, 3)],
        "sd(Y)": [statistics.stdev(y[group == g]) for g in (1, 2, 3)],
        "cv(Y)": [statistics.stdev(y[group == g]) / statistics.mean(y[group == g]) for g in (1, 2, 3)],
        "count(Y, X > 4)": [4] * 3,
        "only(Y, X = 5)": y[x == 5],
        "sum(Y, X > 500)": [0] * 3,
        "max(abs(Y - mean(Y)))": [np.abs(y[group == g] - y[group == g].mean()).max() for g in (1, 2, 3)],
    }
    for formula, each in expected.items():
        found = values({"formula": f"={formula}", "by": ["G"]}, table)
        assert found == pytest.approx(np.repeat(each, 6), rel=1e-12), formula


PIECES = [
    *(
        "A",
        "[B c]",
        "K",
        "o.X",
        "d.A",
        "T",
        "1",
        "0",
        "2.5",
        "15%",
        "1e59",
        '"a"',
        '""',
        "(",
        ")",
        ",",
        ", ",
        ".",
    ),
    *(
        "+",
        "-",
        "*",
        "/",
        "^",
        "=",
        "<",
        ">=",
        "<>",
        " and ",
        " or ",
        "not ",
        "[",
        "]",
        '"',
        ";",
        "%",
        "é",
        "\\",
    ),
    *(
        f"{name}("
        for name in ("if", "round", "ln", "sqrt", "exp", "mean", "sd", "only", "count", "slope", "cv")
    ),
]
SOUND = [
    "=if(A > 1, ln(A), mean(o.X, o.X > 0))",
    '=slope(A, [B c], T = "a", 1 / A^2)',
    "=round(K / sd(A), 2)",
    "=only(T, A = 2)",
]


@pytest.mark.parametrize("seed", range(4))
def test_no_formula_ends_in_a_traceback_or_in_nan(seed):
    rng, evaluated = random.Random(seed), 0
    for _ in range(150):
        text = rng.choice(SOUND) if rng.random() < 0.6 else "="
        for _ in range(rng.randint(1, 2 if text[1:] else 8)):
            at = rng.randint(1, len(text))
            text = text[:at] + rng.choice(PIECES) + text[at + rng.randrange(3) :]
        table = "T,A,B c\na,2,1\na,0,<3\nb,,4\na,-1.5,2\n"
        try:
            found = study(text, table, constants="K: 2", o="X\n1\n2\n").tests[0]
        except InputError as error:
            assert all(problem.line or "more" in problem.message for problem in error.problems), text  # noqa: PT017
            continue
        evaluated += 1
        assert all(math.isfinite(check.estimate) for check in found.checks if not check.reason), text
    assert evaluated > 0
