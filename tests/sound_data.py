"""How often sound data get a data warning or are refused.

`python -m tests.sound_data` prints the rate for 2,000 simulated studies, and each study that counts.
"""

import sys

from protocol_runner import InputError
from tests.statistical.sound_studies import sound_study

FULL_STUDIES, HIGHEST_RATE = 2000, 0.01


def objection_to(study):
    """Returns the study's refusal or its first data warning, or None if it has neither."""
    try:
        results = study.evaluate()
    except InputError as refusal:
        return f"refused: {refusal}"
    warnings = (warning for test in results.tests for warning in test.warnings if warning.kind == "data")
    return next((f"{warning.code}: {warning.message}" for warning in warnings), None)


def objections(count):
    """Yields a line for each of the first `count` studies that is warned about or refused."""
    for seed in range(count):
        kind, study = sound_study(seed)
        if objection := objection_to(study):
            yield f"Study {seed} ({kind}), {objection}"


def main():
    found = 0
    for line in objections(FULL_STUDIES):
        print(line, flush=True)
        found += 1
    rate = found / FULL_STUDIES
    print(f"{found} of {FULL_STUDIES:,} sound studies got a data warning or were refused: {rate:.2%}.")
    return 0 if rate < HIGHEST_RATE else 1


if __name__ == "__main__":
    sys.exit(main())
