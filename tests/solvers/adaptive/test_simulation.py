import numpy as np
import pytest
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import spsolve

from solvers import TooLargeError
from solvers._durations import DISTRIBUTIONS
from solvers.adaptive import Problem, Routes, simulate
from solvers.link import erlang_b, kaufman_roberts

TRIANGLE = [[[0], [1, 2]], [[1], [0, 2]], [[2], [0, 1]]]


def markov_chain(capacities, erlangs, sizes, reservation, reserve_first_route, hop_cost, holding):
    """The triangle's exact blocking. A state lists its calls as (pair, route, class)."""
    states, index, moves, refused = [()], {(): 0}, [], []
    for state in states:
        free = np.array(capacities)
        for pair, m, s in state:
            free[TRIANGLE[pair][m]] -= sizes[s]
        onward = [(state[:i] + state[i + 1 :], 1 / holding[c[2]]) for i, c in enumerate(state)]
        refused.append(np.zeros(np.shape(erlangs)))
        for (pair, s), offered in np.ndenumerate(erlangs):
            offers = [
                (hop_cost * sizes[s] * len(route) - free[route].min(), m)
                for m, route in enumerate(TRIANGLE[pair])
                if free[route].min() >= sizes[s] + reservation[s] * (m > 0 or reserve_first_route)
            ]
            refused[-1][pair, s] = not offers
            if offers:
                call = (pair, min(offers)[1], s)
                onward.append((tuple(sorted((*state, call))), offered / holding[s]))
        for target, rate in onward:
            if index.setdefault(target, len(states)) == len(states):
                states.append(target)
            moves.append((rate, index[target], index[state]))
    rates, rows, columns = zip(*moves, strict=True)
    flows = coo_array((rates, (rows, columns))).tocsc()
    balance = (flows - diags_array(flows.sum(axis=0))).tocsc()
    weights = np.append(1, spsolve(balance[1:, 1:], -balance[1:, [0]].toarray().ravel()))
    return np.average(refused, axis=0, weights=weights)


def assert_covers(estimate, truth):
    """Within twice the interval, which a sound estimate misses about once in a thousand."""
    assert (np.abs(estimate.value - truth) <= estimate.high - estimate.low + 1e-12).all()


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"reservation": [1, 0]},
        {"reservation": [0, 1], "reserve_first_route": True},
        {"hop_cost": 0.5, "holding": [1, 4]},
    ],
)
def test_a_triangle_agrees_with_its_markov_chain(rule):
    erlangs = np.array([[1.5, 0.4], [0.8, 1e-9], [1.0, 0.3]])  # one pair and class never calls
    given = {"capacities": [3, 4, 3], "erlangs": erlangs, "sizes": [1, 2], "holding": [1, 1]}
    given |= {"reservation": [0, 0], "reserve_first_route": False, "hop_cost": 0} | rule
    truth = markov_chain(**given)
    found = simulate(Problem(Routes(TRIANGLE), **given), calls=2_000_000, seed=1).run()
    assert (found["pair"].high - found["pair"].low).max() < 0.01
    assert_covers(found["pair"], truth)
    assert_covers(found["class"], np.average(truth, axis=0, weights=erlangs))
    assert_covers(found["total"], np.average(truth, weights=erlangs / given["holding"]))


@pytest.mark.parametrize("distribution", DISTRIBUTIONS)
def test_one_link_is_kaufman_roberts_whatever_the_holding_times(distribution):
    problem = Problem(Routes([[[0]]]), [12], [[5, 1.5, 1e-9]], [1, 3, 4], holding=[1, 3, 1])
    found = simulate(problem, calls=500_000, distribution=distribution, watch_link=0).run()
    truth = kaufman_roberts([5, 1.5, 0], [1, 3, 4], 12)
    assert_covers(found["class"], truth.blocking)
    assert_covers(found["link"][0], truth.blocking)
    assert found["occupancy"].value == pytest.approx(truth.occupancy, abs=0.01)
    assert_covers(found["utilisation"], truth.occupancy @ np.arange(13) / 12)


def test_a_watched_pair_splits_over_its_routes_as_erlang_says():
    # A high hop cost makes the second route an overflow group behind the first.
    problem = Problem(Routes([[[3]], [[0], [1, 2]]]), [4, 3, 3, 1], [[1], [5]], hop_cost=9)
    found = simulate(problem, calls=1_000_000, watch_pair=1).run()["route"]
    assert_covers(found[:, 0], [1 - erlang_b(5, 4), erlang_b(5, 4) - erlang_b(5, 7)])


def test_one_seed_gives_one_result_on_any_number_of_threads(triangle):
    def lost(seed, threads):
        problem = Problem(triangle, [10] * 3, [[8]] * 3)
        return simulate(problem, calls=400_000, seed=seed).run(threads)["pair"].value.tolist()

    assert lost(5, 1) == lost(5, 3) != lost(6, 1)


@pytest.mark.parametrize("erlangs", [0, 1])
def test_no_route_and_no_circuits_lose_everything(erlangs):
    problem = Problem(Routes([[], [[0]], [[0], [1]]]), [0, 99], np.full((3, 1), erlangs))
    found = simulate(problem, calls=1000).run()
    assert found["pair"].value.ravel().tolist() == [1, 1, 0]
    assert np.isnan(found["total"].value) == (erlangs == 0)


def test_too_many_calls_in_progress_are_refused(triangle):
    with pytest.raises(TooLargeError, match="calls at once"):
        simulate(Problem(triangle, [10**7] * 3, [[10**7]] * 3))
