"""What the pages of fixed and adaptive routing share: the network's controls, map and tables."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.curves import blocking_card, shown_classes
from dashboard.pages._frame.html import button, select
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._frame.table import Column, Table, blocking_columns
from dashboard.plots._numbers import percent
from dashboard.scenarios._network import NetworkScenario
from dashboard.scenarios._result import Answer
from dashboard.scenarios._traffic import routes_of, traffic_of
from solvers._arrays import Floats
from topologies import Network

_USUAL_OVERLOAD = 1.25  # of the busiest link, at the load that a newly chosen network starts with
_MOST_ROUTED_AT_ONCE = 150  # nodes


class NetworkPage(Page):
    """A page on a `NetworkScenario`. Settings: the chosen `link`, and the pair `from`, `to`."""

    settings: ClassVar[Mapping[str, str]] = {"link": "", "from": "", "to": ""}

    def with_network(self, sight: Sight, network: str | Network) -> State:
        """Another network, with traffic between all its pairs at a load worth looking at."""
        changes = {"demands": None, "failed": (), "scale": 1, "capacity_scale": 1}
        scenario = sight.scenario.replace(network=network, sweep=None, values=None, **changes)
        if not scenario._uses_capacity:  # load counts in C, which must then be like the links'
            scenario = scenario.replace(capacity=max(int(np.median(scenario._capacities)), 1))
        scenario = scenario.replace(load=usual_load(scenario))
        return sight.state.solving(scenario).viewing(**NetworkPage.settings)

    def capacity_field(self, sight: Sight) -> str:
        """The field that gives this network's links more or fewer circuits."""
        return "capacity" if sight.scenario._uses_capacity else "capacity_scale"

    def span(self, sight: Sight, field: str) -> tuple[float, float]:
        scenario = sight.scenario
        if field == "load":
            return _around(usual_load(scenario), 10)
        if (
            field == "scale"
            and scenario.sweep == "scale"
            and scenario.values
            and min(scenario.values)
        ):
            return _around(math.sqrt(min(scenario.values) * max(scenario.values)), 4)
        return super().span(sight, field)

    def blocking_charts(self, sight: Sight, **options: Any) -> dict[str, Callable[[], Card]]:
        """Blocking against capacity and against load. A scenario's own sweep comes first."""
        scenario = sight.scenario
        capacity, load = self.capacity_field(sight), scenario._load_field()
        options |= {"classes": len(scenario.sizes)}
        low, high = self.span(sight, load)
        heavy = 2.5 * math.sqrt(low * high)
        while heavy < getattr(scenario, load):  # by doublings, so that the axis seldom moves
            heavy *= 2
        charts = {
            "vs capacity": lambda: blocking_card(sight, capacity, _AXES[capacity], **options),
            "vs load": lambda: blocking_card(
                sight, load, _AXES[load], span=(heavy / 10, heavy), log_x=False, **options
            ),
        }
        return dict(reversed(charts.items())) if scenario.sweep == load else charts

    def on_tap(self, sight: Sight, name: str, index: int) -> State:
        """A link is chosen by one tap, and a pair by a tap on each end."""
        state, (a, b) = sight.state.viewing(**NetworkPage.settings), chosen_ends(sight)
        if name == "link":
            return state.viewing(link=index) if index != chosen_link(sight) else state
        if name == "node":
            node = sight.scenario._network.names[index]
            first = a is not None and b is None and a != node
            return state.viewing(**({"from": a, "to": node} if first else {"from": node}))
        return state

    def on_pair(self, sight: Sight, name: str, value: str) -> State:
        state = sight.state.viewing(link="")
        if name in ("from", "to"):
            return state.viewing(**{name: value})
        traffic, row = sight.scenario._traffic, int(value)
        return state.viewing(**{"from": traffic.a[row], "to": traffic.b[row]})

    def on_link(self, sight: Sight, name: str, value: str) -> State:
        return sight.state.viewing(**{**NetworkPage.settings, "link": value})

    def pair_chooser(self, sight: Sight) -> list[str]:
        """Two lists that choose a pair, for those who do not tap."""
        names = _node_options(sight.scenario._network)
        return [
            select(
                "pair",
                end,
                {"": f"{end.title()}…", **names},
                sight.view[end],
                aria_label=about,
                title=about,
                class_="narrow",
            )
            for end, about in (("from", "Where the calls start"), ("to", "Where the calls end"))
        ]

    def method_chooser(self, sight: Sight) -> str | None:
        """The list that chooses whose numbers colour the map."""
        scenario, about = sight.scenario, "The method that colours the map"
        options = {method: scenario._method(method).label for method in scenario.methods}
        chosen = sight.view["by"] if sight.view["by"] in options else scenario.methods[0]
        return select("view", "by", options, chosen, aria_label=about, title=about)

    def link_table(self, sight: Sight, *extra: Column) -> Table:
        """A row for each working link and class. `extra` columns have an entry for every link."""
        scenario, shown = sight.scenario, sight.shown
        if shown is None:
            return Table([])
        rows, links = shown["link"], scenario._working.repeat(len(scenario.sizes))
        columns = [
            *_key_columns(scenario, shown, "link"),
            Column("Circuits", scenario._capacities[links]),
            *(Column(c.title, np.asarray(c.values)[links], c.write) for c in extra),
            Column("Utilisation", np.asarray(rows.utilisation), percent),
            *blocking_columns(sight, "link"),
        ]
        return Table(
            columns,
            scenario._method(shown.method).label,
            lambda row: button("Show", "link", value=links[row], title="Mark this link on the map"),
        )

    def pair_table(self, sight: Sight, *extra: Column) -> Table:
        """A row for each demand. `extra` columns have an entry for each too."""
        scenario, shown = sight.scenario, sight.shown
        if shown is None:
            return Table([])
        columns = [
            *_key_columns(scenario, shown, "demand"),
            Column("Erlangs", scenario._erlangs),
            *extra,
            *blocking_columns(sight, "demand"),
        ]
        return Table(
            columns,
            scenario._method(shown.method).label,
            lambda row: button("Show", "pair", value=row, title="Show this pair on the map"),
        )


