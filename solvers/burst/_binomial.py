"""How many bursts are under way. Sources ignore the switch, so the number is binomial."""

import numpy as np

from solvers._arrays import Floats
from solvers._compiled import compiled

_NEGLIGIBLE = 1e-22
# Weights start near the top of a float's range, so that the tail has all of it to fall through.
_PEAK = 1e280
_FLOOR = 1e-300


@compiled
def bursts_under_way(rho: float, channels: int, sources: int) -> tuple[int, Floats]:
    """The least number of bursts that matters, and weights for it and the numbers above it.

    Weights are probabilities up to a factor. The upper tail is where work is lost, so it is
    followed until it is negligible beside the first loss, however rare that is.
    """
    mode = min(int((sources + 1) * (rho / (1 + rho))), sources)
    weights = [_PEAK]
    least = mode
    while least > 0 and weights[-1] > _NEGLIGIBLE * _PEAK:
        weights.append(weights[-1] * (least / ((sources - least + 1) * rho)))
        least -= 1
    weights.reverse()

    first_loss = _PEAK if mode > channels else 0.0
    for n in range(mode + 1, sources + 1):
        weight = weights[-1] * ((sources - n + 1) * rho / n)
        if weight < max(_NEGLIGIBLE * first_loss, _FLOOR):
            break
        weights.append(weight)
        if n == channels + 1:
            first_loss = weight
    return least, np.array(weights)
