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
_STEPS_PER_ATTEMPT = 60
_MAX_STEPS = 3_000
_LONGEST_STEP = 30.0
_FLAT = 1e-13  # a smaller slope cannot move another link
_BELOW_ONE = 1 - 1e-13  # full links in series would make the Jacobian singular


class _Point(NamedTuple):
    thinning: Floats
    loss: Floats
    slopes: Floats
    route_carried: Floats
    link_carried: Floats
    residual: Floats


@dataclass(frozen=True)
class FixedPoint:
    """Where the iteration ended, and the links' losses after each step on the way."""

    thinning: Floats
    converged: bool
    losses: list[Floats]

    @property
    def iterations(self) -> int:
        return len(self.losses)


def solve_reduced_load(
    circuits: csc_array, erlangs: Floats, model: LinkModel, start: Floats | None = None
) -> FixedPoint:
    """Find the fixed point, from the thinning u = `start` or from none.

    Should Newton's steps stall, solve a lighter load first and raise it by stages. EFPA's
    solution is unique and moves smoothly with the load, so short enough stages always succeed.
    """
    thinning = np.zeros(circuits.shape[0]) if start is None else start
    losses: list[Floats] = []
    reached, aim = None, 0.0  # as logarithms of the share of the load
    while len(losses) < _MAX_STEPS:
        equations = _Equations(circuits, erlangs * math.exp(aim), model)
        point, converged = equations.newton(thinning, losses)
        if not converged:
            aim = max(2 * aim - 1, -600) if reached is None else (reached + aim) / 2
        elif aim == 0:
            return FixedPoint(point.thinning, True, losses)
        else:
            stage = -aim / 2 if reached is None else 2 * (aim - reached)
            thinning, reached, aim = point.thinning, aim, min(aim + stage, 0)
    point, converged = _Equations(circuits, erlangs, model).newton(thinning, losses)
    return FixedPoint(point.thinning, converged, losses)


class _Equations:
    def __init__(self, circuits: csc_array, erlangs: Floats, model: LinkModel) -> None:
        self.routes = circuits.indptr, circuits.indices, circuits.data
        self.erlangs = erlangs
        self.model = model
        self.unthinned = circuits @ erlangs

    def at(self, thinning: Floats) -> _Point:
        loss, slopes = self.model(self.unthinned * np.exp(thinning))
        flows = _flows(*self.routes, self.erlangs, self.unthinned, thinning, loss)
        return _Point(thinning, loss, slopes, *flows)

    def newton(self, thinning: Floats, losses: list[Floats]) -> tuple[_Point, bool]:
        point = self.at(thinning)
        losses.append(point.loss)
        for _ in range(_STEPS_PER_ATTEMPT):
            if np.abs(point.residual).max() <= _TOLERANCE * (1 + point.loss.max()):
                return point, True
            better = self.search(point, self.direction(point))
            if better is None:
                break
            point = better
            losses.append(point.loss)
        return point, False

    def direction(self, point: _Point) -> Floats:
        """Newton's step. Only the links that lose calls couple the equations."""
        lossy = np.abs(point.slopes).max(axis=1).ravel() > _FLAT
        if lossy.sum() > _MAX_COUPLED:
            raise TooLargeError(
                f"{lossy.sum():,} links lose calls (for knapsack, each size counts), and the "
                f"limit is {_MAX_COUPLED:,}. Use fewer links or sizes."
            )
        coupling = _coupling(
            *self.routes, point.route_carried, point.link_carried, point.slopes, lossy
        )
        jacobian = coupling[lossy] + np.eye(coupling.shape[1])
        try:
            coupled = np.linalg.solve(jacobian, -point.residual[lossy])
        except np.linalg.LinAlgError:
            return -point.residual
        step = -point.residual - coupling @ coupled
        step[lossy] = coupled
        return step

    def search(self, point: _Point, step: Floats) -> _Point | None:
        """Halve the step until the residual falls."""
        length = min(1.0, _LONGEST_STEP / np.abs(step).max())
        before = point.residual @ point.residual
        for _ in range(40):
            trial = self.at(np.minimum(point.thinning + length * step, _LONGEST_STEP))
            if trial.residual @ trial.residual < before * (1 - 1e-4 * length):
                return trial
            length /= 2
        return None


@compiled
def _flows(
    starts: np.ndarray,
    links: np.ndarray,
    held: Floats,
    erlangs: Floats,
    unthinned: Floats,
    thinning: Floats,
    loss: Floats,
) -> tuple[Floats, Floats, Floats]:
    """The calls carried on each route, the circuits they hold on each link, and F."""
    route_carried = np.empty(len(erlangs))
    link_carried = np.zeros(len(loss))
    for r in range(len(erlangs)):
        route_loss = 0.0
        for e in range(starts[r], starts[r + 1]):
            route_loss += held[e] * loss[links[e]]
        route_carried[r] = erlangs[r] * math.exp(-min(route_loss, 600.0))
        for e in range(starts[r], starts[r + 1]):
            link_carried[links[e]] += held[e] * route_carried[r]
    residual = np.zeros(len(loss))
    for j in range(len(loss)):
        if link_carried[j] > 0:
            residual[j] = thinning[j] - loss[j] - math.log(link_carried[j] / unthinned[j])
    return route_carried, link_carried, residual


@compiled
def _coupling(
    starts: np.ndarray,
    links: np.ndarray,
    held: Floats,
    route_carried: Floats,
    link_carried: Floats,
    slopes: Floats,
    lossy: np.ndarray,
) -> Floats:
    """The lossy links' columns of ∂F/∂u − I = (diag(1/carried)·A·diag(λ)·Aᵀ − I)·∂y/∂u."""
    block = slopes.shape[1]
    moving = np.abs(slopes).sum(axis=2).ravel() > _FLAT
    row_of, column_of = np.cumsum(moving) - 1, np.cumsum(lossy) - 1
    shared = np.zeros((moving.sum(), len(lossy)))
    for r in range(len(route_carried)):
        for e in range(starts[r], starts[r + 1]):
            if moving[links[e]]:
                row, flow = shared[row_of[links[e]]], held[e] * route_carried[r]
                for other in range(starts[r], starts[r + 1]):
                    row[links[other]] += flow * held[other]
    transposed = np.zeros((lossy.sum(), len(lossy)))
    for i in np.flatnonzero(moving):
        row = shared[row_of[i]]
        for j in range(len(row)):
            row[j] = row[j] / link_carried[j] - (i == j) if link_carried[j] > 0 else 0.0
        for k in range(block):
            column = i - i % block + k
            if lossy[column]:
                transposed[column_of[column]] += row * (
                    slopes[i // block, i % block, k] * _BELOW_ONE
                )
    return transposed.T
