"""Viewers who join and leave, among background calls."""

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled
from solvers._durations import distribution_code, duration, remainder
from solvers._errors import TooLargeError
from solvers._events import alias_table, choose, pop, push, replace_earliest
from solvers._simulation import Simulation, Tally, warm_up_calls
from solvers.multicast._problem import Problem

_MAX_BACKGROUND_CALLS = 2_000_000
_MAX_SETTLING_CALLS = 2_000_000
_LONGEST_GAP = 1e4  # holding times: all calls have ended by then, and the clock keeps its digits
_ARRIVALS, _PENDING, _INSPECTIONS = range(3)


def simulate(
    parents: ArrayLike,
    erlangs: ArrayLike,
    capacities: ArrayLike,
    sizes: ArrayLike = 1,
    background: ArrayLike = 0,
    *,
    calls: int = 2_000_000,
    seed: int = 0,
    distribution: str = "exponential",
) -> Simulation:
    """Simulate `calls` arrivals, of viewers and of background calls together.

    The estimates are "total" and "class" (each channel); "node" and "link", which are laid out
    as a `Solution`'s `blocking` and `link_blocking`; and each link's "utilisation".

    About once in a holding time, an arrival also notes who would be refused just then. Poisson
    arrivals see time averages, so this gives an estimate even for a channel that nobody asks for.

    >>> run = simulate([-1, 0, 0], [[0, 0], [1, 0.1], [0.1, 0.5]], [1, 1, 1]).run()
    >>> run["node"].value[1].round(2)
    array([0.21, 0.52])
    """
    tree = Problem.checked(parents, erlangs, capacities, sizes, background)
    code = distribution_code(distribution)
    rate = tree.erlangs.sum() + tree.background.sum()
    mean = tree.background.sum()
    most_calls = int(min(tree.capacities.sum(), mean + 12 * math.sqrt(mean) + 100))
    if most_calls > _MAX_BACKGROUND_CALLS:
        raise TooLargeError(
            f"The background would keep {most_calls:,} calls in progress, and the limit is "
            f"{_MAX_BACKGROUND_CALLS:,}. Lower background, or use exact or rla."
        )
    settling = _settling_calls(tree)
    return Simulation(
        lambda rng: _Replica(tree, most_calls, code, rng),
        calls=calls,
        warm_up=warm_up_calls(rate, code) + math.ceil(min(settling, _MAX_SETTLING_CALLS)),
        seed=seed,
        slice_calls=15_000,
    )


def settling_calls(
    parents: ArrayLike,
    erlangs: ArrayLike,
    capacities: ArrayLike,
    sizes: ArrayLike = 1,
    background: ArrayLike = 0,
) -> float:
    """About how many calls a replication needs to forget which channels came on first.

    A channel with a Erlangs of viewers stays on for (e^a − 1) / a holding times. So under heavy
    traffic, a link keeps the channels that it happened to start with for longer than any run.
    `simulate` discards this many calls, up to two million; beyond that, distrust its result.
    """
    return _settling_calls(Problem.checked(parents, erlangs, capacities, sizes, background))


def _settling_calls(tree: Problem) -> float:
    """Three on-periods of the most wanted channel for which some link usually has no room."""
    through = np.where(tree.sizes <= tree.capacities[:, None], tree.through(), 0)
    order = np.argsort(-through, axis=1)
    room = np.maximum(tree.capacities - tree.background, 0)
    crowded_out = tree.sizes[order].cumsum(axis=1) > room[:, None]
    erlangs = min(np.take_along_axis(through, order, axis=1)[crowded_out].max(initial=0), 200)
    on_period = math.expm1(erlangs) / erlangs if erlangs else 0
    return float(3 * on_period * (tree.erlangs.sum() + tree.background.sum()))


