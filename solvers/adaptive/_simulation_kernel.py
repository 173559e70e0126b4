"""The compiled loops of the adaptive simulator."""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import hot
from solvers._durations import EXPONENTIAL, duration, remainder
from solvers._events import choose, pop, push
from solvers.adaptive._problem import ALTERNATIVE, CIRCUIT, FIRST, Layout

_NO_ROUTE = 2**62  # a cost above any route's
_CHECKS_PER_CALL = 3  # pairs and links that are inspected, on average, for each call


class Watched(NamedTuple):
    """The link and the pair whose details are counted, or −1."""

    link: int
    pair: int


class State(NamedTuple):
    """One replication between two slices."""

    watched: Watched
    free: Ints
    ends: Floats
    """A heap of the times at which the calls in progress end."""
    held: Ints
    """In step with `ends`: route × classes + class."""
    clock: Floats
    totals: Ints
    """The calls in progress, and the calls until the next inspection."""


class Counters(NamedTuple):
    """Calls and losses by pair and class, then what the inspections saw."""

    calls: Ints
    lost: Ints
    inspections: Ints
    pair_refusals: Ints
    link_refusals: Ints
    busy: Floats
    occupancy: Ints
    choices: Ints


@hot
def inspection_interval(net: Layout) -> int:
    """The calls from one inspection to the next."""
    return 16 + (len(net.erlangs) + len(net.capacities)) // _CHECKS_PER_CALL


@hot
def offer(
    net: Layout,
    state: State,
    counters: Counters,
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
    # If all calls are memoryless and alike, any is as likely as another to end next: no heap.
    timed = code != EXPONENTIAL or min(net.holding) < max(net.holding)
    for _ in range(calls):
        if timed:
            now += gap * rng.standard_exponential()
        while in_progress and gap:
            if timed:
                if ends[0] > now:
                    break
                ended = pop(ends, held, in_progress)
            else:
                spot = rng.random() * (in_progress + net.holding[0] / gap)
                if spot >= in_progress:
                    break
                ended, held[int(spot)] = held[int(spot)], held[in_progress - 1]
            in_progress -= 1
            route, s = divmod(ended, classes)
            for at in range(first_link[route], first_link[route + 1]):
                free[links[at]] += net.sizes[s]
        if countdown == 0:
            inspect(net, state, counters, 1)
            countdown = inspection_interval(net)
        countdown -= 1

        pair, s = divmod(choose(keep, alias, rng.random()), classes)
        counters.calls[pair, s] += 1
        best = _best_route(net, free, pair, s)
        if best < 0 or in_progress == len(ends):
            counters.lost[pair, s] += 1
            continue
        for at in range(first_link[best], first_link[best + 1]):
            free[links[at]] -= net.sizes[s]
        if timed:
            lasts = net.holding[s] * (duration(code, rng) if gap else remainder(code, rng))
            push(ends, held, in_progress, now + lasts, best * classes + s)
        else:
            held[in_progress] = best * classes + s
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
def inspect(net: Layout, state: State, counters: Counters, weight: int) -> None:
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
