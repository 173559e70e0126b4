"""Multicast trees (Nyberg, Virtamo and Aalto)."""

from functools import cached_property
from typing import Any

import numpy as np

from dashboard.scenarios._fields import ListOf, Method, Methods, Real, ScenarioError, Text, Whole
from dashboard.scenarios._multicast_presets import PRESETS
from dashboard.scenarios._network import NetworkScenario, failed_links
from dashboard.scenarios._network_fields import FailedField, NetworkField
from dashboard.scenarios._result import Answer, Rows
from dashboard.scenarios._scenario import Scenario
from solvers import Estimate, Simulation, Snapshot, multicast
from solvers._arrays import Floats, Ints
from solvers.multicast._problem import MAX_CHANNELS
from solvers.multicast._simulation import settles
from topologies import Network, NetworkError
from topologies._network import MAX_CAPACITY
from topologies._trees import Tree, balanced_tree, paper_tree, shortest_path_tree

_METHODS = {
    "exact": Method("Exact", "The product form, by OR-convolution: up to 22 channels."),
    "rla": Method("RLA", "Each link on its own, with traffic thinned by the others."),
    "simulation": Method("Simulation", "Viewer by viewer, with a 95% interval.", simulated=True),
    "unicast": Method("Unicast", "For comparison: the same viewers, each with a stream alone."),
}
_COUNTED_TWICE = 0.2  # the share of RLA's losses above which it is poor


class TreeField(NetworkField):
    """A network, or one of the two kinds of tree that only this model has."""

    __slots__ = ()

    def accepts(self) -> str:
        return f"paper-tree, balanced-tree, {super().accepts()}"

    def named(self, name: str) -> Network:
        if name in ("paper-tree", "balanced-tree"):
            return paper_tree() if name == "paper-tree" else balanced_tree(2, 3)
        try:
            return super().named(name)
        except NetworkError as error:
            raise NetworkError(f"{error} The trees are paper-tree and balanced-tree.") from error


