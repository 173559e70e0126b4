"""The exact product form, by a recursion over the links' joint occupancy."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled
from solvers._errors import TooLargeError
from solvers.fixed._problem import Matrix, Problem, Solution

_MAX_STATES = 30_000_000
_MAX_TERMS = 2 * 10**9  # states × distinct routes


def exact(
    circuits: Matrix, erlangs: ArrayLike, capacities: ArrayLike, *, sizes: ArrayLike | None = None
) -> Solution:
    """Sum the product form over every joint occupancy n of the links.

        n_j q(n) = Σ_r A_jr ν_r q(n − A_r)        (Dziong and Roberts 1987)

    Links that share a route are solved together, in Π (C_j + 1) states. Past 30 million states
    it raises `TooLargeError` at once.
    """
    problem = Problem.checked(circuits, erlangs, capacities, sizes)
    matrix, capacity = problem.circuits, problem.capacities
    fitting = np.flatnonzero(~problem.oversized())
    groups = _independent_groups(matrix[:, fitting], capacity)
    route_loss = np.full(matrix.shape[1], np.inf)
    route_loss[fitting] = 0
    link_blocking = (problem.sizes > capacity[:, None]).astype(float)
    for links, members in groups:
        routes = fitting[members]
        needs = matrix[links][:, routes].toarray().T.astype(np.int64)
        distinct, which = np.unique(needs, axis=0, return_inverse=True)
        offered = np.bincount(which, problem.erlangs[routes]).astype(float)
        weights, axis_of = _joint_occupancy(distinct, offered, capacity[links])
        losses = [_loss(weights, axis_of, capacity[links] - need) for need in distinct]
        route_loss[routes] = np.array(losses)[which]
        for link, axis in zip(links, axis_of, strict=True):
            busy = weights.sum(axis=tuple(a for a in range(weights.ndim) if a != axis))
            full = [busy[max(capacity[link] - size + 1, 0) :].sum() for size in problem.sizes]
            link_blocking[link] = np.minimum(np.array(full) / busy.sum(), 1)
    return problem.solution(route_loss, link_blocking, converged=True, iterations=0)


def _independent_groups(matrix: csc_array, capacity: Ints) -> list[tuple[Ints, Ints]]:
    """The links and the routes of each part of the network that shares nothing with the rest."""
    from scipy.sparse.csgraph import connected_components  # slow to load

    used = np.flatnonzero(np.diff(matrix.indptr))
    first_link = matrix.indices[matrix.indptr[used]]
    joins = (np.repeat(first_link, np.diff(matrix.indptr)[used]), matrix.indices)
    graph = csc_array((np.ones(matrix.nnz), joins), shape=(len(capacity),) * 2)
    part = connected_components(graph, directed=False)[1]
    groups = []
    for label in np.unique(part[first_link]):
        links, routes = np.flatnonzero(part == label), used[part[first_link] == label]
        rows = matrix[links][:, routes].tocsr()
        narrowest: dict[bytes, int] = {}
        for row, link in enumerate(links):
            entries = slice(rows.indptr[row], rows.indptr[row + 1])
            key = rows.indices[entries].tobytes() + rows.data[entries].tobytes()
            narrowest[key] = min(narrowest.get(key, capacity[link]), int(capacity[link]))
        _check_size(math.prod(int(c) + 1 for c in narrowest.values()), len(routes))
        groups.append((links, routes))
    return groups


def _check_size(states: int, routes: int) -> None:
    limit = min(_MAX_STATES, _MAX_TERMS // routes)
    if states > limit:
        raise TooLargeError(
            f"The exact method would need about 10^{math.log10(states):.0f} states here, and its "
            f"limit for {routes:,} routes is {limit:,}. Use efpa, knapsack or simulation, or "
            "fewer links and circuits."
        )


def _joint_occupancy(needs: Ints, erlangs: Floats, capacity: Ints) -> tuple[Floats, Ints]:
    """q(n) up to a factor, and each link's axis in it. Links with the same calls share an axis."""
    columns, axis_of = np.unique(needs, axis=1, return_inverse=True)
    shape = np.array([capacity[axis_of == axis].min() + 1 for axis in range(columns.shape[1])])
    return _recursion(np.ascontiguousarray(columns), erlangs, shape).reshape(shape), axis_of


def _loss(weights: Floats, axis_of: Ints, room: Ints) -> float:
    """−log of the chance that no link has more than `room` busy, summing the lost states."""
    lost, passing = 0.0, weights
    for axis in range(weights.ndim):
        passing, full = np.split(passing, [room[axis_of == axis].min() + 1], axis=axis)
        lost += float(full.sum())
    carried = float(passing.sum())
    return math.log1p(lost / carried) if carried else math.inf


@compiled
def _recursion(needs: Ints, erlangs: Floats, shape: Ints) -> Floats:
    """Fill q in row-major order. Its range exceeds a float's, so exponents are kept apart."""
    strides = np.ones(len(shape), np.int64)
    for axis in range(len(shape) - 1, 0, -1):
        strides[axis - 1] = strides[axis] * shape[axis]
    back = (needs * strides).sum(axis=1)
    mantissa = np.zeros(strides[0] * shape[0])
    exponent = np.full(len(mantissa), -(2**50))
    mantissa[0], exponent[0] = 1.0, 0
    busy = np.zeros(len(shape), np.int64)
    for state in range(1, len(mantissa)):
        axis = len(shape) - 1
        while busy[axis] == shape[axis] - 1:
            busy[axis] = 0
            axis -= 1
        busy[axis] += 1
        total, scale = 0.0, -(2**50)
        for r in range(len(erlangs)):
            if needs[r, axis] and erlangs[r] > 0 and _fits(needs[r], busy):
                before = state - back[r]
                if exponent[before] > scale:
                    total, scale = _shifted(total, scale - exponent[before]), exponent[before]
                term = needs[r, axis] * erlangs[r] * mantissa[before]
                total += _shifted(term, exponent[before] - scale)
        if total > 0:
            mantissa[state], shift = math.frexp(total / busy[axis])
            exponent[state] = scale + shift
    largest = exponent.max()
    for state in range(len(mantissa)):
        mantissa[state] = _shifted(mantissa[state], exponent[state] - largest)
    return mantissa


@compiled
def _fits(need: Ints, busy: Ints) -> bool:
    fits = True
    for axis in range(len(need)):
        fits &= need[axis] <= busy[axis]
    return fits


@compiled
def _shifted(value: float, down: int) -> float:
    return math.ldexp(value, max(down, -2000))
