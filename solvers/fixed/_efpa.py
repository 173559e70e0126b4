"""The Erlang fixed-point approximation."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._link_kernels import erlang_links
from solvers.fixed._problem import Matrix, Problem, Solution
from solvers.fixed._reduced_load import FixedPoint, solve_reduced_load


def efpa(
    circuits: Matrix, erlangs: ArrayLike, capacities: ArrayLike, *, sizes: ArrayLike | None = None
) -> Solution:
    """Treat each link as an Erlang system, offered the traffic that the other links let through.

        x_j = E( Σ_r A_jr ν_r Π_i (1 − x_i)^A_ir / (1 − x_j), C_j )        (Kelly 1986)

    The solution is unique. `sizes` chooses the columns of `link_blocking`; the default is every
    size in `circuits`.
    """
    problem = Problem.checked(circuits, erlangs, capacities, sizes)
    point = _fixed_point(problem)
    return problem.solution_by_circuit(point.losses[-1], point.converged, len(point.losses))


def efpa_iterates(
    circuits: Matrix, erlangs: ArrayLike, capacities: ArrayLike, *, substitutions: int = 0
) -> Floats:
    """The links' blocking x after each step of `efpa`: a row for each step.

    With `substitutions`, take that many rounds of plain substitution from x = 0 instead. That is
    the textbook method, and on long, busy routes it swings between two values for ever.
    """
    problem = Problem.checked(circuits, erlangs, capacities, None)
    losses = _substitute(problem, substitutions) if substitutions else _fixed_point(problem).losses
    return np.where(problem.capacities == 0, 1.0, -np.expm1(-np.array(losses)))


def erlang_losses(capacities: Ints, loads: Floats) -> tuple[Floats, Floats]:
    """y = −log(1 − E) of each link, and ∂y/∂(log load) = idle circuits × E / (1 − E)."""
    blocking, passing, idle = erlang_links(loads, np.maximum(capacities, 1))
    odds = blocking / passing
    return np.log1p(odds), (idle * odds).reshape(-1, 1, 1)


def _fixed_point(problem: Problem) -> FixedPoint:
    model = partial(erlang_losses, problem.capacities)
    erlangs = problem.open_erlangs()
    return solve_reduced_load(problem.circuits, erlangs, model, problem.fullness(erlangs))


def _substitute(problem: Problem, rounds: int) -> list[Floats]:
    circuits, erlangs = problem.circuits, problem.open_erlangs()
    losses = [np.zeros(len(problem.capacities))]
    for _ in range(rounds):
        carried = circuits @ (erlangs * np.exp(-problem.over_routes(losses[-1])))
        losses.append(erlang_losses(problem.capacities, carried * np.exp(losses[-1]))[0])
    return losses[1:]
