"""What the two approximations return."""

from dataclasses import dataclass

import numpy as np

from solvers._arrays import Floats
from solvers.adaptive._problem import FIRST, Layout


@dataclass(frozen=True)
class Solution:
    """An approximation's answer, with the state of the links and routes behind it."""

    blocking: Floats
    """[pair, class]: the share of calls lost."""
    route_shares: Floats
    """[route, class]: the share of its pair's calls that a route carries."""
    link_blocking: Floats
    """[link, class]: the chance that the link would refuse a call on its first route."""
    utilisation: Floats
    """[link]: the mean share of its circuits that are busy."""
    occupancy: tuple[Floats, ...]
    """[link]: the probability that 0, 1, ..., C circuits are busy."""
    converged: bool
    iterations: int


def solution(
    net: Layout, free: Floats, blocking: Floats, shares: Floats, converged: bool, iterations: int
) -> Solution:
    """Fill in the links' figures from `free[j, n]`, the chance of n free circuits on link j."""
    occupancy = tuple(free[j, circuits::-1] for j, circuits in enumerate(net.capacities))
    busy = np.array([chances @ np.arange(len(chances)) for chances in occupancy])
    refusing = np.column_stack([free[:, :need].sum(axis=1) for need in net.needs[FIRST]])
    return Solution(
        np.minimum(blocking, 1),
        np.minimum(shares, 1),
        np.minimum(refusing, 1),
        np.minimum(busy / np.maximum(net.capacities, 1), 1),
        occupancy,
        converged,
        iterations,
    )
