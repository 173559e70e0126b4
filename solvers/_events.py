"""What the simulators' compiled loops share: a heap of timed events, and a weighted choice."""

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled, hot


@hot
def push(times: Floats, items: Ints, size: int, time: float, item: int) -> None:
    """Add an event to a heap that holds `size` of them. The earliest is at index 0."""
    child = size
    while child > 0:
        parent = (child - 1) >> 1
        if times[parent] <= time:
            break
        times[child], items[child] = times[parent], items[parent]
        child = parent
    times[child], items[child] = time, item


@hot
def replace_earliest(times: Floats, items: Ints, size: int, time: float, item: int) -> None:
    """Drop the earliest event of a heap that holds `size` of them, and add another."""
    parent, child = 0, 1
    while child < size:
        if child + 1 < size:
            child += int(times[child + 1] < times[child])
        if time <= times[child]:
            break
        times[parent], items[parent] = times[child], items[child]
        parent, child = child, 2 * child + 1
    times[parent], items[parent] = time, item


@hot
def pop(times: Floats, items: Ints, size: int) -> int:
    """Remove the earliest event of a heap that holds `size` of them, and return its item."""
    earliest = items[0]
    replace_earliest(times, items, size - 1, times[size - 1], items[size - 1])
    return earliest


@compiled
def alias_table(weights: Floats) -> tuple[Floats, Ints]:
    """Prepare `choose` for these weights, not all zero (Walker's method, in Vose's form)."""
    keep = weights / weights.sum() * len(weights)
    alias = np.full(len(weights), np.argmax(weights))
    small = [i for i in range(len(keep)) if keep[i] < 1]
    large = [i for i in range(len(keep)) if keep[i] >= 1]
    while small and large:
        taker, giver = small.pop(), large[-1]
        alias[taker] = giver
        keep[giver] -= 1 - keep[taker]
        if keep[giver] < 1:
            small.append(large.pop())
    return keep, alias


@hot
def choose(keep: Floats, alias: Ints, uniform: float) -> int:
    """Turn one uniform number in [0, 1) into an index, in proportion to the weights, in O(1)."""
    spot = uniform * len(keep)
    index = min(int(spot), len(keep) - 1)
    other = alias[np.uint32(index)]  # read either way, which spares a branch that is a coin toss
    return index if spot - index < keep[np.uint32(index)] else other
