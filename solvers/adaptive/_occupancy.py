"""How full one link is, when the calls that it takes depend on how full it is."""

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled

_RESCALE_ABOVE = 1e150


@compiled
def recursion_weights(erlangs: Floats, sizes: Ints, circuits: int) -> Floats:
    """q(0), ..., q(C) up to a factor, when class s offers `erlangs[s, f]` at f free circuits.

    n q(n) = Σ_s b_s a_s(C − n + b_s) q(n − b_s)          (Roberts 1983)
    """
    weights = np.zeros(circuits + 1)
    weights[0] = 1.0
    first_live = 0
    for n in range(1, circuits + 1):
        for s, size in enumerate(sizes):
            if size <= n:
                weights[n] += size * erlangs[s, circuits - n + size] * weights[n - size]
        weights[n] /= n
        if weights[n] > _RESCALE_ABOVE:
            first_live = _rescale(weights, first_live, n)
    return weights


@compiled
def chain_weights(
    arrivals: Floats, needs: Ints, departures: Floats, sizes: Ints, circuits: int
) -> Floats:
    """The stationary weights of the one-dimensional chain for a link with reservation.

    With n circuits busy, calls of class s come at `arrivals[kind, s]` while `needs[kind, s]`
    circuits are free, and leave at n · `departures[s]`. A call that leaves takes n to n − b_s,
    or to 0 if that is less. The states are eliminated from the top down, within the band and
    without a subtraction (Grassmann, Taksar and Heyman 1985).
    """
    reach = min(sizes.max(), circuits)
    rates = np.zeros((circuits + 1, 2 * reach + 1))  # [n, reach + d] is the rate from n to n + d
    for n in range(circuits + 1):
        for s, size in enumerate(sizes):
            rates[n, reach - min(size, n)] += n * departures[s] if size <= reach else 0.0
            for kind in range(2):
                if circuits - n >= needs[kind, s]:
                    rates[n, reach + size] += arrivals[kind, s]
    falling = np.zeros(circuits + 1)
    for n in range(circuits, 0, -1):
        span = min(reach, n)
        for down in range(1, span + 1):
            falling[n] += rates[n, reach - down]
        for up in range(1, span + 1):
            detour = rates[n - up, reach + up] / falling[n]
            if detour > 0:
                for down in range(1, span + 1):
                    rates[n - up, reach + up - down] += detour * rates[n, reach - down]
    weights = np.zeros(circuits + 1)
    weights[0] = 1.0
    first_live = 0
    for n in range(1, circuits + 1):
        for up in range(1, min(reach, n) + 1):
            weights[n] += weights[n - up] * rates[n - up, reach + up] / falling[n]
        if weights[n] > _RESCALE_ABOVE:
            first_live = _rescale(weights, first_live, n)
    return weights


@compiled
def _rescale(weights: Floats, first_live: int, last: int) -> int:
    """Make the last weight 1, and return the first that has not underflowed."""
    factor = 1 / weights[last]
    for n in range(first_live, last + 1):
        weights[n] *= factor
    while weights[first_live] == 0:
        first_live += 1
    return first_live


@compiled
def store_free(weights: Floats, free: Floats) -> None:
    """Turn weights of 0, ..., C busy circuits into the chances of 0, ..., C free ones."""
    factor = 1 / weights.sum()
    for n in range(len(weights)):
        free[n] = weights[len(weights) - 1 - n] * factor


@compiled
def tails(free: Floats) -> tuple[Floats, Floats]:
    """[j, n]: the chances that link j has fewer than n circuits free, and n or more.

    Each is summed from its own end, so that both keep their digits when small.
    """
    links, levels = free.shape
    fewer, at_least = np.zeros((links, levels + 1)), np.zeros((links, levels + 1))
    for j in range(links):
        for n in range(levels):
            fewer[j, n + 1] = fewer[j, n] + free[j, n]
            top = levels - 1 - n
            at_least[j, top] = at_least[j, top + 1] + free[j, top]
    return fewer, at_least
