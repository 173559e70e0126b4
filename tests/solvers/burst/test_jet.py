import itertools

import mpmath
import numpy as np
import pytest
from scipy.stats import binom

from solvers.burst import jet, jet_states


def balance_equations(rho, K, M):
    """The paper's equations 2 to 4 as a dense system, in whatever arithmetic `rho` has."""
    states = list(itertools.product(range(K + 1), range(M - K + 1)))
    rows = []
    for i, j in states:
        terms = {
            (i, j): -((M - i - j) * rho + i + j),
            (i - 1, j): (M - i + 1 - j) * rho,
            (i, j + 1): j + 1,
            (i + 1, j): i + 1,
            (i, j - 1): (M - K + 1 - j) * rho if i == K else 0,
        }
        rows.append([terms.get(state, 0) for state in states])
    rows[0] = [1] * len(states)
    return states, rows, [1] + [0] * (len(states) - 1)


def equations_5_to_7(states, probabilities, rho, M):
    pairs = list(zip(states, probabilities, strict=True))
    offered = sum((M - i - j) * rho * p for (i, j), p in pairs)
    carried = sum(i * p for (i, _), p in pairs)
    return float((offered - carried) / offered), float(carried)


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_a_dense_solve(seed):
    rng = np.random.default_rng(seed)
    K = int(rng.integers(1, 12))
    M, rho = K + int(rng.integers(0, 12)), 10 ** rng.uniform(-1, 1.5)
    states, matrix, right = balance_equations(rho, K, M)
    expected = np.linalg.solve(matrix, right)
    blocking, carried = equations_5_to_7(states, expected, rho, M)

    loss, found = jet(rho, K, M), jet_states(rho, K, M)
    assert loss.blocking == pytest.approx(blocking, abs=1e-12)
    assert loss.utilisation == pytest.approx(carried / K, abs=1e-12)
    grid = np.zeros((K + 1, M - K + 1))
    grid[np.ix_(found.busy[:-1], found.dumped[:-1])] = found.probability
    assert grid.ravel() == pytest.approx(expected, abs=2e-12)


@pytest.mark.parametrize("rho", [1e-70, 1e-13, 1e-4, 1, 1e4, 1e9, 1e30])
@mpmath.workdps(700)
def test_keeps_its_digits_at_any_load(rho):
    states, matrix, right = balance_equations(mpmath.mpf(rho), 4, 8)
    blocking, _ = equations_5_to_7(states, mpmath.lu_solve(matrix, right), mpmath.mpf(rho), 8)
    assert jet(rho, 4, 8).blocking == pytest.approx(blocking, rel=1e-13, abs=0)


@pytest.mark.parametrize(("rho", "K", "M"), [(1, 8, 130), (9, 110, 120), (0.1, 12, 100)])
def test_skipping_rare_states_changes_no_digit(rho, K, M):
    states, matrix, right = balance_equations(rho, K, M)
    blocking, _ = equations_5_to_7(states, np.linalg.solve(matrix, right), rho, M)
    assert jet(rho, K, M).blocking == pytest.approx(blocking, rel=1e-11)


def test_a_million_states():
    assert jet(0.485 / 0.515, 1000, 2000).blocking == pytest.approx(0.005905491403, rel=1e-9)


@pytest.mark.parametrize("rho", [0.01, 0.9, 1.1, 50])
def test_bursts_under_way_are_binomial(rho):
    states = jet_states(rho, 1000, 2000, bins=2000)
    under_way = states.busy[:-1, None] + states.dumped[:-1]
    found = np.bincount(under_way.ravel(), states.probability.ravel(), minlength=2001)[:2001]
    assert found == pytest.approx(binom.pmf(range(2001), 2000, rho / (1 + rho)), abs=1e-11)


def test_binning_adds_neighbours():
    fine, coarse = jet_states(1, 300, 600, bins=1000), jet_states(1, 300, 600, bins=7)
    rows = np.add.reduceat(fine.probability, coarse.busy[:-1] - fine.busy[0], axis=0)
    cells = np.add.reduceat(rows, coarse.dumped[:-1] - fine.dumped[0], axis=1)
    assert coarse.probability.shape == (7, 7)
    assert coarse.probability == pytest.approx(cells)


def test_without_load_there_is_one_state():
    assert jet_states(0, 3, 6).probability.tolist() == [[1]]
