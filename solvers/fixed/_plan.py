"""Capacity planning: few circuits in all, and no route above a target."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints
from solvers._errors import SolverError
from solvers.fixed._knapsack import knapsack
from solvers.fixed._plan_budget import Budget, share_out
from solvers.fixed._problem import Matrix, Problem, Solution

LEAST_TARGET, GREATEST_TARGET = 1e-12, 0.9

_WATCHED_ROUTES = 1_000
_TRADE_UP_TO = 500_000  # entries of the matrix; past that, a few circuits are not worth the wait
# Up to this many links × entries of the matrix, every link's last circuit is tried by solving.
_TRY_ALL = 500_000
# Past it, a circuit is known to be needed if this share of its predicted effect breaks the target.
_SURE_SHARE = 0.8


@dataclass(frozen=True)
class Plan:
    """Capacities that meet a target, and the blocking that they give."""

    capacities: Ints
    route_blocking: Floats
    iterations: int
    """How often the network was solved."""


def plan(
    circuits: Matrix,
    erlangs: ArrayLike,
    target: float,
    *,
    progress: Callable[[], object] = lambda: None,
) -> Plan:
    """Capacities under which no route loses more than `target` of its calls, by `knapsack`.

    With calls of one circuit that is EFPA. First each route's allowance of loss is shared out
    among its links as if circuits could be split. Those capacities are rounded up; then circuits
    are removed, or traded one for several, until no link can give up another. `progress` is
    called at each step.

    >>> plan([[1, 0, 1], [0, 1, 1]], [25, 18, 12], 0.01).capacities
    array([51, 44])
    """
    if not LEAST_TARGET <= target <= GREATEST_TARGET:
        raise SolverError(
            f"target is {target:g}. Use a share of calls from {LEAST_TARGET:g} to "
            f"{GREATEST_TARGET:g}, such as 0.01 for 1%."
        )
    problem = Problem.checked(circuits, erlangs, 0, None)
    if not problem.circuits.nnz:
        return Plan(problem.capacities, np.zeros(len(problem.erlangs)), 0)
    # Circuits are only of use in multiples of what all call sizes have in common.
    unit = math.gcd(*problem.sizes.tolist())
    budget = Budget(problem.circuits / unit, problem.erlangs, -math.log1p(-target))
    search = _Search(budget, target, progress)
    search.start(np.ceil(share_out(budget, progress) - 1e-9).astype(np.int64))
    while search.trim() or search.trade() or search.try_each():
        pass
    return Plan(search.capacities * unit, search.solution.route_blocking, search.solved)


class _Search:
    """Whole circuits. A linear model proposes changes, and only the full solver accepts them."""

    capacities: Ints
    solution: Solution

    def __init__(self, budget: Budget, target: float, progress: Callable[[], object]) -> None:
        self.budget, self.target, self.progress = budget, target, progress
        self.solved = 0

    def start(self, capacities: Ints) -> None:
        """Add circuits along the routes that miss the target, until none does."""
        while not self.accept(capacities):
            missing = self.last.route_blocking > (self.target if self.last.converged else 0)
            capacities = capacities + (self.budget.circuits @ missing > 0) * 2 ** (self.solved // 3)
        self.sharing = self.budget.sharing(self.loss)
        self.linearise()

    def accept(self, capacities: Ints) -> bool:
        """Move to `capacities` if they meet the target."""
        budget = self.budget
        self.last = knapsack(budget.circuits, budget.erlangs, capacities, sizes=budget.sizes)
        self.solved += 1
        self.progress()
        if not self.last.converged or self.last.route_blocking.max() > self.target:
            return False
        self.capacities, self.solution = capacities, self.last
        self.loss = -np.log1p(-np.where(budget.used, self.last.link_blocking, 0))
        return True

    def linearise(self) -> None:
        """Predict what one circuit fewer, or more, on each link does to the tightest routes.

        A link's own loss changes by δ. That thins the others' loads, so in all the losses change
        by (I − S·(I − M))⁻¹·δ, with S the slopes ∂y/∂(log load) and M the `sharing`.
        """
        budget, (links, kinds) = self.budget, self.loss.shape
        loads = budget.loads(self.loss)
        loss, slopes = budget.losses(loads, self.capacities)
        identity = np.eye(links * kinds)
        thinning = (identity - self.sharing).reshape(links, kinds, -1)
        # Full links in series would make the matrix singular.
        feedback = identity - (1 - 1e-9) * (slopes @ thinning).reshape(identity.shape)
        route_loss = budget.route_loss(self.loss)
        watched = budget.tightest(route_loss, _WATCHED_ROUTES)
        response = (budget.needs[:, watched].T @ np.linalg.inv(feedback)).reshape(-1, links, kinds)

        def effects(change: int) -> Floats:
            changed = budget.losses(loads, np.maximum(self.capacities + change, budget.least))[0]
            return np.einsum("rjk,jk->jr", response, changed - loss)

        self.slack = budget.allowed - route_loss[watched]
        self.fewer, self.more = effects(-1), effects(+1)
        self.spare = self.capacities > budget.least

    def trim(self) -> bool:
        """Take a circuit from as many links as seem able to spare one."""
        return self.apply([([], [link]) for link in self.removals(self.slack, self.spare)])

    def trade(self) -> bool:
        """Give a link one more circuit wherever that lets two or more others go."""
        if self.budget.circuits.nnz > _TRADE_UP_TO:
            return False
        slack, free = self.slack, self.spare.copy()
        moves = []
        for link in np.flatnonzero(self.budget.least):
            others = free & (np.arange(len(free)) != link)
            if len(taken := self.removals(slack - self.more[link], others)) > 1:
                slack = slack - self.more[link] - self.fewer[taken].sum(axis=0)
                free[[link, *taken]] = False
                moves.append(([int(link)], taken))
        return self.apply(moves)

    def try_each(self) -> bool:
        """Solve without one circuit on each link that may yet be able to spare it."""
        sure = _SURE_SHARE * (len(self.spare) * self.budget.circuits.nnz > _TRY_ALL)
        doubtful = self.spare & (sure * self.fewer <= self.slack + 1e-9 * self.target).all(axis=1)
        return any(self.apply([([], [int(link)])]) for link in np.flatnonzero(doubtful))

    def removals(self, slack: Floats, free: np.ndarray) -> list[int]:
        """Links that can each lose a circuit, picked by how little of any slack they use."""
        taken = []
        links = np.flatnonzero(free)
        while (links := links[(self.fewer[links] <= slack).all(axis=1)]).size:
            best = (self.fewer[links] / np.maximum(slack, 1e-30)).max(axis=1).argmin()
            taken.append(int(links[best]))
            slack, links = slack - self.fewer[links[best]], np.delete(links, best)
        return taken

    def apply(self, moves: list[tuple[list[int], list[int]]]) -> bool:
        """Add and take circuits by all of `moves`, or else by their first half, and so on."""
        while moves:
            capacities = self.capacities.copy()
            for given, taken in moves:
                capacities[given] += 1
                capacities[taken] -= 1
            if self.accept(capacities):
                self.linearise()
                return True
            moves = moves[: len(moves) // 2]
        return False
