"""Newton's method for a reduced-load fixed point, which EFPA, A-EFPA and knapsack all are.

Link j is offered the load ρ_j = ρ⁰_j·exp(u_j), where ρ⁰_j is what it would get if no other link
lost a call. It answers with a loss y_j = −log(1 − blocking). At the fixed point, what the link
carries by its own formula equals what the routes carry over it:

    F_j(u) = u_j − y_j − log(Σ_r A_jr ν_r exp(−Σ_i A_ir y_i) / ρ⁰_j) = 0

In logarithms these equations are nearly linear on either side of overload, whatever the
capacity, so a handful of steps is enough.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from solvers._arrays import Floats
from solvers._compiled import compiled
from solvers._errors import TooLargeError

LinkModel = Callable[[Floats], tuple[Floats, Floats]]
"""From the links' loads to their losses y, and the slopes ∂y/∂(log load).

The slopes come in square blocks along the diagonal, with the shape (blocks, k, k).
"""

_MAX_COUPLED = 6_000
_TOLERANCE = 1e-12
_MAX_TRIALS = 1_000
_LEAST_DAMPING = 1e-13  # full links in series make the Jacobian singular
_FLAT = 1e-13  # a smaller slope cannot move another link
_FIRST_CAUTION = 0.01
_MOST_SETBACK = 3.0  # in the residual, which is a logarithm


class _Routes(NamedTuple):
    starts: np.ndarray
    links: np.ndarray
    held: Floats


class _Point(NamedTuple):
    thinning: Floats
    loss: Floats
    slopes: Floats
    route_carried: Floats
    link_carried: Floats
    residual: Floats
    gradient: Floats
    """What each link carries by its own formula, less what the routes carry over it."""
    error: float


@dataclass(frozen=True)
class FixedPoint:
    """The links' losses after each step. The last is the result."""

    losses: list[Floats]
    converged: bool


def solve_reduced_load(
    circuits: csc_array, erlangs: Floats, model: LinkModel, fullness: Floats
) -> FixedPoint:
    """Find the fixed point. `fullness` is each link's unthinned load over its capacity.

    The steps are damped as Levenberg and Marquardt's are. EFPA and A-EFPA minimise a convex
    function (Kelly 1986), and a step is taken only if it leads downhill, which enough damping
    always does. The knapsack has no such function: its most damped step is a damped substitution.
    """
    routes = _Routes(circuits.indptr, circuits.indices, circuits.data)
    unthinned = circuits @ erlangs

    def evaluate(thinning: Floats) -> _Point:
        loss, slopes = model(unthinned * np.exp(thinning))
        return _Point(thinning, loss, slopes, *_flows(*routes, erlangs, unthinned, thinning, loss))

    # Start with every overloaded link just full, where its slope points both ways.
    point = evaluate(-np.log(np.maximum(fullness / 1.001, 1)))
    losses, step = [point.loss], None
    caution, least_error = _FIRST_CAUTION, point.error
    for _ in range(_MAX_TRIALS):
        if point.error <= _TOLERANCE * (1 + point.loss.max()):
            return FixedPoint(losses, converged=True)
        step = step or _linearised(routes, point)
        damping = max(caution * min(point.error, 1), _LEAST_DAMPING)
        trial = evaluate(np.minimum(point.thinning + step(damping), 30))
        if trial.error < least_error / 2 or _improves(point, trial, damping):
            point, step = trial, None
            caution, least_error = caution / 3, min(least_error, point.error)
            losses.append(point.loss)
        else:
            caution = min(4 * damping / min(point.error, 1), 1e100)
    return FixedPoint(losses, converged=False)


def _improves(point: _Point, trial: _Point, damping: float) -> bool:
    if not trial.error < point.error + _MOST_SETBACK:
        return False
    if point.slopes.shape[1] > 1 and (damping > 1 or trial.error < point.error):
        return True
    # The change in the convex function, by the trapezoid rule.
    return bool((point.gradient + trial.gradient) @ (trial.loss - point.loss) <= 0)