class Multicast(Scenario):
    """One source offers channels over a tree, whose links carry each channel at most once."""

    model = "multicast"
    _presets = PRESETS

    methods = Methods(("exact", "rla"), known=_METHODS)
    network = TreeField("paper-tree")
    source = Text(
        None,
        optional=True,
        label="Source",
        doc="The node that offers the channels; by default the one named source, or the first.",
    )
    depth = Whole(
        2,
        bounds=(0, 50),
        softbounds=(1, 4),
        label="Depth",
        doc="How many times balanced-tree branches, below its common link.",
    )
    fan_out = Whole(
        3,
        bounds=(1, 1000),
        softbounds=(1, 6),
        label="Fan-out",
        doc="The branches at each node of balanced-tree.",
    )
    capacity = Whole(
        6,
        bounds=(0, MAX_CAPACITY),
        softbounds=(1, 500),
        log=True,
        label="Capacity C",
        doc="Units on each link that has no capacity of its own.",
    )
    source_extra = Whole(
        0,
        bounds=(0, MAX_CAPACITY),
        softbounds=(0, 10),
        label="Extra at source",
        doc="Units added to C on the links that leave the source: by default 1 on paper-tree.",
    )
    capacity_scale = NetworkScenario.param["capacity_scale"].with_default(1.0)
    channels = Whole(
        8,
        bounds=(1, MAX_CHANNELS),
        log=True,
        label="Channels",
        doc="How many channels the source offers. The first is the most popular.",
    )
    sizes = ListOf(
        (1,),
        item=Whole(1, bounds=(1, 10_000)),
        longest=MAX_CHANNELS,
        label="Channel sizes",
        doc="The units that each channel takes, repeated as needed: 1, 2 makes even channels 2.",
    )
    popularity = Real(
        0.2,
        bounds=(0, 1),
        softbounds=(0, 0.6),
        label="Popularity p",
        doc="Each channel is wanted 1 − p times as much as the one before; at 0, all alike.",
    )
    erlangs = Real(
        1.0,
        bounds=(0, 1_000_000),
        softbounds=(0.1, 200),
        log=True,
        label="Traffic a",
        doc="The Erlangs of viewers in each population, over all channels.",
    )
    background = Real(
        0.0,
        bounds=(0, MAX_CAPACITY),
        softbounds=(0, 5),
        label="Background A",
        doc="Erlangs of one-unit unicast calls on each link that has no background of its own.",
    )
    failed = FailedField()

    def _completed(self, fields: dict[str, Any]) -> dict[str, Any]:
        on_paper_tree = fields.get("network", "paper-tree") == "paper-tree"
        return {"source_extra": int(on_paper_tree)} | fields

    def _check(self) -> None:
        if self._capacities.max() > 2 * MAX_CAPACITY:
            raise ScenarioError(
                f"capacity is {self.capacity:,} and capacity_scale is {self.capacity_scale:g}, "
                f"which takes a link past the limit of {2 * MAX_CAPACITY:,} units. Lower one."
            )

    def _notices(self) -> tuple[str, ...]:
        tree, notices = self._tree, list(self._network.notices)
        if tree.has_cycles:
            notices.append(
                f"The network has cycles, so it is cut down to its shortest-path tree from "
                f"{tree.source}. Viewers are at the tree's end nodes."
            )
        if self._cut_off:
            notices.append(
                f"The source cannot reach {len(self._cut_off):,} of the "
                f"{len(tree.populations):,} populations, which lose every call."
            )
        if tree.left_out:
            notices.append(
                f"Nodes that the source cannot reach, and that are not end nodes, have no viewers "
                f"and are left out: {len(tree.left_out):,} here."
            )
        if self.sweep in ("depth", "fan_out") and self.network != "balanced-tree":
            notices.append(f"{self.sweep} has no effect unless network is balanced-tree.")
        if self.sweep == "capacity" and not self._uses_capacity:
            notices.append("Every link has its own capacity: sweep capacity_scale to vary them.")
        return tuple(notices)

    def _load_field(self) -> str:
        return "erlangs"

    @cached_property
    def _network(self) -> Network:
        if self.network == "balanced-tree":
            return balanced_tree(self.depth, self.fan_out)
        return self.param["network"].network_of(self.network)

    @cached_property
    def _failed(self) -> frozenset[int]:
        return failed_links(self._network, self.failed)

    @cached_property
    def _tree(self) -> Tree:
        network = self._network
        source = self.source or ("source" if "source" in network.names else network.names[0])
        try:
            return shortest_path_tree(network, source, self._failed)
        except NetworkError as error:
            raise ScenarioError(f"source: {error}") from error

    @cached_property
    def _cut_off(self) -> tuple[str, ...]:
        reached = set(self._tree.nodes)
        return tuple(name for name in self._tree.populations if name not in reached)

    @cached_property
    def _homes(self) -> Ints:
        """Each population's row in the solvers' arguments."""
        rows = {name: j for j, name in enumerate((*self._tree.nodes, *self._cut_off))}
        return np.array([rows[name] for name in self._tree.populations])

    @cached_property
    def _capacities(self) -> Ints:
        """The units of the tree's links. A population that is cut off has a link of none."""
        own = [
            self._network.links[j].circuits(self.capacity + self.source_extra * (parent < 0))
            for j, parent in zip(self._tree.links, self._tree.parents, strict=True)
        ] + [0] * len(self._cut_off)
        return np.floor(np.array(own) * self.capacity_scale + 0.5).astype(np.int64)

    @cached_property
    def _uses_capacity(self) -> bool:
        """Whether any of the tree's links takes its units from `capacity`."""
        links = (self._network.links[j] for j in self._tree.links)
        return any(link.circuits(1) > link.circuits(0) for link in links)

    @cached_property
    def _preferences(self) -> Floats:
        return multicast.preferences(self.channels, self.popularity)

    @cached_property
    def _problem(self) -> tuple[Ints, Floats, Ints, Ints, Floats]:
        """The solvers' arguments."""
        tree, stranded = self._tree, len(self._cut_off)
        erlangs = np.zeros((len(self._capacities), self.channels))
        erlangs[self._homes] = self.erlangs * self._preferences
        own = (self._network.links[j].background for j in tree.links)
        background = [self.background if amount is None else amount for amount in own]
        return (
            np.array([*tree.parents, *[-1] * stranded]),
            erlangs,
            self._capacities,
            np.resize(self.sizes, self.channels),
            np.array(background + [0.0] * stranded),
        )

    def _formula(self, method: str) -> Answer:
        solver = {"exact": multicast.exact, "rla": multicast.rla, "unicast": multicast.unicast}
        solution = solver[method](*self._problem)
        # Pooled here, so that the preferences still weigh the channels when there is no traffic.
        per_class = solution.blocking[self._homes].mean(axis=0)
        scopes = self._scopes(
            min(float(per_class @ self._preferences), 1.0),
            per_class,
            solution.blocking,
            solution.link_blocking,
            solution.carried / np.maximum(self._capacities, 1),
        )
        doubts = self._rla_doubts(solution) if method == "rla" else ()
        return Answer(scopes, solution.converged, solution.iterations, doubts, solution)

    def _rla_doubts(self, solution: multicast.Solution) -> tuple[str, ...]:
        """Links in a row with no branch between them refuse the same viewers, not fresh ones."""
        parents, populations = self._problem[0], np.zeros(len(self._capacities))
        populations[self._homes] = 1
        for j in np.flatnonzero(parents >= 0)[::-1]:
            populations[parents[j]] += populations[j]
        lost = populations * (solution.link_blocking @ self._preferences)
        in_a_row = (parents >= 0) & (populations == populations[parents])
        if np.minimum(lost, lost[parents])[in_a_row].sum() <= _COUNTED_TWICE * lost.sum():
            return ()
        return (
            "Links in a row fill together here, and RLA counts each one's refusals anew. "
            "It can be several times too high.",
        )

    def _simulation(self, method: str) -> Simulation:
        return multicast.simulate(
            *self._problem, calls=self.calls, seed=self.seed, distribution=self.distribution
        )

    def _simulated(self, method: str, snapshot: Snapshot) -> Answer:
        total, per_class, per_node, per_link, busy = (
            snapshot[name] for name in ("total", "class", "node", "link", "utilisation")
        )
        scopes = self._scopes(total, per_class, per_node, per_link, np.nan_to_num(busy.value))
        if settles(*self._problem):
            return Answer(scopes)
        doubt = (
            "Under this much traffic, a channel that comes on can stay on for longer than the "
            "simulation runs. Its figures then show which channels came first, not the long run."
        )
        return Answer(scopes, notices=(doubt,))

    def _scopes(
        self,
        total: float | Estimate,
        per_class: Floats | Estimate,
        per_node: Floats | Estimate,
        per_link: Floats | Estimate,
        utilisation: Floats,
    ) -> dict[str, Rows]:
        """The four scopes. `per_node` and `per_link` have a row for each of the solvers' links."""
        tree, count = self._tree, self.channels
        links = [self._network.links[j] for j in tree.links]
        channels = np.arange(1, count + 1)
        return {
            "total": Rows(total),
            "class": Rows.per_class(per_class),
            "demand": Rows(
                per_node[self._homes],
                a=np.full(len(self._homes) * count, tree.source, dtype=object),
                b=np.array(tree.populations, dtype=object).repeat(count),
                classes=np.tile(channels, len(self._homes)),
            ),
            "link": Rows(
                per_link[: len(links)],
                a=np.array([link.a for link in links], dtype=object).repeat(count),
                b=np.array([link.b for link in links], dtype=object).repeat(count),
                classes=np.tile(channels, len(links)),
                utilisation=np.minimum(utilisation[: len(links)], 1).repeat(count),
            ),
        }
