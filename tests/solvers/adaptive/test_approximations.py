"""What must hold for both approximations."""

import numpy as np
import pytest

from solvers import SolverError, TooLargeError, fixed
from solvers.adaptive import Problem, Routes, fpa, state_dependent
from solvers.link import erlang_b, kaufman_roberts

both = pytest.mark.parametrize("method", [fpa, state_dependent])


@both
@pytest.mark.parametrize("load", [0.01, 0.3, 1, 20])
def test_one_route_a_pair_is_the_knapsack_approximation(method, load, route_lists):
    lists = [routes[:1] for routes in route_lists("nsfnet", 5)]
    sizes, capacities = np.array([1, 3]), np.arange(30, 45)
    erlangs = load * np.random.default_rng(0).random((len(lists), 2))
    circuits = np.zeros((15, len(lists), 2))
    for pair, (route,) in enumerate(lists):
        circuits[list(route), pair] = sizes
    truth = fixed.knapsack(circuits.reshape(15, -1), erlangs.ravel(), capacities).route_blocking
    # Reservation and hop cost have no alternative to act on.
    problem = Problem(Routes(lists), capacities, erlangs, sizes, reservation=2, hop_cost=3)
    assert method(problem).blocking.ravel() == pytest.approx(truth, rel=1e-6, abs=0)


@both
def test_one_link_is_kaufman_roberts(method):
    found = method(Problem(Routes([[[0]]]), [2000], [[900, 210]], [1, 5]))
    truth = kaufman_roberts([900, 210], [1, 5], 2000)
    assert found.blocking[0] == pytest.approx(truth.blocking, rel=1e-8)
    assert found.link_blocking[0] == pytest.approx(truth.blocking, rel=1e-8)
    assert found.occupancy[0] == pytest.approx(truth.occupancy, abs=1e-10)


@both
def test_reservation_on_the_only_route_just_shrinks_the_link(method):
    problem = Problem(Routes([[[0]]]), [20], [[12]], reservation=3, reserve_first_route=True)
    assert method(problem).blocking[0, 0] == pytest.approx(erlang_b(12, 17), rel=1e-8)


@both
def test_a_reservation_of_the_whole_link_forbids_detours(method, triangle):
    found = method(Problem(triangle, [10] * 3, [[7], [8], [9]], reservation=10))
    assert found.blocking.ravel() == pytest.approx(erlang_b([7, 8, 9], 10), rel=1e-7)


@both
def test_no_route_no_circuits_and_no_traffic(method):
    routes = Routes([[], [[0]], [[0], [1, 2]]])
    found = method(Problem(routes, [0, 5, 5], [[1, 1], [1, 1], [0, 0]], [1, 6], hop_cost=100))
    assert found.converged
    assert found.blocking.tolist() == [[1, 1], [1, 1], [0, 1]]
    assert method(Problem(Routes([[]]), [3], [[1]])).blocking.tolist() == [[1]]


@both
@pytest.mark.parametrize("seed", range(60))
def test_any_network_converges_to_something_possible(method, seed, random_case):
    lists, given = random_case(seed, disjoint=method is state_dependent)
    routes = Routes(lists)
    found = method(Problem(routes, **given))
    assert found.converged
    for values in (found.blocking, found.route_shares, found.link_blocking, found.utilisation):
        assert ((values >= 0) & (values <= 1)).all()
    admitted = np.zeros_like(found.blocking)
    np.add.at(admitted, routes.pair, found.route_shares)
    assert admitted + found.blocking == pytest.approx(1, abs=1e-7)
    held = (found.route_shares * given["erlangs"][routes.pair]) @ given["sizes"]
    busy = np.bincount(routes.links, held.repeat(routes.hops), len(given["capacities"]))
    assert (busy <= given["capacities"] * (1 + 1e-4)).all()
    if method is state_dependent or not given["reservation"].any():
        assert busy == pytest.approx(found.utilisation * given["capacities"], rel=1e-4, abs=1e-7)


@both
@pytest.mark.parametrize("seed", range(10))
def test_the_order_of_links_and_pairs_changes_nothing(method, seed, random_case):
    lists, given = random_case(seed, disjoint=True)
    last = len(given["capacities"]) - 1
    mirrored = [[[last - j for j in route] for route in routes] for routes in lists[::-1]]
    flipped = given | {name: given[name][::-1] for name in ("capacities", "erlangs")}
    expected = method(Problem(Routes(lists), **given)).blocking
    found = method(Problem(Routes(mirrored), **flipped)).blocking[::-1]
    assert found == pytest.approx(expected, rel=1e-5)


@both
def test_too_many_circuits_are_refused(method, triangle):
    with pytest.raises(TooLargeError, match="Lower the capacity"):
        method(Problem(triangle, [10**7] * 3, [[1]] * 3))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"capacities": [1, 1]}, "each link"),
        ({"erlangs": [[1], [1]]}, "a row for each pair"),
        ({"erlangs": [[1], [1], [-1]]}, "not negative"),
        ({"reservation": [1, 2]}, "reservation must be one number"),
        ({"holding": 0}, "above zero"),
        ({"hop_cost": -1}, "hop_cost"),
    ],
)
def test_bad_input_is_refused(change, words, triangle):
    with pytest.raises(SolverError, match=words):
        Problem(triangle, **{"capacities": [1, 1, 1], "erlangs": [[1]] * 3} | change)


@pytest.mark.parametrize("lists", [[[[]]], [[[0, 0]]], [[[0, 1], [2]]], [[[-1]]]])
def test_bad_routes_are_refused(lists):
    with pytest.raises(SolverError):
        Routes(lists)
