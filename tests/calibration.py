"""The calibration study: how often each method errs when the truth is exactly at a limit.

`python -m tests.calibration` runs it in full and prints the manual's table.
"""

import math
import sys
import zlib
from concurrent.futures import ProcessPoolExecutor

from tests.scenarios import APPROXIMATE, CAUTIOUS, COUNTS, LOPSIDED, SCENARIOS

RISK = 0.05
FULL_TRIALS = 20_000
CELLS = [(rule, side) for rule in ("consumer_risk", "producer_risk") for side in ("lower", "upper")]


def error_rate(scenario, rule, side, trials):
    """Wrong passes under the consumer's rule, and wrong failures under the producer's."""
    limit = scenario.limits[side == "upper"]
    true_value = scenario.edges[side == "upper"]
    seed = zlib.crc32(f"{scenario.name} {rule} {side}".encode())
    passing = scenario.pass_rate(scenario.test(rule, **{side: limit}), true_value, trials, seed)
    return passing if rule == "consumer_risk" else 1 - passing


def holds_its_risk(scenario, rate, trials):
    allowed = {APPROXIMATE: 0.015, LOPSIDED: 0.03}.get(scenario.kind, 0)
    slack = 3.5 * math.sqrt(RISK * (1 - RISK) / trials) + allowed
    return rate <= RISK + slack and (scenario.kind in (COUNTS, CAUTIOUS, LOPSIDED) or rate >= RISK - slack)


def _row(index):
    scenario = SCENARIOS[index]
    return [
        error_rate(scenario, rule, side, FULL_TRIALS) if (rule, side) in scenario.cells else None
        for rule, side in CELLS
    ]


def main(names):
    """Of all methods, or of those named."""
    chosen = [index for index, s in enumerate(SCENARIOS) if not names or s.name.startswith(tuple(names))]
    print("| Method | Kind | n | α, lower | α, upper | β, lower | β, upper |\n|---|---|---|---|---|---|---|")
    sound = True
    with ProcessPoolExecutor() as pool:
        for index, rates in zip(chosen, pool.map(_row, chosen), strict=True):
            scenario = SCENARIOS[index]
            cells = " | ".join("–" if rate is None else f"{rate:.3f}" for rate in rates)
            print(f"| {scenario.name} | {scenario.kind} | {scenario.n} | {cells} |", flush=True)
            sound &= all(rate is None or holds_its_risk(scenario, rate, FULL_TRIALS) for rate in rates)
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