class _Replica:
    """One replication. Column I of a table by link and channel stands for background calls."""

    def __init__(self, tree: Problem, most_calls: int, code: int, rng: np.random.Generator) -> None:
        self._tree = tree
        rates = np.column_stack([tree.erlangs, tree.background])
        rate = float(rates.sum())
        if rate == 0:  # nothing ever happens, so inspections tell all
            rates[0, -1] = 1
        callers = np.flatnonzero(rates)
        self._traffic = (callers, *alias_table(rates.ravel()[callers]), rate, code, rng)
        # These first arrivals come at once, as calls that were under way at the start.
        under_way = int(rng.poisson(rate))
        self._schedule = (under_way, math.ceil(max(rate, rates.size / 2)))
        events = tree.erlangs.size + most_calls
        self._counters = np.zeros(3, dtype=np.int64)
        self._state = (
            np.zeros(1),  # the clock
            np.zeros(rates.shape),  # until when a channel is on, or 0 while it is off
            tree.capacities.copy(),  # free units
            np.zeros(events),
            np.zeros(events, dtype=np.int64),
        )
        # By link and channel: calls, calls lost, calls that the link refused, and then
        # inspections at which a viewer, or the link, would have been refusing.
        self._counts = np.zeros((5, *rates.shape), dtype=np.int64)
        self._free_seen = np.zeros(len(rates))

    def advance(self, calls: int) -> None:
        links = self._tree.parents, np.append(self._tree.sizes, 1)
        tallies = self._counters, self._counts, self._free_seen
        _advance(calls, *links, *self._traffic, *self._schedule, *self._state, *tallies)

    def forget(self) -> None:
        self._counts[:] = self._free_seen[:] = self._counters[_INSPECTIONS] = 0

    def tallies(self) -> dict[str, Tally]:
        tree, inspections = self._tree, int(self._counters[_INSPECTIONS])
        calls, lost, refused, seen_lost, seen_refused = self._counts[:, :, :-1]
        crossing = calls.copy()
        for j in np.flatnonzero(tree.parents >= 0)[::-1]:
            crossing[tree.parents[j]] += crossing[j]
        by_channel = (seen_lost * tree.shares()).sum(axis=0)
        overall = by_channel @ tree.channel_shares()
        units = tree.capacities * float(inspections)
        return {
            "total": Tally(lost.sum() + overall, calls.sum() + inspections),
            "class": Tally(lost.sum(axis=0) + by_channel, calls.sum(axis=0) + inspections),
            "node": Tally(lost + seen_lost, calls + inspections),
            "link": Tally(refused + seen_refused, crossing + inspections),
            "utilisation": Tally(units - self._free_seen, units),
        }


@compiled
def _advance(
    calls: int,
    parents: Ints,
    sizes: Ints,
    callers: Ints,
    keep: Floats,
    alias: Ints,
    rate: float,
    code: int,
    rng: np.random.Generator,
    under_way: int,
    inspect_every: int,
    clock: Floats,
    on_until: Floats,
    free: Ints,
    times: Floats,
    items: Ints,
    counters: Ints,
    counts: Ints,
    free_seen: Floats,
) -> None:
    """Viewers need no events of their own: a link keeps a channel until the last one leaves."""
    columns = len(sizes)
    now, pending = clock[0], counters[_PENDING]
    for arrival in range(counters[_ARRIVALS], counters[_ARRIVALS] + calls):
        if arrival >= under_way:
            now += min(rng.standard_exponential() / rate, _LONGEST_GAP)
        while pending and times[0] <= now:
            j, i = divmod(items[0], columns)
            if on_until[j, i] > now:
                replace_earliest(times, items, pending, on_until[j, i], items[0])
            else:
                pop(times, items, pending)
                pending -= 1
                on_until[j, i] = 0
                free[j] += sizes[i]
        if arrival % inspect_every == 0:
            _inspect(parents, sizes, on_until, free, counts[3], counts[4])
            free_seen += free
            counters[_INSPECTIONS] += 1

        home, i = divmod(callers[choose(keep, alias, rng.random())], columns)
        end = now + (remainder(code, rng) if arrival < under_way else duration(code, rng))
        if i == columns - 1:
            if free[home] and pending < len(times):
                free[home] -= 1
                push(times, items, pending, end, home * columns + i)
                pending += 1
            continue
        j, lost = home, False
        while j >= 0 and on_until[j, i] == 0:
            if free[j] < sizes[i]:
                counts[2, j, i] += 1
                lost = True
            j = parents[j]
        counts[0, home, i] += 1
        counts[1, home, i] += lost
        j = -1 if lost else home
        while j >= 0 and on_until[j, i] < end:
            if on_until[j, i] == 0:
                free[j] -= sizes[i]
                push(times, items, pending, end, j * columns + i)
                pending += 1
            on_until[j, i] = end
            j = parents[j]
    clock[0], counters[_PENDING] = now, pending
    counters[_ARRIVALS] += calls


@compiled
def _inspect(
    parents: Ints, sizes: Ints, on_until: Floats, free: Ints, lost: Ints, refused: Ints
) -> None:
    """Count every viewer who would be lost now, and every link that would refuse."""
    barred = np.zeros((len(parents) + 1, len(sizes)), dtype=np.bool_)  # the last row: the source
    for j, parent in enumerate(parents):
        for i in range(len(sizes) - 1):
            refuses = (on_until[j, i] == 0) & (free[j] < sizes[i])
            barred[j, i] = refuses | barred[parent, i]
            refused[j, i] += refuses
            lost[j, i] += barred[j, i]
