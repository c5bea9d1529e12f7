"""Refuses data that cannot support a verdict."""

from protocol_runner.data.samples import Sample
from protocol_runner.errors import NoSpread, NotEvaluable
from protocol_runner.text import counted


def require_size(sample: Sample, least: int, noun: str = "result") -> None:
    """Refuses fewer than `least` results: with NoSpread, or with NotEvaluable if there are none."""
    if sample.n < least:
        raise (NoSpread if sample.n else NotEvaluable)(
            f"too few results: {sample.label} has {counted(sample.n, noun)}, "
            f"and this method needs at least {least}"
        )


def require_spread(sample: Sample, least: int = 2) -> Sample:
    """Returns the sample. Refuses one with fewer than `least` results, or whose results are all equal."""
    require_size(sample, least)
    if not sample.has_spread:
        raise NoSpread(
            f"there is no spread in {sample.label}: all {sample.n} values are the same, so their uncertainty "
            "cannot be estimated; check that this is the right column, and use results with more decimals"
        )
    return sample


def require_positive(sample: Sample, why: str, zero_allowed: bool = False) -> None:
    """Refuses a sample with a value below zero, or at zero unless allowed, and names the first."""
    values = sample.values
    if (faulty := values < 0 if zero_allowed else values <= 0).any():
        index = int(faulty.argmax())
        raise NotEvaluable(
            f"{sample.label} has {values[index]:.15g} in {sample.whereabouts(index)}, but {why}"
        )
