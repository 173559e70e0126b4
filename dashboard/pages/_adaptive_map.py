"""The left-hand side of the adaptive page: the map, the chosen pair and the chosen link."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.curves import shown_classes
from dashboard.pages._frame.sight import Sight, question
from dashboard.pages._frame.work import SIMULATION
from dashboard.pages._network import chosen_ends, chosen_link, per_link
from dashboard.plots._adaptive import occupancy_chart, with_routes
from dashboard.plots._diagram import Diagram, Highlight
from dashboard.plots._map import largest, network_diagram
from dashboard.plots._numbers import number, percent
from dashboard.plots._style import ACCENT, OCCUPANCY, PAPER
from dashboard.scenarios._adaptive import Adaptive
from solvers import Snapshot
from solvers._arrays import Floats
from topologies._alternatives import Route
from topologies._routes import nodes_along

_MOST_WATCHED = 3  # lists of routes between two nodes; more than one only if some are prescribed


@dataclass(frozen=True)
class PairRoutes:
    """The chosen pair's routes, each from the node that was chosen first."""

    start: str
    links: list[Route]
    shares: dict[str, Floats]
    """By method: the share of the pair's calls that each route carries."""

    def path(self, scenario: Adaptive, route: int) -> str:
        """A route by the names of its nodes."""
        return " → ".join(nodes_along(scenario._network, self.start, self.links[route]))


def load_map(sight: Sight) -> Diagram:
    """The network by how full its links are, or else the chosen pair's routes."""
    scenario, shown, link = sight.scenario, sight.shown, chosen_link(sight)
    network, ends = scenario._network, chosen_ends(sight)
    busy = _utilisation(sight)
    diagram = network_diagram(
        network,
        values=busy,
        scale=OCCUPANCY,
        traffic=busy * scenario._capacities,
        tips=_link_tips(sight),
        labels={j: percent(busy[j], 2) for j in largest(busy, 0.005)},
        failed=scenario._failed,
    )
    diagram = dataclasses.replace(
        diagram,
        highlights=[Highlight([] if link is None else [link])],
        node_colours=[ACCENT if name in ends else PAPER for name in network.names],
    )
    routes = pair_routes(sight)
    if routes and shown and shown.method in routes.shares:
        return with_routes(diagram, routes.links, routes.shares[shown.method], scenario._failed)
    return diagram


def _link_tips(sight: Sight) -> list[str]:
    """For each link: its load, and its blocking by each method."""
    scenario, busy = sight.scenario, _utilisation(sight).tolist()
    tips = [
        f"{link.a} – {link.b}\n{number(share * circuits)} of {circuits:,} circuits busy on average"
        for link, circuits, share in zip(
            scenario._network.links, scenario._capacities.tolist(), busy, strict=True
        )
    ]
    for method, answer in sight.answers.items():
        label = scenario._method(method).label
        for j, by_class in enumerate(per_link(scenario, answer["link"].blocking).tolist()):
            tips[j] += f"\nRefuses, by {label}: {' / '.join(map(percent, by_class))}"
    return tips


def occupancy_card(sight: Sight) -> Card | None:
    """How many of the chosen link's circuits are busy, by each method."""
    scenario, j = sight.scenario, chosen_link(sight)
    if j is None or j in scenario._failed:
        return None
    found = {}
    for method, answer in sight.answers.items():
        if not scenario._method(method).simulated:
            found[method] = answer.detail.occupancy[j]
        elif snapshot := _watching(sight, watch_link=j):
            found[method] = np.nan_to_num(snapshot["occupancy"].value)
    labels = {method: scenario._method(method).label for method in found}
    chart = occupancy_chart(found, labels, int(scenario._capacities[j]), max(scenario.reservation))
    link = scenario._network.links[j]
    return Card(f"Occupancy of {link.a} – {link.b}", chart)


def pair_routes(sight: Sight) -> PairRoutes | None:
    """None until a pair that has demands is chosen, and some method has listed the routes."""
    scenario, (a, b) = sight.scenario, chosen_ends(sight)
    if a is None or b is None or not sight.answers:
        return None
    i, j = map(scenario._network.node_index, (a, b))
    choices, ends = scenario._choices, (min(i, j), max(i, j))
    pairs = [pair for pair, these in enumerate(choices.ends) if these == ends]
    if not pairs:
        return None
    weights = _call_weights(sight, pairs)
    first, shares = choices.routes.first_route, {}
    for method, answer in sight.answers.items():
        if not scenario._method(method).simulated:
            parts = [answer.detail.route_shares[first[pair] : first[pair + 1]] for pair in pairs]
        else:
            watched = [_watching(sight, watch_pair=pair) for pair in pairs[:_MOST_WATCHED]]
            parts = [snapshot["route"].value for snapshot in watched if snapshot]
        if len(parts) == len(pairs):
            by_route = [part @ weight for part, weight in zip(parts, weights, strict=True)]
            shares[method] = np.nan_to_num(np.concatenate(by_route))
    links = [route[:: 1 if i < j else -1] for pair in pairs for route in choices.lists[pair]]
    return PairRoutes(a, links, shares)


def _call_weights(sight: Sight, pairs: list[int]) -> Floats:
    """[pair, class]: its part of the calls in view. Classes count alike if there are no calls."""
    scenario = sight.scenario
    in_view = np.ones(len(scenario.sizes))
    if k := chosen_class(sight):
        in_view = np.eye(len(in_view))[k - 1]
    rates = scenario._pair_erlangs[pairs] / scenario.holding * in_view
    if not rates.any():
        rates += in_view
    return rates / rates.sum()


def chosen_class(sight: Sight) -> int:
    """The one class that the user chose to see, or 0 for all."""
    shown = shown_classes(sight, len(sight.scenario.sizes))
    return shown[0] if len(shown) == 1 else 0


def _utilisation(sight: Sight) -> Floats:
    if sight.shown is None:
        return np.full(len(sight.scenario._network.links), np.nan)
    return per_link(sight.scenario, sight.shown["link"].utilisation)[:, 0]


def _watching(sight: Sight, **watched: int) -> Snapshot | None:
    """The page's simulation once more, with an eye on one link or pair."""
    scenario = sight.scenario

    def steps() -> Iterator[Snapshot | None]:
        last = None
        for snapshot in scenario._simulation("simulation", **watched).steps(threads=1):
            if snapshot.calls > (last.calls if last else 0):
                last = snapshot
            yield last

    key = ("watching", *watched.items(), question(scenario, "simulation"))
    return sight.stream(key, steps, SIMULATION).value
