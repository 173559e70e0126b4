"""Adaptive routing, call by call."""

import math
from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints, count
from solvers._compiled import hot
from solvers._durations import distribution_code, duration, remainder
from solvers._errors import TooLargeError
from solvers._events import alias_table, choose, pop, push
from solvers._simulation import Simulation, Tally, warm_up_calls
from solvers.adaptive._problem import ALTERNATIVE, CIRCUIT, FIRST, Layout, Problem

MAX_IN_PROGRESS = 5_000_000
MAX_WATCHED_CIRCUITS = 100_000
_NO_ROUTE = 2**62  # a cost above any route's
_CHECKS_PER_CALL = 3  # pairs and links that are inspected, on average, for each call


def simulate(
    problem: Problem,
    *,
    calls: int = 2_000_000,
    seed: int = 0,
    distribution: str = "exponential",
    watch_link: int | None = None,
    watch_pair: int | None = None,
) -> Simulation:
    """Route Poisson calls by the rule of `Problem`, with holding times of this `distribution`.

    The estimates are the blocking in "total", by "class", by "pair" and class, and by "link" and
    class, and each link's "utilisation". `watch_link` adds "occupancy", the share of time for
    which that link has 0, 1, ..., C circuits busy. `watch_pair` adds "route", the share of each
    class's calls that each of that pair's routes carries.

    Every few calls, each pair is asked whether it would be refused just then. Poisson calls see
    the same as such an inspection, so the two are pooled, and a pair that hardly ever calls has
    an estimate as well.
    """
    net, code = problem._layout, distribution_code(distribution)
    erlangs = float(net.erlangs.sum())
    # No more calls are ever in progress than fit, or than a Poisson number far into its tail.
    room = int(min(net.capacities.sum() // net.sizes.min(), erlangs + 12 * erlangs**0.5 + 50))
    if room > MAX_IN_PROGRESS:
        raise TooLargeError(
            f"This simulation would hold {room:,} calls at once, and the limit is "
            f"{MAX_IN_PROGRESS:,}. Lower the traffic or the capacity."
        )
    watched = _Watched(
        -1 if watch_link is None else count(watch_link, "watch_link", most=len(net.capacities) - 1),
        -1 if watch_pair is None else count(watch_pair, "watch_pair", most=len(net.erlangs) - 1),
    )
    if watch_link is not None and net.capacities[watch_link] > MAX_WATCHED_CIRCUITS:
        raise TooLargeError(
            f"Occupancy is counted on links of up to {MAX_WATCHED_CIRCUITS:,} circuits. "
            "Lower the capacity, or watch another link."
        )
    rates = net.erlangs / net.holding
    slowest = net.holding[rates.any(axis=0)].max(initial=0)
    hops_per_call = len(net.links) / len(net.erlangs)
    return Simulation(
        lambda rng: _Replica(net, code, room, watched, rng),
        calls=calls,
        warm_up=warm_up_calls(rates.sum() * slowest, code),
        seed=seed,
        slice_calls=math.ceil(15_000 / (1 + hops_per_call / 100)),
    )


class _Watched(NamedTuple):
    link: int
    pair: int


class _State(NamedTuple):
    watched: _Watched
    free: Ints
    ends: Floats
    """A heap of the times at which the calls in progress end."""
    held: Ints
    """In step with `ends`: route × classes + class."""
    clock: Floats
    totals: Ints
    """The calls in progress, and the calls until the next inspection."""


class _Counters(NamedTuple):
    calls: Ints
    lost: Ints
    inspections: Ints
    pair_refusals: Ints
    link_refusals: Ints
    busy: Floats
    occupancy: Ints
    choices: Ints


class _Replica:
    def __init__(
        self, net: Layout, code: int, room: int, watched: _Watched, rng: np.random.Generator
    ) -> None:
        self._net, self._code, self._rng = net, code, rng
        links, classes = len(net.capacities), len(net.sizes)
        levels = net.capacities[watched.link] + 1 if watched.link >= 0 else 0
        routes = np.diff(net.first_route)[watched.pair] if watched.pair >= 0 else 0
        self._state = _State(
            watched,
            net.capacities.copy(),
            np.empty(room + 1),
            np.empty(room + 1, np.int64),
            np.zeros(1),
            np.zeros(2, np.int64),
        )
        self._counters = _Counters(
            np.zeros(net.erlangs.shape, np.int64),
            np.zeros(net.erlangs.shape, np.int64),
            np.zeros(1, np.int64),
            np.zeros(net.erlangs.shape, np.int64),
            np.zeros((links, classes), np.int64),
            np.zeros(links),
            np.zeros(levels, np.int64),
            np.zeros((routes, classes), np.int64),
        )
        # The first calls are those already under way at time 0.
        self._under_way = int(rng.poisson(net.erlangs.sum()))

    def advance(self, calls: int) -> None:
        net = self._net
        if not net.erlangs.any():
            _inspect(net, self._state, self._counters, calls)
            return
        early = min(calls, self._under_way)
        self._under_way -= early
        if early:
            self._run(early, net.erlangs, under_way=True)
        self._run(calls - early, net.erlangs / net.holding, under_way=False)

    def _run(self, calls: int, rates: Floats, under_way: bool) -> None:
        keep, alias = alias_table(rates.ravel())
        gap = 0.0 if under_way else 1 / max(float(rates.sum()), 1e-200)
        state, counters = self._state, self._counters
        _offer(self._net, state, counters, keep, alias, gap, self._code, self._rng, calls)

    def forget(self) -> None:
        for counter in self._counters:
            counter.fill(0)

    def tallies(self) -> dict[str, Tally]:
        net, seen = self._net, self._counters
        inspections = seen.inspections[0]
        traffic = net.erlangs.sum(axis=0)
        refused = (seen.pair_refusals * (net.erlangs / np.where(traffic, traffic, 1))).sum(axis=0)
        # A class's own calls decide, unless it is so rare that inspections outnumber them.
        rates = traffic / net.holding
        rare = (traffic > 0) & (rates * _inspection_interval(net) < rates.sum() / 10)
        tallies = {
            "total": Tally(seen.lost.sum(), seen.calls.sum()),
            "class": Tally(
                seen.lost.sum(axis=0) + rare * refused, seen.calls.sum(axis=0) + rare * inspections
            ),
            "pair": Tally(seen.lost + seen.pair_refusals, seen.calls + inspections),
            "link": Tally(seen.link_refusals.copy(), inspections),
            "utilisation": Tally(seen.busy / np.maximum(net.capacities, 1), inspections),
        }
        if self._state.watched.pair >= 0:
            tallies["route"] = Tally(seen.choices.copy(), inspections)
        if self._state.watched.link >= 0:
            tallies["occupancy"] = Tally(seen.occupancy.copy(), inspections)
        return tallies


@hot
def _inspection_interval(net: Layout) -> int:
    return 16 + (len(net.erlangs) + len(net.capacities)) // _CHECKS_PER_CALL


@hot
def _offer(
    net: Layout,
    state: _State,
    counters: _Counters,
    keep: Floats,
    alias: Ints,
    gap: float,
    code: int,
    rng: np.random.Generator,
    calls: int,
) -> None:
    """Offer calls a mean `gap` apart. With no gap they are calls that were already under way."""
    free, ends, held = state.free, state.ends, state.held
    links, first_link, classes = net.links, net.first_link, len(net.sizes)
    now, in_progress, countdown = state.clock[0], state.totals[0], state.totals[1]
    for _ in range(calls):
        now += gap * rng.standard_exponential()
        while in_progress and ends[0] <= now:
            route, s = divmod(pop(ends, held, in_progress), classes)
            in_progress -= 1
            for at in range(first_link[route], first_link[route + 1]):
                free[links[at]] += net.sizes[s]
        if countdown == 0:
            _inspect(net, state, counters, 1)
            countdown = _inspection_interval(net)
        countdown -= 1

        pair, s = divmod(choose(keep, alias, rng.random()), classes)
        counters.calls[pair, s] += 1
        best = _best_route(net, free, pair, s)
        if best < 0 or in_progress == len(ends):
            counters.lost[pair, s] += 1
            continue
        for at in range(first_link[best], first_link[best + 1]):
            free[links[at]] -= net.sizes[s]
        lasts = net.holding[s] * (duration(code, rng) if gap else remainder(code, rng))
        push(ends, held, in_progress, now + lasts, best * classes + s)
        in_progress += 1
    state.clock[0], state.totals[0], state.totals[1] = now, in_progress, countdown


@hot
def _best_route(net: Layout, free: Ints, pair: int, s: int) -> int:
    """The cheapest route that admits a call, or −1."""
    best, least_cost, need = -1, _NO_ROUTE, net.needs[FIRST, s]
    for route in range(net.first_route[pair], net.first_route[pair + 1]):
        begin, end = net.first_link[route], net.first_link[route + 1]
        room = _room(free, net.links, begin, end)
        cost = net.hop_prices[s] * (end - begin) - room * CIRCUIT
        if (room >= need) & (cost < least_cost):
            best, least_cost = route, cost
        need = net.needs[ALTERNATIVE, s]
    return best


@hot
def _room(free: Ints, links: Ints, begin: int, end: int) -> int:
    """The free circuits on a route's fullest link."""
    room, at = free[links[begin]], begin + 1
    while at < end and room > 0:
        room, at = min(room, free[links[at]]), at + 1
    return room


@hot
def _inspect(net: Layout, state: _State, counters: _Counters, weight: int) -> None:
    """Count what each link and each pair would refuse just now."""
    free, watched = state.free, state.watched
    counters.inspections[0] += weight
    if watched.link >= 0:
        counters.occupancy[net.capacities[watched.link] - free[watched.link]] += weight
    for s in range(len(net.sizes) if watched.pair >= 0 else 0):
        best = _best_route(net, free, watched.pair, s)
        if best >= 0:
            counters.choices[best - net.first_route[watched.pair], s] += weight
    for j in range(len(free)):
        counters.busy[j] += weight * (net.capacities[j] - free[j])
        for s in range(len(net.sizes)):
            counters.link_refusals[j, s] += weight * (free[j] < net.needs[FIRST, s])
    ample_first, ample = max(net.needs[FIRST]), max(net.needs[ALTERNATIVE])
    for pair in range(len(net.erlangs)):
        first_room = other_room = 0
        for route in range(net.first_route[pair], net.first_route[pair + 1]):
            begin, end = net.first_link[route], net.first_link[route + 1]
            room = _room(free, net.links, begin, end)
            if route == net.first_route[pair]:
                first_room = room
            else:
                other_room = max(other_room, room)
            if first_room >= ample_first or other_room >= ample:
                break
        else:
            for s in range(len(net.sizes)):
                if first_room < net.needs[FIRST, s] and other_room < net.needs[ALTERNATIVE, s]:
                    counters.pair_refusals[pair, s] += weight
