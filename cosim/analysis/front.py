"""The trade-off between a cost and a benefit."""

import numpy as np
from numpy.typing import NDArray


def on_front(cost: NDArray[np.float64], benefit: NDArray[np.float64]) -> NDArray[np.bool_]:
    """True for each point that gives more than every other that costs as much or less. Of equals, the first."""
    order = np.lexsort((-benefit, np.round(cost, 6)))
    best_before = np.maximum.accumulate(np.append(-np.inf, benefit[order]))[:-1]
    chosen = np.zeros(len(cost), bool)
    chosen[order] = benefit[order] > best_before
    return chosen
