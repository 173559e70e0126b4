"""The approximation in which a link's traffic depends on how many of its circuits are free."""

import numpy as np

from solvers._arrays import Floats
from solvers._compiled import compiled, hot
from solvers._errors import SolverError, TooLargeError
from solvers.adaptive._drift import settle
from solvers.adaptive._occupancy import recursion_weights, store_free, tails
from solvers.adaptive._problem import ALTERNATIVE, CIRCUIT, FIRST, Layout, Problem
from solvers.adaptive._solution import Solution, solution

MAX_RATES = 1_000_000
MAX_WORK = 20_000_000
_RARE = 1e-5
_TAIL_STEPS = 200
_FEWER, _EXACTLY, _AT_LEAST = range(3)  # the rows of a distribution


def state_dependent(problem: Problem, *, congested: bool = False) -> Solution:
    """Chung, Kashper and Ross's (1993) approximation, carried over to calls of several sizes.

    Links are independent, but calls avoid the full ones. With f circuits free, link j is offered

        a_js(f) = Σ_{r, m ∋ j} a_rs P(route m admits the call and wins | link j has f free)

    and its occupancy follows from Kaufman and Roberts's recursion with those loads. A call is
    lost when no route admits it. The routes of a pair must share no link.

    Alternative routing can have two stable states, one quiet and one congested. The search starts
    with every call on its first route and finds the quiet one; with `congested` it starts from
    three times that load. Where there is only one stable state, both find it.
    """
    net = problem._layout
    if problem.routes.shared_link is not None:
        pair, link = problem.routes.shared_link
        raise SolverError(
            f"state-dependent takes a pair's routes to be independent, but two routes of pair "
            f"{pair} share link {link}. Use routes that share no link, or fpa."
        )
    _check_size(net)

    def update(free: Floats) -> Floats:
        return _free_circuits(net, _route_calls(net, free / free.sum(axis=1, keepdims=True))[0])

    start = _free_circuits(net, _first_route_loads(problem) * (3 if congested else 1))
    free, converged, steps = settle(update, start, net.capacities)
    free, blocking, shares, late_steps = _settle_tails(net, free)
    return solution(net, free, blocking, shares, converged, steps + late_steps)


def _first_route_loads(problem: Problem) -> Floats:
    """[j, s, f]: the links' loads if every call took its first route, whatever f."""
    net, routes = problem._layout, problem.routes
    offered = net.erlangs[routes.pair] * routes.is_first[:, None]
    loads = np.zeros((len(net.capacities), len(net.sizes)))
    np.add.at(loads, routes.links, offered.repeat(routes.hops, axis=0))
    return loads[:, :, None].repeat(net.capacities.max() + 1, axis=2)


def _settle_tails(net: Layout, free: Floats) -> tuple[Floats, Floats, Floats, int]:
    """Substitute the rare states alone: they are below the tolerance, but make up the blocking."""
    rare = free < _RARE
    loads, blocking, shares = _route_calls(net, free)
    steps, settled = 0, False
    while not settled and steps < _TAIL_STEPS:
        free, before = np.where(rare, _free_circuits(net, loads), free), blocking
        loads, blocking, shares = _route_calls(net, free)
        steps, settled = steps + 1, np.allclose(blocking, before, rtol=1e-7, atol=1e-300)
    return free, blocking, shares, steps


def _check_size(net: Layout) -> None:
    per_link = len(net.sizes) * int(net.capacities.max())
    for what, count, limit in (
        ("links", len(net.capacities), MAX_RATES),
        ("hops of all routes", len(net.links), MAX_WORK),
    ):
        if count * per_link > limit:
            raise TooLargeError(
                f"For state-dependent, the {what} times the classes times the largest capacity "
                f"come to {count * per_link:,}, and the limit is {limit:,}. Lower the capacity, "
                "or use fpa or simulation."
            )


