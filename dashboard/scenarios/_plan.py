"""Link capacities under which no pair loses more than a target."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count

import numpy as np

from dashboard.scenarios._edits import link_circuits, row_links, unit, with_circuits
from dashboard.scenarios._fields import ScenarioError
from dashboard.scenarios._fixed import Fixed
from dashboard.scenarios._headroom import check_target, worst
from dashboard.scenarios._result import Answer
from dashboard.scenarios._scenario import Scenario, plain_refusals
from solvers import fixed

Circuits = dict[int, int]
"""The circuits of some links, by their index."""

_MAX_TRIALS = 1_500
_MAX_EXACT_CHANNELS = 12


@dataclass(frozen=True)
class Proposal:
    """A planned scenario, and how it was arrived at."""

    scenario: Scenario
    circuits: Circuits
    method: str
    """The formula by which it meets the target."""
    summary: str
    notices: tuple[str, ...]


def plan(scenario: Scenario, target: float) -> Scenario:
    """The same network and traffic, with few circuits, and no pair losing more than `target`.

    >>> from dashboard.scenarios import load
    >>> planned = plan(load("nsfnet", network="link", capacity=100, load=0.5), 0.01)
    >>> planned.network.links[0].capacity
    117
    """
    return propose(scenario, target).scenario


def propose(
    scenario: Scenario, target: float, progress: Callable[[float], None] = lambda share: None
) -> Proposal:
    """As `plan`, with the account of it. `progress` hears a guess at the share that is done."""
    check_target(target)
    if "network" not in scenario.param:
        raise ScenarioError(
            f"model is {scenario.model!r}, which has no network to plan. Plan a fixed, adaptive "
            "or multicast scenario, or sweep this one's capacity."
        )
    steps = count(1)

    def step() -> None:
        progress(1 - 30 / (30 + next(steps)))

    notices = []
    if scenario.sweep:
        notices.append(f"The plan is for the scenario's own {scenario.sweep}, without the sweep.")
        scenario = scenario.replace(sweep=None, values=None)
    if scenario._failed:
        notices.append("Failed links keep their circuits, and the plan does without them.")
    with plain_refusals():
        if scenario.model == "fixed":
            method = "efpa" if set(scenario.sizes) == {1} else "knapsack"
            circuits = _for_fixed_routes(scenario, target, step)
        else:
            method, start, account = _first_guess(scenario, target, step)
            search = _Search(scenario, method, target, step)
            circuits = search.trimmed(search.raised(start))
            notices.append(account)
            if search.trials >= _MAX_TRIALS:
                notices.append(f"After {_MAX_TRIALS:,} trials, some links may have circuits spare.")

    planned = applied(scenario, circuits, method)
    answer, now = planned._answer(method), link_circuits(scenario)
    before = sum(now[j] for j in circuits)
    whom = "viewer" if scenario.model == "multicast" else "pair"
    summary = (
        f"{sum(circuits.values()):,} {unit(scenario)} in place of {before:,} "
        f"keep every {whom} within {100 * target:.6g}% by {scenario._method(method).label}: "
        f"the worst loses {100 * worst(answer)[0]:.4g}%."
    )
    if idle := sum(not held for held in circuits.values()):
        notices.append(f"No call needs {idle:,} of the links, which get no circuits.")
    return Proposal(planned, circuits, method, summary, (*notices, *answer.notices))


def applied(scenario: Scenario, circuits: Circuits, method: str) -> Scenario:
    """The scenario with the planned circuits, and with the plan's formula among its methods."""
    methods = scenario.methods if method in scenario.methods else (method, *scenario.methods)
    changes = with_circuits(scenario, circuits)
    return scenario.replace(**changes, methods=methods, sweep=None, values=None)


def _for_fixed_routes(scenario: Fixed, target: float, step: Callable[[], None]) -> Circuits:
    traffic, routed = scenario._traffic, scenario._routes.hops > 0
    stranded = ~routed & (scenario._erlangs > 0)
    _refuse_stranded(zip(traffic.a[stranded], traffic.b[stranded], strict=True))
    matrix, erlangs, _ = scenario._problem
    found = fixed.plan(matrix[:-1], erlangs, target, progress=step).capacities
    return {int(j): int(found[j]) for j in scenario._working}


