"""Asymptotic EFPA: the limit of very large links, where traffic behaves as a fluid."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats
from solvers.fixed._problem import Matrix, Problem, Solution
from solvers.fixed._reduced_load import solve_reduced_load

_SMOOTHING = (3e-2, 1e-3, 1e-5, 1e-7, 0.0)
_ROUNDING = 1e-11  # a link that is exactly full must not count as overloaded


@dataclass(frozen=True)
class FluidSolution(Solution):
    """A `Solution` that also sorts the links into the three sets of Abramov et al."""

    link_sets: tuple[str, ...]
    """"J0": never overloaded. "J-": relieved by other links' losses. "J+": loses calls."""


def a_efpa(
    circuits: Matrix, erlangs: ArrayLike, capacities: ArrayLike, *, sizes: ArrayLike | None = None
) -> FluidSolution:
    """Let each link lose only what exceeds its capacity (Abramov et al. 2012).

    With y_j = −log(1 − x_j), the solution minimises

        Σ_r ν_r exp(−Σ_j A_jr y_j) + Σ_j C_j y_j    over y ≥ 0        (Kelly 1986)

    The corner at full load is rounded off at first and sharpened by stages, as in an
    interior-point method. Route blocking is unique; full links in series share theirs evenly.
    """
    problem = Problem.checked(circuits, erlangs, capacities, sizes)
    overloaded = problem.circuits @ problem.erlangs > problem.capacities * (1 + _ROUNDING)
    candidates = overloaded & (problem.capacities > 0)
    loss, converged, iterations = np.zeros(len(overloaded)), True, 0
    if candidates.any():
        reduced, offered, start = problem.circuits[candidates], problem.open_erlangs(), None
        for smoothing in _SMOOTHING:
            model = partial(_fluid_losses, problem.capacities[candidates], smoothing)
            point = solve_reduced_load(reduced, offered, model, start)
            start, converged = point.thinning, point.converged
            iterations += point.iterations
        loss[candidates] = np.where(point.losses[-1] > _ROUNDING, point.losses[-1], 0)
    losing = overloaded & ((loss > 0) | (problem.capacities == 0))
    sets = np.select([losing, overloaded], ["J+", "J-"], "J0")
    solution = problem.solution_by_circuit(loss, converged, iterations)
    return FluidSolution(**vars(solution), link_sets=tuple(sets.tolist()))


def _fluid_losses(capacities: np.ndarray, smoothing: float, loads: Floats) -> tuple[Floats, Floats]:
    """y = max(log(load / C), 0), with its corner rounded over a width of `smoothing`."""
    excess = np.log(np.maximum(loads / capacities, 1e-300))
    root = np.maximum(np.hypot(excess, 2 * smoothing), 1e-300)
    loss = (excess + root) / 2
    return loss, (loss / root).reshape(-1, 1, 1)