@compiled
def _free_circuits(net: Layout, loads: Floats) -> Floats:
    """[j, f]: the chance that link j has f circuits free."""
    free = np.zeros((len(loads), loads.shape[2]))
    for j, circuits in enumerate(net.capacities):
        store_free(recursion_weights(loads[j], net.sizes, circuits), free[j])
    return free


@compiled
def _route_calls(net: Layout, free: Floats) -> tuple[Floats, Floats, Floats]:
    """The links' new loads [j, s, f], the pairs' blocking, and the routes' shares."""
    classes, levels = len(net.sizes), free.shape[1]
    fewer, at_least = tails(free)
    loads = np.zeros((len(free), classes, levels))
    blocking, shares = np.ones(net.erlangs.shape), np.zeros((len(net.first_link) - 1, classes))
    for pair in range(len(net.erlangs)):
        first, count = net.first_route[pair], net.first_route[pair + 1] - net.first_route[pair]
        # A route's room is the least number of free circuits on its links.
        room = np.empty((count, 3, levels + 1))
        for m in range(count):
            _least_free(net, first + m, -1, free, fewer, at_least, room[m])
        wins = np.empty((classes, count, levels))
        for s in range(classes):
            blocking[pair, s] = _win_chances(net, first, s, room, wins[s])
        rest = np.empty((3, levels + 1))
        for m in range(count):
            for s in range(classes):
                for f in range(levels):
                    shares[first + m, s] += room[m, _EXACTLY, f] * wins[s, m, f]
            for at in range(net.first_link[first + m], net.first_link[first + m + 1]):
                link = net.links[at]
                _least_free(net, first + m, link, free, fewer, at_least, rest)
                for s in range(classes):
                    elsewhere = 0.0  # the chance to win with less than f on another link
                    for f in range(net.capacities[link] + 1):
                        won = elsewhere + rest[_AT_LEAST, f] * wins[s, m, f]
                        loads[link, s, f] += net.erlangs[pair, s] * won
                        elsewhere += rest[_EXACTLY, f] * wins[s, m, f]
    return loads, blocking, shares


@hot
def _least_free(
    net: Layout, route: int, skip: int, free: Floats, fewer: Floats, at_least: Floats, room: Floats
) -> None:
    """Fill `room` with the distribution of the least free circuits on a route, but for a link."""
    room[:_AT_LEAST], room[_AT_LEAST] = 0.0, 1.0
    levels = free.shape[1]
    for at in range(net.first_link[route], net.first_link[route + 1]):
        j = net.links[at]
        if j == skip:
            continue
        for f in range(levels):
            room[_EXACTLY, f] *= at_least[j, f + 1]
            room[_EXACTLY, f] += room[_AT_LEAST, f] * free[j, f]
        for f in range(levels + 1):
            room[_FEWER, f] += room[_AT_LEAST, f] * fewer[j, f]
            room[_AT_LEAST, f] *= at_least[j, f]


@hot
def _win_chances(net: Layout, first: int, s: int, room: Floats, wins: Floats) -> float:
    """Fill `wins[m, f]`, the chance that route m gets a call given room f. Return the blocking."""
    count, levels = wins.shape
    blocking = 1.0
    for m in range(count):
        need = min(net.needs[ALTERNATIVE if m else FIRST, s], levels)
        blocking *= room[m, _FEWER, need]
        chances = wins[m]
        chances[:need], chances[need:] = 0.0, 1.0
        for k in range(count):
            if k == m:
                continue
            # Route k loses with less room than f + margin, or than it needs.
            lead = net.hop_prices[s] * (_hops(net, first + k) - _hops(net, first + m))
            margin = (lead - (k < m)) // CIRCUIT + 1
            rival_need = net.needs[ALTERNATIVE if k else FIRST, s]
            for f in range(need, levels):
                chances[f] *= room[k, _FEWER, min(max(f + margin, rival_need), levels)]
    return blocking


@hot
def _hops(net: Layout, route: int) -> int:
    return net.first_link[route + 1] - net.first_link[route]
