"""Adaptive routing (Liu and Baras)."""

from functools import cached_property
from typing import Any

import numpy as np

from dashboard.scenarios._adaptive_presets import PRESETS
from dashboard.scenarios._adaptive_routes import Choices, choices_of, hops_needed
from dashboard.scenarios._fields import (
    Flag,
    ListOf,
    Method,
    Methods,
    Real,
    ScenarioError,
    Whole,
    refusal,
)
from dashboard.scenarios._network import MAX_CLASSES, NetworkScenario
from dashboard.scenarios._result import Answer
from solvers import Simulation, Snapshot, adaptive
from solvers._arrays import Floats
from topologies._network import MAX_CAPACITY, MAX_NODES

_METHODS = {
    "fpa": Method("FPA", "The paper's fixed point: calls are split over routes at random."),
    "state-dependent": Method(
        "State-dependent", "Calls avoid full links. For pairs whose routes share no link."
    ),
    "simulation": Method("Simulation", "Call by call, with a 95% interval.", simulated=True),
}
_RARE_LOSS = 0.01  # below this, state-dependent was measured to be far too low


class Adaptive(NetworkScenario):
    """A call takes the route with the most room, and is lost if no route has enough."""

    model = "adaptive"
    _presets = PRESETS

    methods = Methods(("fpa",), known=_METHODS)
    max_hops = Whole(
        None,
        bounds=(1, MAX_NODES),
        softbounds=(1, 8),
        optional=True,
        label="Hop limit",
        doc="A pair may use every loop-free route of at most this many links. "
        "If left out, the least limit from 2 up that connects every pair.",
    )
    hop_cost = Real(
        0.0,
        bounds=(0, MAX_CAPACITY),
        softbounds=(0, 20),
        label="Hop cost",
        doc="The free circuits that a longer route must gain, per extra hop and circuit of the "
        "call. 0 is min-max routing.",
    )
    reservation = ListOf(
        (0,),
        item=Whole(0, bounds=(0, MAX_CAPACITY), softbounds=(0, 20)),
        longest=MAX_CLASSES,
        label="Reservation",
        doc="The circuits that a call must leave free on an alternative route, for each class.",
    )
    reserve_first_route = Flag(
        False, label="Reserve on first routes too", doc="Reservation holds on every route."
    )
    holding = ListOf(
        (1.0,),
        item=Real(1.0, bounds=(1e-6, 1e6)),
        longest=MAX_CLASSES,
        label="Mean holding times",
        doc="For each class. Its Erlangs stay as they are, so longer calls come less often.",
    )
    first_route_only = Flag(
        False,
        label="First routes only",
        doc="Shortest-path routing, for comparison: each pair uses only the first of its routes.",
    )

    def _check(self) -> None:
        super()._check()
        for name in ("reservation", "holding"):
            if len(values := getattr(self, name)) not in (1, len(self.sizes)):
                remedy = f"sizes lists {len(self.sizes)}: give one number, or one for each class."
                raise refusal(name, list(values), remedy)

    @cached_property
    def _max_hops(self) -> int:
        return self.max_hops or max(hops_needed(self._traffic, self._failed), 2)

    @cached_property
    def _choices(self) -> Choices:
        if self.first_route_only:
            return choices_of(self._traffic, self._failed, self._max_hops, first_only=True)
        return choices_of(self._traffic, self._failed, self._max_hops)

    @cached_property
    def _cells(self) -> tuple[np.ndarray, np.ndarray]:
        """Where each demand stands in the solvers' arrays of pairs × classes."""
        return self._choices.of_demand, self._traffic.classes

    @cached_property
    def _pair_erlangs(self) -> Floats:
        erlangs = np.zeros((len(self._choices.lists), len(self.sizes)))
        np.add.at(erlangs, self._cells, self._erlangs)
        return erlangs

    @cached_property
    def _problem(self) -> adaptive.Problem:
        return adaptive.Problem(
            self._choices.routes,
            self._capacities,
            self._pair_erlangs,
            self.sizes,
            reservation=self.reservation,
            reserve_first_route=self.reserve_first_route,
            hop_cost=self.hop_cost,
            holding=self.holding,
        )

    @cached_property
    def _adapts(self) -> bool:
        """Whether any pair has a choice of routes."""
        return not self._choices.routes.is_first.all()

    def _notices(self) -> tuple[str, ...]:
        notices = list(super()._notices())
        if self.sweep != "max_hops":
            counts = np.diff(self._choices.routes.first_route)[self._choices.of_demand]
            if cut_off := np.count_nonzero(counts == 0):
                notices.append(f"{cut_off:,} of the demands have no route, and lose every call.")
                if (needed := hops_needed(self._traffic, self._failed)) > self._max_hops:
                    notices[-1] += f" Some pairs need a hop limit of {needed}."
        if any(self._failed.intersection(route) for route in self._traffic.prescribed.values()):
            notices.append("Demands whose own route crosses a failed link are routed adaptively.")
        return tuple(notices)

    def _formula(self, method: str) -> Answer:
        solution = adaptive.fpa(self._problem) if method == "fpa" else self._state_dependent()
        blocking = solution.blocking[self._cells]
        total, per_class = self._pooled(blocking)
        scopes = self._scopes(
            total, per_class, blocking, solution.link_blocking, solution.utilisation
        )
        doubts = self._doubts(method, total, per_class) if solution.converged else ()
        return Answer(scopes, solution.converged, solution.iterations, doubts, solution)

    def _state_dependent(self) -> adaptive.Solution:
        if (shared := self._choices.routes.shared_link) is not None:
            a, b = (self._network.names[end] for end in self._choices.ends[shared[0]])
            link = self._network.links[shared[1]]
            raise ScenarioError(
                f"state-dependent takes a pair's routes to be independent, so they must share no "
                f"link. With max_hops {self._max_hops}, two routes from {a!r} to {b!r} share the "
                f"link from {link.a!r} to {link.b!r}. Use fpa or simulation, or a max_hops of 2."
            )
        return adaptive.state_dependent(self._problem)

    def _pooled(self, blocking: Floats) -> tuple[float, Floats]:
        """As for any network, but a class with shorter calls offers more of them."""
        total, per_class = super()._pooled(blocking)
        rates = self._erlangs / np.broadcast_to(self.holding, len(self.sizes))[self._cells[1]]
        if rates.any():
            total = min(float(np.average(blocking, weights=rates)), 1.0)
        return total, per_class

    def _doubts(self, method: str, total: float, per_class: Floats) -> tuple[str, ...]:
        """Say so where the accuracy table shows a method to be poor."""
        if not self._adapts or not self._erlangs.any():
            return ()
        if method == "fpa":
            return (
                "FPA ignores that calls avoid full links, so where pairs have a real choice of "
                "routes it can be many times too high.",
            )
        doubts = []
        if np.nanmin(per_class) < _RARE_LOSS:
            doubts.append(
                "Below 1% blocking, state-dependent is often too low by orders of magnitude: "
                "it ignores that links fill up together."
            )
        if total < _RARE_LOSS and self._can_congest(total):
            doubts.append(
                "This network also has a congested stable state, in which long routes crowd out "
                "short ones; state-dependent shows the quiet one. Try some reservation."
            )
        return tuple(doubts)

    def _can_congest(self, total: float) -> bool:
        other = adaptive.state_dependent(self._problem, congested=True)
        return other.converged and self._pooled(other.blocking[self._cells])[0] > 2 * total + 1e-6

    def _simulation(self, method: str, **watched: Any) -> Simulation:
        options = {"calls": self.calls, "seed": self.seed, "distribution": self.distribution}
        return adaptive.simulate(self._problem, **options, **watched)

    def _simulated(self, method: str, snapshot: Snapshot) -> Answer:
        scopes = self._scopes(
            snapshot["total"],
            snapshot["class"],
            snapshot["pair"][self._cells],
            snapshot["link"],
            np.nan_to_num(snapshot["utilisation"].value),
        )
        return Answer(scopes)
