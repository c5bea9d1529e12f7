"""Array types, and SciPy's special functions, imported on first use so that `check` stays quick."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.signedinteger[Any]]
Flags: TypeAlias = NDArray[np.bool_]
# A number or an array of numbers. Functions that take it broadcast, and return the same.
Real: TypeAlias = Any


class _Special:
    def __getattr__(self, name: str) -> Any:
        import scipy.special

        function = getattr(scipy.special, name)
        setattr(self, name, function)
        return function


special = _Special()


def floats(values: Real) -> Floats:
    return np.asarray(values, dtype=np.float64)
