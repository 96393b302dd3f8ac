"""What tells structured instances from uniform ones (López-Ibáñez 2004, section 2.1.2)."""

import numpy as np
from numpy.typing import ArrayLike

from moaco_core import numeric


def dominance(matrix: ArrayLike) -> float:
    """The entries' standard deviation as a percentage of their mean; 0 if they are all equal."""
    entries = numeric(matrix, "the matrix").ravel()
    if not entries.size or entries.min() == entries.max():
        return 0.0
    mean = entries.mean()
    # The thesis's formula divides by n^2 - 1, but its instances' stated figures divide by n^2.
    return float(100 * entries.std() / mean) if mean else np.inf


def sparsity(matrix: ArrayLike) -> float:
    """The share of the entries that are zero."""
    return float((numeric(matrix, "the matrix") == 0).mean())
