"""The compiled loop that carries calls through the fabric."""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import hot
from solvers._durations import duration, remainder
from solvers._events import pop, push
from solvers.clos._classes import Traffic

# The four ranks of links, and the columns of the counts.
INPUT, FIRST, SECOND, OUTPUT = range(4)
OFFERED, EXTERNAL, INTERNAL = range(3)
IN_SERVICE, SEEDING = range(2)


class Fabric(NamedTuple):
    """All that changes in one replication."""

    busy: Ints
    """Units on each link: [INPUT, switch, input], [FIRST, switch, middle], [SECOND, last,
    middle] and [OUTPUT, direction, last], so that every choice runs along a row."""
    occupied: Ints
    """Busy units, by direction."""
    callers: Ints
    """Idle Engset sources, or Pascal sources plus their calls, by class and direction. The last
    column is their sum."""
    rates: Floats
    """Calls in a unit of time, by class, over all directions."""
    ends: Floats
    calls: Ints
    """With `ends`, the heap of the calls in service. Each is its area and its path, packed."""
    clock: Floats
    numbers: Ints
    """At IN_SERVICE the heap's size; at SEEDING the calls still to be offered at time zero."""
    counts: Ints
    """OFFERED, EXTERNAL and INTERNAL calls, by class."""
    changed: Floats
    dwell: Floats
    """The time that directions spent at each occupancy, until each one `changed` last."""
    candidates: Ints
    """Scratch space for a choice among links."""
    lost: Ints
    """The area, first switch, input, last switch and direction of the call that stopped a run."""


@hot
def offer_calls(
    fabric: Fabric,
    traffic: Traffic,
    limited_inputs: bool,
    distribution: int,
    rng: np.random.Generator,
    arrivals: int,
    stop: Ints,
) -> bool:
    """Offer `arrivals` more calls, or return True at the first loss that `stop` marks.

    `stop` is indexed as the counts are. The fabric is then just as the lost call found it.
    """
    busy, ends, calls, spare = fabric.busy, fabric.ends, fabric.calls, fabric.candidates
    now, in_service = fabric.clock[0], fabric.numbers[IN_SERVICE]
    seeding, total_rate, stopped = fabric.numbers[SEEDING], _sum(fabric.rates), False
    for _ in range(arrivals):
        seeded = seeding > 0 and total_rate > 0
        seeding = seeding - 1 if seeded else 0
        if not seeded:
            # The next call comes when the integral of the total rate reaches an exponential draw.
            wait = rng.standard_exponential()
            while in_service and (ends[0] - now) * total_rate <= wait:
                wait -= (ends[0] - now) * total_rate
                now = ends[0]
                if _carry(fabric, traffic, pop(ends, calls, in_service), -1, now):
                    total_rate = _sum(fabric.rates)
                in_service -= 1
            if total_rate == 0:
                break
            now += wait / total_rate

        c = _class_at(fabric.rates, rng.random() * total_rate)
        direction = _direction_at(fabric, traffic, c, rng.random())
        area, switch = traffic.first_area[c], int(rng.random() * traffic.switches)
        while fabric.occupied[direction] > traffic.high[area]:
            area += 1
        most = traffic.capacity - traffic.size[area]

        entry = 0
        if limited_inputs and most >= 0:  # a call that no link could hold counts as lost
            entry = _pick(busy[INPUT, switch], busy[INPUT, switch], most, spare, rng)
            if entry < 0:
                continue
        fabric.counts[OFFERED, c] += 1
        last = middle = -1
        if fabric.occupied[direction] <= traffic.refuse_above[c]:
            last = _pick(busy[OUTPUT, direction], busy[OUTPUT, direction], most, spare, rng)
        if last >= 0:
            middle = _pick(busy[FIRST, switch], busy[SECOND, last], most, spare, rng)
        if middle < 0:
            cause = EXTERNAL if last < 0 else INTERNAL
            fabric.counts[cause, c] += 1
            if stop[cause, c]:
                for index, value in enumerate((area, switch, entry, last, direction)):
                    fabric.lost[index] = value
                stopped = True
                break
            continue

        call = area << 40 | switch << 32 | entry << 24 | middle << 16 | last << 8 | direction
        length = remainder(distribution, rng) if seeded else duration(distribution, rng)
        push(ends, calls, in_service, now + traffic.holding[area] * length, call)
        in_service += 1
        if _carry(fabric, traffic, call, 1, now):
            total_rate = _sum(fabric.rates)

    fabric.clock[0], fabric.numbers[IN_SERVICE], fabric.numbers[SEEDING] = now, in_service, seeding
    return stopped


@hot
def _pick(one: Ints, other: Ints, most: int, candidates: Ints, rng: np.random.Generator) -> int:
    """At random, an index at which neither row has more than `most` busy units; −1 if none."""
    guess = int(rng.random() * len(one))
    if max(one[guess], other[guess]) <= most:
        return guess
    found = 0
    for index in range(len(one)):
        candidates[found] = index
        found += max(one[index], other[index]) <= most
    return candidates[int(rng.random() * found)] if found else -1


@hot
def _carry(fabric: Fabric, traffic: Traffic, call: int, sign: int, now: float) -> bool:
    """Take a call's units along its path, or give them back. True if that changes the rates."""
    area, switch, entry = call >> 40, call >> 32 & 255, call >> 24 & 255
    middle, last, direction = call >> 16 & 255, call >> 8 & 255, call & 255
    units, c, v = sign * traffic.size[area], traffic.owner[area], traffic.switches
    fabric.busy[INPUT, switch, entry] += units
    fabric.busy[FIRST, switch, middle] += units
    fabric.busy[SECOND, last, middle] += units
    fabric.busy[OUTPUT, direction, last] += units
    fabric.dwell[fabric.occupied[direction]] += now - fabric.changed[direction]
    fabric.changed[direction] = now
    fabric.occupied[direction] += units
    if traffic.slope[c] == 0:
        return False
    change = sign if traffic.slope[c] > 0 else -sign
    fabric.callers[c, direction] += change
    fabric.callers[c, v] += change
    fabric.rates[c] = traffic.rate[c] * fabric.callers[c, v] / traffic.sources[c]
    return True


@hot
def _class_at(rates: Floats, spot: float) -> int:
    """The class whose stretch holds `spot`, when the rates are laid end to end."""
    c, below = 0, 0.0
    for index in range(len(rates) - 1):
        below += rates[index]
        c += below <= spot
    return c


@hot
def _direction_at(fabric: Fabric, traffic: Traffic, c: int, uniform: float) -> int:
    """A direction in proportion to its callers of class c. Erlang traffic is the same in all."""
    if traffic.slope[c] == 0:
        return int(uniform * traffic.switches)
    direction, caller = -1, int(uniform * fabric.callers[c, traffic.switches])
    while caller >= 0:
        direction += 1
        caller -= fabric.callers[c, direction]
    return direction


@hot
def _sum(rates: Floats) -> float:
    total = 0.0
    for rate in rates:
        total += rate
    return total
