import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers.multicast import _rla, exact, rla, single_link

FAR, NEAR = 2, 5


@pytest.mark.parametrize(("erlangs", "far", "near"), [(1, 64, 28), (1.5, 336, 157), (2, 868, 416)])
def test_table_1(paper_tree, erlangs, far, near):
    assert_allclose(rla(*paper_tree(erlangs)).blocking[[FAR, NEAR], 7] * 1e4, [far, near], atol=0.6)


def test_table_2(paper_tree):
    blocking = rla(*paper_tree(2, 11, 9), sizes=[1, 2] * 4).blocking
    assert_allclose(blocking[[FAR, NEAR], 6:].ravel() * 1e4, [645, 1276, 299, 431], rtol=0.006)


def test_background_traffic(paper_tree):
    blocking = rla(*paper_tree(2), background=0.1).blocking
    assert_allclose(blocking[[FAR, NEAR], 7], [0.1066161241, 0.05302940598], rtol=1e-8)


@pytest.mark.parametrize("scale", [0, 1e-4, 0.5, 5, 200, 1e5])
def test_solves_equations_14_and_15(random_tree, scale):
    for seed in range(15):
        parents, erlangs, capacities, sizes, background = random_tree(seed, 8, 10, scale)
        result = rla(parents, erlangs, capacities, sizes, background)
        assert result.converged
        routes = []
        for j, parent in enumerate(parents):
            routes.append([j] + (routes[parent] if parent >= 0 else []))
        passing = 1 - result.link_blocking  # good to 1e-16 only, unlike the solver's own
        for j, route in enumerate(routes):
            offered = sum(
                erlangs[u] * passing[[k for k in other if k != j]].prod(axis=0)
                for u, other in enumerate(routes)
                if j in other
            )
            link = single_link(offered, capacities[j], sizes, background[j])
            assert_allclose(result.link_blocking[j], link.call_blocking, rtol=1e-7, atol=1e-12)
            assert_allclose(result.blocking[j], 1 - passing[route].prod(axis=0), atol=1e-14)
        assert (result.carried <= capacities + 1e-9).all()


def test_is_exact_with_one_finite_link(paper_tree):
    tree = paper_tree(2, common=5, others=8)
    assert_allclose(rla(*tree).blocking, exact(*tree).blocking)


def test_five_hundred_channels(paper_tree):
    result = rla(*paper_tree(150, 250, 120, channels=500, popularity=0.005), background=4)
    assert result.converged
    assert 0.01 < result.total < 0.5
    assert (np.diff(result.class_blocking) > 0).all()


def test_says_when_it_has_not_converged(paper_tree, monkeypatch):
    monkeypatch.setattr(_rla, "_MAX_ROUNDS", 2)
    result = rla(*paper_tree(5))
    assert (result.converged, result.iterations) == (False, 2)


def test_an_overload_that_makes_plain_substitution_cycle(paper_tree):
    parents, erlangs, capacities = paper_tree(300)
    result = rla(parents, erlangs, capacities, [1, 2] * 4)
    assert result.converged
    offered = erlangs[NEAR] * (1 - result.link_blocking[0])
    link = single_link(offered, 6, [1, 2] * 4)
    assert_allclose(result.link_blocking[NEAR], link.call_blocking, atol=1e-6)
