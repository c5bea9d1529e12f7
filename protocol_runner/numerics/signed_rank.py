"""Computes Wilcoxon's signed-rank statistic on whole numbers, so that ties and zeros are exact.

Zeros are ranked and then left out of the sum, as in NCSS, chapter 202, "Paired T-Test for Equivalence",
section Wilcoxon Signed-Rank Test.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from protocol_runner.numerics import central
from protocol_runner.numerics.arrays import Floats, Integers, floats
from protocol_runner.numerics.roots import first_true


@dataclass(frozen=True, eq=False)
class SignedRanks:
    """Holds the sum W of the positive ranks, its mean and SD under the null hypothesis, and the ties."""

    w: float
    mean: float
    sd: float
    zeros: int
    tie_sets: int
    multiplicity: float
    doubled_ranks: Integers

    def tails(self, p_method: str) -> tuple[float, float]:
        """Returns P(W ≤ w) and P(W ≥ w): exact, or normal with or without continuity correction."""
        if self.sd == 0:
            return 1.0, 1.0
        if p_method == "exact":
            chances, at = _sign_flips(tuple(self.doubled_ranks.tolist())), round(2 * self.w)
            return float(chances[: at + 1].sum()), float(chances[at:].sum())
        correction = 0.5 if p_method == "normal_corrected" else 0.0
        return (
            float(central.normal_cdf((self.w - self.mean + correction) / self.sd)),
            float(central.normal_cdf((self.mean - self.w + correction) / self.sd)),
        )


def signed_ranks(differences: Integers) -> SignedRanks:
    """Returns the signed-rank statistic of the differences. Ties get their mean rank."""
    sizes, which, counts = np.unique(np.abs(differences), return_inverse=True, return_counts=True)
    doubled = 2 * np.cumsum(counts) - counts + 1
    signed = sizes != 0
    ranks = np.repeat(doubled[signed], counts[signed])
    tied = counts[signed].astype(np.float64)
    return SignedRanks(
        w=float(doubled[which][differences > 0].sum()) / 2,
        mean=float(ranks.sum()) / 4,
        sd=math.sqrt(float((ranks.astype(np.float64) ** 2).sum())) / 4,
        zeros=len(differences) - len(ranks),
        tie_sets=int((counts > 1).sum()),
        multiplicity=float((tied**3 - tied).sum()),
        doubled_ranks=ranks,
    )


def untied_tails(studies: Floats, p_method: str) -> tuple[Floats, Floats]:
    """Returns P(W ≤ w) and P(W ≥ w) for each row of differences that have no ties and no zeros."""
    n = studies.shape[1]
    is_positive = np.take_along_axis(studies, np.argsort(np.abs(studies)), axis=1) > 0
    sums, which = np.unique(is_positive @ np.arange(1, n + 1), return_inverse=True)
    untied = signed_ranks(np.arange(1, n + 1))
    at_most, at_least = floats([replace(untied, w=float(w)).tails(p_method) for w in sums]).T
    return at_most[which], at_least[which]


@lru_cache(maxsize=32)
def _sign_flips(doubled_ranks: tuple[int, ...]) -> Floats:
    """Returns the exact distribution of 2·W over all assignments of signs to these ranks."""
    chances = np.zeros(sum(doubled_ranks) + 1)
    chances[0] = 1.0
    for rank in doubled_ranks:
        chances[rank:] = chances[rank:] + chances[:-rank]
        chances /= 2
    return chances


def doubled_hodges_lehmann(differences: Integers) -> float:
    """Returns twice the Hodges–Lehmann estimate: the median of all sums dᵢ + dⱼ with i ≤ j.

    That of a large sample is found without listing the sums.
    """
    if len(differences) <= 300:
        first, second = np.triu_indices(len(differences))
        return float(np.median(differences[first] + differences[second]))
    ordered = np.sort(differences)
    positions = np.arange(len(ordered))
    total = len(ordered) * (len(ordered) + 1) // 2

    def ranked(rank: int) -> int:
        def reaches(value: Integers) -> bool:
            partners = np.searchsorted(ordered, value - ordered, side="right") - positions
            return int(np.maximum(partners, 0).sum()) >= rank

        return int(first_true(reaches, 2 * ordered[0], 2 * ordered[-1]))

    return (ranked((total + 1) // 2) + ranked(total // 2 + 1)) / 2