_AXES = {
    "capacity": "Capacity C (circuits per link)",
    "capacity_scale": "Capacity (× the links' own)",
    "load": "Load (circuits offered per pair, over C)",
    "scale": "Traffic (× the listed demands)",
}


def chosen_link(sight: Sight) -> int | None:
    """The index of the link that the user chose."""
    index = sight.whole("link")
    return index if 0 <= index < len(sight.scenario._network.links) else None


def chosen_ends(sight: Sight) -> tuple[str | None, str | None]:
    """The two nodes that the user chose, as far as they have."""
    names = sight.scenario._network.names
    a, b = (sight.view[end] if sight.view[end] in names else None for end in ("from", "to"))
    return a, b


def chosen_demands(sight: Sight) -> list[int]:
    """The rows of the chosen pair's demands; if it has none, those of the opposite direction."""
    (a, b), traffic = chosen_ends(sight), sight.scenario._traffic
    if a is None or b is None:
        return []
    i, j = map(traffic.network.node_index, (a, b))
    forth, back = ((traffic.sources == s) & (traffic.targets == t) for s, t in ((i, j), (j, i)))
    return np.flatnonzero(forth if forth.any() else back).tolist()


def per_link(scenario: NetworkScenario, column: Any) -> Floats:
    """A column of the link rows as links × classes, with NaN for failed links."""
    table = np.full((len(scenario._network.links), len(scenario.sizes)), np.nan)
    table[scenario._working] = np.reshape(column, (-1, len(scenario.sizes)))
    return table


def mapped_class(sight: Sight) -> int:
    """The index of the class whose blocking the map shows: the chosen one, or the largest."""
    sizes, shown = sight.scenario.sizes, shown_classes(sight, len(sight.scenario.sizes))
    return shown[0] - 1 if len(shown) == 1 and shown[0] else sizes.index(max(sizes))


def usual_load(scenario: NetworkScenario) -> float:
    """A load at which the busiest link is a little overloaded."""
    if scenario.network in ("nsfnet", "internet2"):
        load = scenario._completed({"network": scenario.network})["load"]
    else:
        load = _USUAL_OVERLOAD / _busiest_link_pairs(scenario._network)
    return float(f"{load / len(scenario.sizes):.2g}")


@lru_cache(maxsize=32)
def _busiest_link_pairs(network: Network) -> float:
    nodes = len(network.nodes)
    if nodes > _MOST_ROUTED_AT_ONCE:
        return nodes * nodes / 5  # typical of backbones, and good enough for a slider's range
    return float(np.bincount(routes_of(traffic_of(network, None, 1), frozenset(), 0).links).max())


@lru_cache(maxsize=32)
def _node_options(network: Network) -> dict[str, str]:
    return {
        name: name
        for name in sorted(
            network.names, key=lambda name: (len(name) * name.isdigit(), name.casefold())
        )
    }


def _around(centre: float, factor: float) -> tuple[float, float]:
    return float(f"{centre / factor:.2g}"), float(f"{centre * factor:.2g}")


def _key_columns(scenario: NetworkScenario, answer: Answer, scope: str) -> list[Column]:
    rows = answer[scope]
    columns = [Column("From", np.asarray(rows.a)), Column("To", np.asarray(rows.b))]
    return columns + [Column("Class", np.asarray(rows.classes))] * (len(scenario.sizes) > 1)