def _linearised(routes: _Routes, point: _Point) -> Callable[[float], Floats]:
    """Newton's step, as a function of its damping. Only links that lose calls couple the others."""
    magnitudes = np.abs(point.slopes)
    lossy, moving = (magnitudes.max(axis=axis).ravel() > _FLAT for axis in (1, 2))
    if lossy.sum() > _MAX_COUPLED:
        raise TooLargeError(
            f"{lossy.sum():,} links lose calls (for knapsack, each size counts), and the limit is "
            f"{_MAX_COUPLED:,}. Use fewer links or sizes."
        )
    shared = _shared_flows(*routes, point.route_carried, moving)
    coupling = _coupling(shared, point.link_carried, point.slopes, moving, lossy)
    among_lossy, identity = coupling[lossy], np.eye(coupling.shape[1])

    def step(damping: float) -> Floats:
        coupled = np.linalg.solve(among_lossy + (1 + damping) * identity, -point.residual[lossy])
        change = -(point.residual + coupling @ coupled) / (1 + damping)
        change[lossy] = coupled
        return change

    return step


@compiled
def _flows(
    starts: np.ndarray,
    links: np.ndarray,
    held: Floats,
    erlangs: Floats,
    unthinned: Floats,
    thinning: Floats,
    loss: Floats,
) -> tuple[Floats, Floats, Floats, Floats, float]:
    """The last five fields of a `_Point`."""
    route_carried = np.empty(len(erlangs))
    link_carried = np.zeros(len(loss))
    for r in range(len(erlangs)):
        entries = range(np.uint64(starts[r]), np.uint64(starts[r + 1]))
        route_loss = 0.0
        for e in entries:
            route_loss += held[e] * loss[np.uint32(links[e])]
        carried = route_carried[r] = erlangs[r] * math.exp(-min(route_loss, 600.0))
        for e in entries:
            link_carried[np.uint32(links[e])] += held[e] * carried
    residual, gradient, error = np.zeros(len(loss)), np.zeros(len(loss)), 0.0
    for j in range(len(loss)):
        if link_carried[j] > 0:
            residual[j] = thinning[j] - loss[j] - math.log(link_carried[j] / unthinned[j])
            gradient[j] = unthinned[j] * math.exp(thinning[j] - loss[j]) - link_carried[j]
            error = max(error, abs(residual[j])) if math.isfinite(residual[j]) else math.inf
    return route_carried, link_carried, residual, gradient, error


@compiled
def _shared_flows(
    starts: np.ndarray, links: np.ndarray, held: Floats, route_carried: Floats, moving: np.ndarray
) -> Floats:
    """The moving links' rows of A·diag(λ)·Aᵀ. Unsigned indices spare numba a check on each."""
    row_of = np.cumsum(moving) - 1
    shared = np.zeros((moving.sum(), len(moving)))
    for r in range(len(route_carried)):
        entries = range(np.uint64(starts[r]), np.uint64(starts[r + 1]))
        for e in entries:
            if moving[np.uint32(links[e])]:
                row, flow = np.uint32(row_of[np.uint32(links[e])]), held[e] * route_carried[r]
                for other in entries:
                    shared[row, np.uint32(links[other])] += flow * held[other]
    return shared


@compiled
def _coupling(
    shared: Floats, link_carried: Floats, slopes: Floats, moving: np.ndarray, lossy: np.ndarray
) -> Floats:
    """The lossy links' columns of ∂F/∂u − I = (diag(1/carried)·A·diag(λ)·Aᵀ − I)·∂y/∂u."""
    block, column_of = slopes.shape[1], np.cumsum(lossy) - 1
    coupling = np.zeros((lossy.sum(), len(lossy)))
    for row, i in enumerate(np.flatnonzero(moving)):
        for k in range(block):
            column, slope = i - i % block + k, slopes[i // block, i % block, k]
            for j in range(len(lossy) if lossy[column] else 0):
                if link_carried[j] > 0:
                    coupling[column_of[column], j] += slope * (
                        shared[row, j] / link_carried[j] - (i == j)
                    )
    return coupling.T
