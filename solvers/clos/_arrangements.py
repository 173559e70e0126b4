"""How the free units of a direction can lie on its links (equations 5 and 6)."""

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled


@compiled
def arrangements(links: int, most: int) -> Floats:
    """F(x, v, f, 0) for x = 0, ..., v f: the ways to lay x units on v links, f at most on each.

    Equation 6 is an alternating sum, which cancels in floating point. These are the same
    numbers, the coefficients of (1 + z + ... + z^f)^v, built one link at a time. Only the rising
    half is summed, where no digits are lost; the other half is its mirror image.
    """
    ways, fewer = np.zeros(links * most + 1), np.zeros(links * most + 1)
    ways[0] = 1.0
    for link in range(1, links + 1):
        ways, fewer = fewer, ways
        top, window = link * most, 0.0
        for x in range(top // 2 + 1):
            window += fewer[x] - (fewer[x - most - 1] if x > most else 0.0)
            ways[x] = ways[top - x] = window
    return ways


def no_room(links: int, capacity: int, sizes: Ints) -> Floats:
    """1 − σ(n), for each size t and n busy units: the chance that no link has t units free.

    1 − σ(n) = F(V − n, v, t − 1, 0) / F(V − n, v, f, 0)
    """
    every = arrangements(links, capacity)
    chance = np.zeros((len(sizes), len(every)))
    for by_free_units, size in zip(chance[:, ::-1], sizes, strict=True):
        tight = arrangements(links, min(int(size) - 1, capacity))
        by_free_units[: len(tight)] = np.minimum(tight / every[: len(tight)], 1)
    return chance
