from itertools import combinations

import numpy as np
import pytest

from solvers.adaptive import Routes
from topologies import builtin
from topologies._alternatives import alternative_routes


@pytest.fixture
def triangle():
    return Routes([[[0], [1, 2]], [[1], [0, 2]], [[2], [0, 1]]])


@pytest.fixture
def route_lists():
    def lists(name, max_hops):
        network = builtin(name)
        pairs = list(combinations(range(len(network.nodes)), 2))
        return alternative_routes(network, pairs, max_hops)

    return lists


@pytest.fixture
def random_case(route_lists):
    """Route lists and the other arguments of a `Problem`, with every kind of edge case."""

    def case(seed, disjoint):
        rng = np.random.default_rng(seed)
        shapes = [("mesh-4", 2), ("ring-5", 4), ("ring-6", 2), ("mesh-4", 3), ("grid-3", 5)]
        name, max_hops = shapes[rng.integers(3 if disjoint else 5)]
        lists = route_lists(name, max_hops)
        sizes = np.array([[1], [1, 2, 3], [2, 5], [1, 30]][rng.integers(4)])
        capacities = rng.choice([0, 4, 20, 20, 25, 60], len(builtin(name).links))
        erlangs = rng.exponential(size=(len(lists), len(sizes))) * rng.choice([0.01, 1, 5, 1e4])
        return lists, {
            "capacities": capacities,
            "erlangs": erlangs * (rng.random(erlangs.shape) < 0.8) / sizes,
            "sizes": sizes,
            "reservation": rng.integers(0, 5, len(sizes)) * rng.integers(2),
            "reserve_first_route": rng.random() < 0.3,
            "hop_cost": rng.choice([0, 0, 0.5, 3, 1000]),
            "holding": rng.choice([1, 0.2, 5], len(sizes)),
        }

    return case
