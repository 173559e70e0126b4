"""The compiled loop that carries calls through the fabric."""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled
from solvers._durations import duration, remainder
from solvers._events import pop, push
from solvers.clos._classes import Traffic

# The four ranks of links, and the columns of the counts.
INPUT, FIRST, SECOND, OUTPUT = range(4)
OFFERED, EXTERNAL, INTERNAL = range(3)
NOW, IN_SERVICE, SEEDING = 0, 0, 1


class Fabric(NamedTuple):
    """All that changes in one replication."""

    busy: Ints
    """Units on each link: [INPUT, switch, input], [FIRST, switch, middle], [SECOND, last,
    middle] and [OUTPUT, direction, last], so that every choice runs along a row."""
    occupied: Ints
    """Busy units, by direction."""
    serving: Ints
    """Engset and Pascal calls in service, by class and direction; the last column is their sum."""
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
    lost: Ints
    """The area, first switch, input, last switch and direction of the call that stopped a run."""


@compiled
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
    busy, occupied, serving, rates = fabric.busy, fabric.occupied, fabric.serving, fabric.rates
    ends, calls, counts = fabric.ends, fabric.calls, fabric.counts
    changed, dwell = fabric.changed, fabric.dwell
    v, capacity = traffic.switches, traffic.capacity
    rate, slope, sources = traffic.rate, traffic.slope, traffic.sources
    owner, high, sizes, holding = traffic.owner, traffic.high, traffic.size, traffic.holding
    first_area, refuse_above = traffic.first_area, traffic.refuse_above
    now, in_service = fabric.clock[NOW], fabric.numbers[IN_SERVICE]
    seeding, stopped = fabric.numbers[SEEDING], False
    total_rate, candidates = rates.sum(), np.empty(v, np.int64)

    # Inner functions are compiled into the loop. Outer ones would count a reference to each
    # array on every call, which takes longer than their work.
    def pick(rank: int, row: int, other_rank: int, other_row: int, size: int) -> int:
        """At random, a column with room for `size` in both rows of `busy`; −1 if none has."""
        most = capacity - size
        column = int(rng.random() * v)
        if max(busy[rank, row, column], busy[other_rank, other_row, column]) <= most:
            return column
        free = 0
        for column in range(v):
            candidates[free] = column
            free += max(busy[rank, row, column], busy[other_rank, other_row, column]) <= most
        return candidates[int(rng.random() * free)] if free else -1

    def weight(c: int, calls_in_service: int, directions: int) -> int:
        """The idle Engset sources, or the Pascal sources and their offspring."""
        return directions * sources[c] + (calls_in_service if slope[c] > 0 else -calls_in_service)

    def carry(call: int, sign: int, time: float) -> bool:
        """Take a call's units along its path, or give them back. True if the rates change."""
        area, switch, entry = call >> 40, call >> 32 & 255, call >> 24 & 255
        middle, last, direction = call >> 16 & 255, call >> 8 & 255, call & 255
        units, c = sign * sizes[area], owner[area]
        busy[INPUT, switch, entry] += units
        busy[FIRST, switch, middle] += units
        busy[SECOND, last, middle] += units
        busy[OUTPUT, direction, last] += units
        dwell[occupied[direction]] += time - changed[direction]
        changed[direction] = time
        occupied[direction] += units
        if slope[c] == 0:
            return False
        serving[c, direction] += sign
        serving[c, v] += sign
        rates[c] = rate[c] * weight(c, serving[c, v], v) / sources[c]
        return True

    for _ in range(arrivals):
        # The next call comes when the integral of the total rate reaches an exponential draw.
        seeded = seeding > 0 and total_rate > 0
        seeding = seeding - 1 if seeded else 0
        if not seeded:
            wait = rng.standard_exponential()
            while in_service and (ends[0] - now) * total_rate <= wait:
                wait -= (ends[0] - now) * total_rate
                now = ends[0]
                if carry(pop(ends, calls, in_service), -1, now):
                    total_rate = rates.sum()
                in_service -= 1
            if total_rate == 0:
                break
            now += wait / total_rate

        c, spot = 0, rng.random() * total_rate
        below = rates[0]
        for other in range(1, len(rates)):
            c += below <= spot
            below += rates[other]
        if slope[c] == 0:
            direction = int(rng.random() * v)
        else:
            direction, source = -1, int(rng.random() * weight(c, serving[c, v], v))
            while source >= 0:
                direction += 1
                source -= weight(c, serving[c, direction], 1)
        area = first_area[c]
        while occupied[direction] > high[area]:
            area += 1
        size, switch = sizes[area], int(rng.random() * v)

        entry = 0
        if limited_inputs and size <= capacity:  # a call that no link could hold counts as lost
            entry = pick(INPUT, switch, INPUT, switch, size)
            if entry < 0:
                continue
        counts[OFFERED, c] += 1
        last = middle = -1
        if occupied[direction] <= refuse_above[c]:
            last = pick(OUTPUT, direction, OUTPUT, direction, size)
        if last >= 0:
            middle = pick(FIRST, switch, SECOND, last, size)
        if middle < 0:
            cause = EXTERNAL if last < 0 else INTERNAL
            counts[cause, c] += 1
            if stop[cause, c]:
                for index, value in enumerate((area, switch, entry, last, direction)):
                    fabric.lost[index] = value
                stopped = True
                break
            continue

        call = area << 40 | switch << 32 | entry << 24 | middle << 16 | last << 8 | direction
        length = remainder(distribution, rng) if seeded else duration(distribution, rng)
        push(ends, calls, in_service, now + holding[area] * length, call)
        in_service += 1
        if carry(call, 1, now):
            total_rate = rates.sum()

    fabric.clock[NOW], fabric.numbers[IN_SERVICE] = now, in_service
    fabric.numbers[SEEDING] = seeding
    return stopped
