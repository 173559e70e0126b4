"""The page of adaptive routing."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from dashboard.pages._adaptive_map import (
    chosen_class,
    load_map,
    occupancy_card,
    pair_routes,
)
from dashboard.pages._adaptive_sentence import sentence, shortest_paths
from dashboard.pages._adaptive_text import HOW_IT_IS_COMPUTED
from dashboard.pages._bring import network_control
from dashboard.pages._frame.app import Card
from dashboard.pages._frame.controls import Control, entered, field_control, slider
from dashboard.pages._frame.html import Content, join, markdown, tag
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._frame.table import Column, Table, blocking_columns, share
from dashboard.pages._network import NetworkPage, chosen_link, usual_load
from dashboard.scenarios._adaptive import Adaptive
from dashboard.scenarios._adaptive_routes import few_choices, hops_needed
from dashboard.scenarios._fields import Whole
from topologies import Network

_RESERVATION_SLIDERS = 4  # any more wait under "More"
_QUICK_NODES = 100
_QUICK_STATES = {"fpa": 50_000, "state-dependent": 10_000}  # links × circuits × classes


class AdaptivePage(NetworkPage):
    route = "adaptive"
    title = "Adaptive routing"
    question = "How many calls are lost when each may take the route with the most room?"

    def slow(self, scenario: Adaptive, method: str) -> bool:
        if method not in _QUICK_STATES or not _few_routes(scenario):
            return True
        links, circuits = len(scenario._capacities), scenario._capacities.max()
        reach = max(scenario.sizes) if method == "fpa" and any(scenario.reservation) else 0
        return links * circuits * (len(scenario.sizes) + reach**2 / 4) > _QUICK_STATES[method]

    def span(self, sight: Sight, field: str) -> tuple[float, float]:
        scenario = sight.scenario
        if field == "max_hops":
            longest = max(len(scenario._network.nodes) - 1, 2)
            needed = hops_needed(scenario._traffic, scenario._failed) if _small(scenario) else 20
            return 1, min(needed + 4, longest)
        if field == "load":
            usual = usual_load(scenario)
            return float(f"{usual / 10:.2g}"), float(f"{usual * 4:.2g}")
        if field == "scale" and scenario.sweep != "scale":
            return 0.1, 4
        return (5, 500) if field == "capacity" else super().span(sight, field)

    def controls(self, sight: Sight) -> list[Control]:
        scenario = sight.scenario
        main = [self.capacity_field(sight), scenario._load_field()]
        rest = ["sizes", "holding", "reserve_first_route", "first_route_only", "scale"]
        rest += ["capacity_scale", "calls", "distribution", "seed"]
        hops = scenario._max_hops if _small(scenario) else scenario.max_hops
        count = len(scenario._choices.routes.hops) if _few_routes(scenario) else None
        return [
            network_control(sight),
            *(field_control(sight, name) for name in main),
            slider(sight, "max_hops", value=hops, note=f"{count:,} routes" if count else ""),
            field_control(sight, "hop_cost"),
            *_reservation_sliders(sight),
            field_control(sight, "methods"),
            *(field_control(sight, name, more=True) for name in rest if name not in main),
        ]

    def open(self, query: Mapping[str, str]) -> State:
        state = super().open(query)
        return state if "methods" in query else state.but(scenario=_with_a_formula(state.scenario))

    def with_network(self, sight: Sight, network: str | Network) -> State:
        state = super().with_network(sight, network)
        return state.but(scenario=_with_a_formula(state.scenario.replace(max_hops=None)))

    def on_set(self, sight: Sight, name: str, value: Any) -> State:
        if name == "max_hops":
            state = super().on_set(sight, name, value)
            return state.but(scenario=_with_a_formula(state.scenario, keep=True))
        if name != "sizes":
            return super().on_set(sight, name, value)
        scenario, field = sight.scenario, Adaptive.param["sizes"]
        sizes = field.checked(entered(field, value), name)
        kept = {key: getattr(scenario, key) for key in ("reservation", "holding")}
        fitted = {k: (v + v[-1:] * len(sizes))[: len(sizes)] for k, v in kept.items() if len(v) > 1}
        return sight.state.changing(sizes=sizes, **fitted)

    def on_reserve(self, sight: Sight, name: str, value: Any) -> State:
        scenario, field = sight.scenario, Adaptive.param["reservation"].item
        circuits = field.checked(entered(field, value), "reservation")
        reservation = [
            circuits if name == f"reservation-{k}" else before
            for k, before in enumerate(_reservations(scenario), 1)
        ]
        dragged = "" if isinstance(value, str) else name
        return sight.state.solving(scenario.replace(reservation=reservation), dragged)

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        scenario = sight.scenario
        references = {"Shortest path": (shortest_paths(scenario), "fpa")}
        if any(scenario.reservation):
            references["No reservation"] = scenario.replace(reservation=0), _best_formula(scenario)
        charts = self.blocking_charts(sight, references=references)
        if scenario.sweep != self.capacity_field(sight):
            charts = {"vs load": charts["vs load"]} | charts
        return charts

    def diagram(self, sight: Sight) -> Card:
        tools = [self.method_chooser(sight), self.pair_chooser(sight)]
        diagram = load_map(sight)
        if diagram.scale is None:
            k = chosen_class(sight)
            whose = f"class {k} calls" if k else "calls"
            note = f"Each route has its own colour, and is as wide as its share of the {whose}."
            return Card("Routes", diagram, tools, note)
        note = "Tap a link for its occupancy, or two nodes for their routes."
        return Card("Load", diagram, tools, note if chosen_link(sight) is None else "")

    def inset(self, sight: Sight) -> Card | None:
        return occupancy_card(sight)

    def sentence(self, sight: Sight) -> str:
        return sentence(sight)

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        scenario = sight.scenario

        def classes() -> Table:
            count = len(scenario.sizes)
            columns = [
                Column("Class", np.arange(1, count + 1)),
                Column("Circuits a call", scenario.sizes),
                Column("Reservation", _reservations(scenario)),
                Column("Erlangs", np.bincount(scenario._traffic.classes, scenario._erlangs, count)),
            ]
            return Table([*columns, *blocking_columns(sight, "class")])

        def pairs() -> Table:
            if sight.shown is None:
                return Table([])
            counts = np.diff(scenario._choices.routes.first_route)[scenario._choices.of_demand]
            return self.pair_table(sight, Column("Routes", counts))

        def method() -> Content:
            credit = scenario._network.about
            about = tag("div", tag("h3", "This network"), tag("p", credit), class_="prose")
            return join(markdown(HOW_IT_IS_COMPUTED), about if credit else None)

        return {
            "Links": lambda: self.link_table(sight),
            "Pairs": pairs,
            "Classes": classes,
            "Routes": lambda: _route_table(sight),
            "How it is computed": method,
        }


def _small(scenario: Adaptive) -> bool:
    return len(scenario._network.nodes) <= _QUICK_NODES


def _few_routes(scenario: Adaptive) -> bool:
    """Whether the routes can be listed while a slider waits."""
    return _small(scenario) and few_choices(scenario._traffic, scenario._failed, scenario._max_hops)


def _disjoint(scenario: Adaptive) -> bool:
    """Whether state-dependent can answer, as far as that is quick to tell."""
    if _few_routes(scenario):
        return scenario._choices.routes.shared_link is None
    return _small(scenario) and scenario._max_hops <= 2


def _with_a_formula(scenario: Adaptive, keep: bool = False) -> Adaptive:
    """With FPA where state-dependent would refuse the routes; in its place, unless we `keep` it."""
    if "state-dependent" not in scenario.methods or _disjoint(scenario):
        return scenario
    return scenario.replace(
        methods=["fpa", *(m for m in scenario.methods if keep or m != "state-dependent")]
    )


def _best_formula(scenario: Adaptive) -> str:
    """The most accurate of the chosen formulas that can answer; failing that, simulation."""
    usable = [m for m in scenario.methods if m != "state-dependent" or _disjoint(scenario)]
    return next((m for m in ("state-dependent", "fpa", "simulation") if m in usable), "fpa")


def _reservations(scenario: Adaptive) -> list[int]:
    return np.broadcast_to(scenario.reservation, len(scenario.sizes)).tolist()


def _reservation_sliders(sight: Sight) -> list[Control]:
    scenario, whole = sight.scenario, Adaptive.param["reservation"]
    several, sliders = len(scenario.sizes) > 1, []
    for k, circuits in enumerate(_reservations(scenario), 1):
        label = f"Reserve, class {k}" if several else whole.label
        bounds = {"bounds": whole.item.bounds, "softbounds": whole.item.softbounds}
        field = Whole(0, **bounds, label=label, doc=whole.doc)
        more = k > _RESERVATION_SLIDERS
        sliders.append(
            slider(
                sight, f"reservation-{k}", field=field, value=circuits, action="reserve", more=more
            )
        )
    return sliders


def _route_table(sight: Sight) -> Table:
    scenario, routes = sight.scenario, pair_routes(sight)
    if not routes or not routes.links:
        return Table([], note="Choose two nodes that exchange calls, to list their routes.")
    paths = np.array([routes.path(scenario, m) for m in range(len(routes.links))], dtype=object)
    shares = [Column(scenario._method(m).label, s, share) for m, s in routes.shares.items()]
    columns = [Column("Route", paths), Column("Links", list(map(len, routes.links))), *shares]
    k = chosen_class(sight)
    note = f"The share of the pair's {f'class {k} ' if k else ''}calls that each route carries."
    return Table(columns, shares[0].title if shares else "", note=note)
