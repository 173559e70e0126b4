"""Fixed routing (Abramov, Li, Wang, Wong and Zukerman)."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csc_array

from dashboard.scenarios._fields import Method, Methods, Whole
from dashboard.scenarios._fixed_doubts import regime
from dashboard.scenarios._fixed_presets import PRESETS
from dashboard.scenarios._network import NetworkScenario
from dashboard.scenarios._result import Answer
from dashboard.scenarios._traffic import Traffic, routes_of
from solvers import Simulation, Snapshot, fixed
from solvers._arrays import Floats, Ints
from topologies import Routes

_METHODS = {
    "efpa": Method("EFPA", "Erlang's formula on each link, with traffic thinned by the others."),
    "a-efpa": Method("A-EFPA", "The fluid limit of EFPA: a link loses only its excess."),
    "knapsack": Method("Knapsack", "Like EFPA, but a large call needs all its circuits at once."),
    "exact": Method("Exact", "The product form, for networks of a few small links."),
    "simulation": Method("Simulation", "Call by call, with a 95% interval.", simulated=True),
}
_SOLVERS = {
    "efpa": fixed.efpa,
    "a-efpa": fixed.a_efpa,
    "knapsack": fixed.knapsack,
    "exact": fixed.exact,
}


class Fixed(NetworkScenario):
    """Each pair of nodes has one route, and a call that finds a link of it full is lost."""

    model = "fixed"
    _presets = PRESETS

    methods = Methods(("efpa", "a-efpa"), known=_METHODS)
    route_seed = Whole(
        0,
        bounds=(0, 2**32 - 1),
        label="Route seed",
        doc="Breaks ties between paths that are equally short.",
    )

    @cached_property
    def _routes(self) -> Routes:
        return routes_of(self._traffic, self._failed, self.route_seed)

    @cached_property
    def _problem(self) -> tuple[csc_array, Floats, Ints]:
        """The solvers' arguments. Pairs with no route use one last link of no circuits."""
        circuits = _circuits(self._traffic, self._routes, self.sizes)
        return circuits, self._erlangs, np.append(self._capacities, 0)

    @cached_property
    def _offered(self) -> Floats:
        """The circuits that each link would be asked for if no call were lost."""
        return (self._problem[0] @ self._erlangs)[:-1]

    def _notices(self) -> tuple[str, ...]:
        notices = list(super()._notices())
        if cut_off := np.count_nonzero(self._routes.hops == 0):
            notices.append(f"{cut_off:,} of the demands have no route, and lose every call.")
        if any(self._failed.intersection(route) for route in self._traffic.prescribed.values()):
            notices.append("Demands whose own route crosses a failed link take a shortest path.")
        return tuple(notices)

    def _formula(self, method: str) -> Answer:
        solution = _SOLVERS[method](*self._problem, sizes=self.sizes)
        blocking = solution.route_blocking
        utilisation = solution.carried[:-1] / np.maximum(self._capacities, 1)
        scopes = self._scopes(
            *self._pooled(blocking), blocking, solution.link_blocking, utilisation
        )
        warning = regime(self, method).warning
        doubts = (warning,) if warning else ()
        return Answer(scopes, solution.converged, solution.iterations, doubts, solution)

    def _simulation(self, method: str) -> Simulation:
        return fixed.simulate(
            *self._problem,
            sizes=self.sizes,
            classes=self._traffic.classes,
            calls=self.calls,
            distribution=self.distribution,
            seed=self.seed,
        )

    def _simulated(self, method: str, snapshot: Snapshot) -> Answer:
        estimates = (snapshot[name] for name in ("total", "class", "route", "link"))
        total, per_class, per_demand, per_link = estimates
        utilisation = np.nan_to_num(snapshot["utilisation"].value)
        return Answer(self._scopes(total, per_class, per_demand, per_link, utilisation))


@lru_cache(maxsize=3)
def _circuits(traffic: Traffic, routes: Routes, sizes: tuple[int, ...]) -> csc_array:
    last_link = len(traffic.network.links)
    links = np.insert(routes.links, routes.starts[:-1][routes.hops == 0], last_link)
    hops = np.maximum(routes.hops, 1)
    held = np.array(sizes, dtype=float)[traffic.classes].repeat(hops)
    starts = np.append(np.int32(0), hops.cumsum(dtype=np.int32))
    circuits = csc_array((held, links, starts), shape=(last_link + 1, len(routes)))
    circuits.sort_indices()
    return circuits
