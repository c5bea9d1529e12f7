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
    """Stands in for scipy.special, and imports it when a function is first asked for."""

    def __getattr__(self, name: str) -> Any:
        import scipy.special

        function = getattr(scipy.special, name)
        setattr(self, name, function)
        return function


special = _Special()


def floats(values: Real) -> Floats:
    """Returns the values as an array of 64-bit floats."""
    return np.asarray(values, dtype=np.float64)
