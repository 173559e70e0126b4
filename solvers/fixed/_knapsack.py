"""The knapsack approximation: a reduced-load fixed point with Kaufman-Roberts on each link."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled
from solvers._errors import TooLargeError
from solvers._link_kernels import erlang_link, occupancy_weights
from solvers.fixed._problem import Matrix, Problem, Solution
from solvers.fixed._reduced_load import solve_reduced_load

_MAX_TERMS = 10**9


def knapsack(
    circuits: Matrix, erlangs: ArrayLike, capacities: ArrayLike, *, sizes: ArrayLike | None = None
) -> Solution:
    """Like `efpa`, but a link knows that a call needs all its circuits at once.

        B_jb = KaufmanRoberts_b(a_j, C_j)
        a_jb = Σ_{r: A_jr = b} ν_r Π_{i ≠ j} (1 − B_i,A_ir)        (Chung and Ross 1993)

    With calls of one circuit it equals `efpa`. With several sizes, a step costs O(C) per link.
    """
    problem = Problem.checked(circuits, erlangs, capacities, sizes)
    matrix, capacity = problem.circuits, problem.capacities
    every_size = np.union1d(np.unique(matrix.data).astype(np.int64), problem.sizes)
    every_size = every_size if every_size.size else np.array([1])
    kinds = len(every_size)
    if kinds > 1 and capacity.sum() * kinds > _MAX_TERMS:
        raise TooLargeError(
            f"knapsack needs circuits × sizes = {capacity.sum() * kinds:.2g} terms a step, and the "
            f"limit is {_MAX_TERMS:.0e}. Use efpa, which is close on links this large."
        )
    # Each size on each link is a resource of its own, which a call needs once.
    resources = matrix.indices * kinds + np.searchsorted(every_size, matrix.data)
    needs = csc_array(
        (np.ones(matrix.nnz), resources, matrix.indptr),
        shape=(len(capacity) * kinds, matrix.shape[1]),
    )
    fitting = np.where(problem.oversized(), 0, problem.erlangs)
    point = solve_reduced_load(
        needs,
        fitting,
        lambda loads: _knapsack_losses(loads.reshape(-1, kinds), every_size, capacity),
        problem.fullness(fitting).repeat(kinds),
    )
    loss = np.where(every_size > capacity[:, None], np.inf, point.losses[-1].reshape(-1, kinds))
    link_blocking = -np.expm1(-loss[:, np.searchsorted(every_size, problem.sizes)])
    return problem.solution(
        needs.T @ loss.ravel(), link_blocking, point.converged, len(point.losses)
    )


@compiled
def _knapsack_losses(loads: Floats, sizes: Ints, capacities: Ints) -> tuple[Floats, Floats]:
    """y = −log(1 − B) for each link and size that fits, and its slopes.

    With G(n) = q(0) + ... + q(n), a call of size b passes with chance G(C − b) / G(C), and
    ∂G(n)/∂a_b = G(n − b).
    """
    loss = np.zeros(loads.shape)
    slopes = np.zeros((len(capacities), len(sizes), len(sizes)))
    for j, capacity in enumerate(capacities):
        fitting = np.searchsorted(sizes, capacity, "right")
        if fitting == 1 and len(sizes) == 1:
            blocking, passing, idle = erlang_link(loads[j, 0], capacity // sizes[0])
            loss[j, 0], slopes[j, 0, 0] = math.log1p(blocking / passing), idle * blocking / passing
            continue
        weights = occupancy_weights(loads[j], sizes, capacity)
        below = np.cumsum(weights)
        for k in range(fitting):
            room = capacity - sizes[k]
            passing = max(below[room], 1e-300 * below[capacity])
            loss[j, k] = math.log1p(weights[room + 1 :].sum() / passing)
            for other in range(fitting):
                both = below[room - sizes[other]] if sizes[other] <= room else 0.0
                alone = below[capacity - sizes[other]] / below[capacity]
                slopes[j, k, other] = loads[j, other] * (alone - both / passing)
    return loss.ravel(), slopes