def _refuse_stranded(pairs: Iterable[tuple[str, str]], within: str = "") -> None:
    if stranded := list(dict.fromkeys(pairs)):
        a, b = stranded[0]
        others = f", nor for {len(stranded) - 1:,} more pairs" if len(stranded) > 1 else ""
        raise ScenarioError(
            f"There is no route from {a!r} to {b!r}{within}{others}, so no capacity meets the "
            "target. Restore or add a link, or remove that traffic."
        )


def _first_guess(
    scenario: Scenario, target: float, step: Callable[[], None]
) -> tuple[str, Circuits, str]:
    """For a model with no planner of its own: the formula to go by, a start, and an account."""
    if scenario.model == "multicast":
        _refuse_stranded((scenario._tree.source, name) for name in scenario._cut_off)
        method = "exact" if scenario.channels <= _MAX_EXACT_CHANNELS else "rla"
        start = dict.fromkeys(map(int, scenario._tree.links), max(scenario.sizes))
        return method, start, "The tree's fullest links were raised, and then each was trimmed."
    traffic, choices = scenario._traffic, scenario._choices
    stranded = np.diff(choices.routes.first_route)[choices.of_demand] == 0
    within = f" within max_hops {scenario.max_hops}" if scenario.max_hops else ""
    _refuse_stranded(zip(traffic.a[stranded], traffic.b[stranded], strict=True), within)
    shared = {name: getattr(scenario, name) for name in Fixed._fields() if name in scenario.param}
    shortest = Fixed(**shared | {"methods": ("knapsack",)})
    account = (
        "The plan starts from one for shortest paths, and was raised and trimmed under adaptive "
        "routing by FPA, which tends to err on the safe side. Check it by simulation."
    )
    return "fpa", _for_fixed_routes(shortest, target, step), account


class _Search:
    """Plans by trial, asking nothing of a model but its rows."""

    def __init__(
        self, scenario: Scenario, method: str, target: float, step: Callable[[], None]
    ) -> None:
        self.scenario, self.method, self.target, self.step = scenario, method, target, step
        self.trials = 0

    def solved(self, circuits: Circuits) -> Answer:
        self.trials += 1
        self.step()
        return self.scenario.replace(**with_circuits(self.scenario, circuits))._answer(self.method)

    def meets(self, answer: Answer) -> bool:
        return answer.converged and worst(answer)[0] <= self.target

    def raised(self, circuits: Circuits) -> Circuits:
        """Add to the links that refuse most, until the target is met."""
        while not self.meets(answer := self.solved(circuits)):
            if self.trials >= _MAX_TRIALS / 3:
                blocking, who = worst(answer)
                raise ScenarioError(
                    f"No plan was found in {self.trials:,} trials: {who} still loses "
                    f"{100 * blocking:.3g}%. Check that it has a route, or ease the target."
                )
            links = np.array(row_links(self.scenario, answer))
            refusing = answer["link"].blocking * [circuits[j] > 0 for j in links]
            fullest = np.unique(links[refusing >= refusing.max() / 3]).tolist()
            circuits = circuits | {j: circuits[j] + _stride(circuits[j]) for j in fullest}
        return circuits

    def trimmed(self, circuits: Circuits) -> Circuits:
        """Take circuits from each link in turn, in ever smaller steps, until none can go."""
        strides = {j: _stride(held) for j, held in circuits.items()}
        needed: set[int] = set()  # since the last change
        while (links := [j for j in circuits if circuits[j] and j not in needed]) and (
            self.trials < _MAX_TRIALS
        ):
            for j in links:
                trial = circuits | {j: max(circuits[j] - strides[j], 0)}
                if self.meets(self.solved(trial)):
                    circuits, needed = trial, set()
                elif strides[j] == 1:
                    needed.add(j)
                else:
                    strides[j] //= 2
        return circuits


def _stride(circuits: int) -> int:
    """A step that changes a link's blocking by about as much, whatever its size."""
    return max(1, math.isqrt(circuits) // 4)
