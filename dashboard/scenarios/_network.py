"""What fixed and adaptive routing share: a network, its traffic, and rows for both."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dashboard.scenarios._fields import ListOf, Real, ScenarioError, Whole
from dashboard.scenarios._network_fields import DemandsField, FailedField, NetworkField
from dashboard.scenarios._result import Rows
from dashboard.scenarios._scenario import Scenario
from dashboard.scenarios._traffic import Traffic, check_pairs, traffic_of
from solvers import Estimate
from solvers._arrays import Floats, Ints
from topologies import Network, NetworkError
from topologies._network import MAX_CAPACITY

MAX_CLASSES = 16


def failed_links(network: Network, failed: Sequence[Sequence[str]]) -> frozenset[int]:
    """The indices of the links that a `failed` field names."""
    try:
        return frozenset(network.link_index(a, b) for a, b in failed)
    except NetworkError as error:
        raise ScenarioError(f"failed: {error}") from error


class NetworkScenario(Scenario):
    """Calls of several sizes between the nodes of a network."""

    network = NetworkField("nsfnet")
    capacity = Whole(
        100,
        bounds=(0, MAX_CAPACITY),
        softbounds=(1, 1_000_000),
        log=True,
        label="Capacity C",
        doc="Circuits on each link that has no capacity of its own.",
    )
    capacity_scale = Real(
        1.0,
        bounds=(0, 1000),
        softbounds=(0.25, 4),
        log=True,
        label="Capacity ×",
        doc="Multiplies every link's circuits, rounded, and leaves the traffic as it is.",
    )
    sizes = ListOf(
        (1,),
        item=Whole(1, bounds=(1, 10_000)),
        longest=MAX_CLASSES,
        label="Classes",
        doc="The circuits that a call holds, for each class: 1, 5 makes two classes.",
    )
    load = Real(
        None,
        bounds=(0, 1000),
        softbounds=(0.0001, 2),
        log=True,
        optional=True,
        label="Load",
        doc="Without demands, each ordered pair offers load × C circuits in each class.",
    )
    demands = DemandsField(
        None, optional=True, label="Demands", doc="Erlangs for each pair and class, replacing load."
    )
    scale = Real(
        1.0,
        bounds=(0, 1_000_000),
        softbounds=(0.1, 10),
        log=True,
        label="Traffic ×",
        doc="Multiplies all traffic.",
    )
    failed = FailedField()

    def _completed(self, fields: dict[str, Any]) -> dict[str, Any]:
        if fields.get("load") is None:
            fields["load"] = 0.0012 if fields.get("network") == "internet2" else 0.03
        return fields

    def _check(self) -> None:
        if self.demands is None:
            check_pairs(self._network, len(self.sizes))
        else:
            traffic_of(self._network, self.demands, len(self.sizes))
        failed_links(self._network, self.failed)
        if self.capacity_scale > 1 and self._capacities.max() > MAX_CAPACITY:
            raise ScenarioError(
                f"capacity_scale is {self.capacity_scale:g}, which takes a link past the limit of "
                f"{MAX_CAPACITY:,} circuits. Lower it."
            )

    def _notices(self) -> tuple[str, ...]:
        notices = list(self._network.notices)
        if self.sweep == "load" and self.demands is not None:
            notices.append("load has no effect where demands are listed: sweep scale instead.")
        if self.sweep == "capacity" and not self._uses_capacity:
            notices.append("Every link has its own capacity: sweep capacity_scale to vary them.")
        return tuple(notices)

    def _load_field(self) -> str:
        return "load" if self.demands is None else "scale"

    @cached_property
    def _network(self) -> Network:
        return self.param["network"].network_of(self.network)

    @cached_property
    def _failed(self) -> frozenset[int]:
        return failed_links(self._network, self.failed)

    @cached_property
    def _working(self) -> Ints:
        """The indices of the links that are in service."""
        return np.array([j for j in range(len(self._network.links)) if j not in self._failed], int)

    @cached_property
    def _capacities(self) -> Ints:
        """The circuits of every link, failed or not."""
        own = [link.circuits(self.capacity) for link in self._network.links]
        return np.floor(np.array(own) * self.capacity_scale + 0.5).astype(np.int64)

    @cached_property
    def _uses_capacity(self) -> bool:
        """Whether any link takes its circuits from `capacity`."""
        return any(link.circuits(1) > link.circuits(0) for link in self._network.links)

    @cached_property
    def _traffic(self) -> Traffic:
        return traffic_of(self._network, self.demands, len(self.sizes))

    @cached_property
    def _erlangs(self) -> Floats:
        """The Erlangs of calls that each demand offers."""
        if self._traffic.erlangs is not None:
            return self._traffic.erlangs * self.scale
        per_class = self.load * self.capacity * self.scale / np.array(self.sizes)
        return per_class[self._traffic.classes]

    def _pooled(self, blocking: Floats) -> tuple[float, Floats]:
        """The total and each class's blocking, from the demands'. With no traffic, a plain mean."""
        classes, count = self._traffic.classes, len(self.sizes)
        erlangs = self._erlangs if self._erlangs.any() else np.ones(len(blocking))
        weights = np.where(np.bincount(classes, erlangs)[classes] > 0, erlangs, 1)
        with np.errstate(invalid="ignore"):
            lost = np.bincount(classes, weights * blocking, count)
            per_class = np.minimum(lost / np.bincount(classes, weights, count), 1)
        return min(float(np.average(blocking, weights=erlangs)), 1.0), per_class

    def _scopes(
        self,
        total: float | Estimate,
        per_class: ArrayLike | Estimate,
        per_demand: ArrayLike | Estimate,
        per_link: Floats | Estimate,
        utilisation: Floats,
    ) -> dict[str, Rows]:
        """The four scopes. `per_link` is links × classes; failed links get no rows."""
        traffic, working, count = self._traffic, self._working, len(self.sizes)
        links = [self._network.links[j] for j in working]
        return {
            "total": Rows(total),
            "class": Rows.per_class(per_class),
            "demand": Rows(per_demand, a=traffic.a, b=traffic.b, classes=traffic.classes + 1),
            "link": Rows(
                per_link[working],
                a=np.array([link.a for link in links], dtype=object).repeat(count),
                b=np.array([link.b for link in links], dtype=object).repeat(count),
                classes=np.tile(np.arange(1, count + 1), len(links)),
                utilisation=np.minimum(utilisation[working], 1).repeat(count),
            ),
        }
