"""The multicast page's tree, and what the user has chosen on it."""

import dataclasses

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.curves import shown_classes
from dashboard.pages._frame.html import select
from dashboard.pages._frame.sight import Sight
from dashboard.pages._network import chosen_link
from dashboard.plots._diagram import Highlight
from dashboard.plots._multicast import tree_diagram
from dashboard.plots._numbers import number, percent
from dashboard.plots._style import ORANGE
from dashboard.scenarios._multicast import Multicast
from dashboard.scenarios._result import Answer
from solvers._arrays import Floats

# Beyond these, numbers would crowd the names out.
_MOST_LABELLED = 14
_MOST_LABELLED_LINKS = 8
_LONGEST_LABEL = 22


def chosen_population(sight: Sight) -> int | None:
    """The index of the population that the user chose."""
    name, populations = sight.view["population"], sight.scenario._tree.populations
    return populations.index(name) if name in populations else None


def chosen_channel(sight: Sight) -> int:
    """The one channel that the user chose to see, or 0 for all together."""
    shown = shown_classes(sight, sight.scenario.channels)
    return shown[0] if len(shown) == 1 else 0


def by_channel(scenario: Multicast, column: Floats | None) -> Floats:
    """A column of the demand or link rows, with a row for each population or link."""
    return np.asarray(column).reshape(-1, scenario.channels)


def blocking_in(sight: Sight, answer: Answer, scope: str) -> Floats:
    """Each population's or link's blocking, of the chosen channel or of all by their popularity."""
    table, k = by_channel(sight.scenario, answer[scope].blocking), chosen_channel(sight)
    return table[:, k - 1] if k else np.minimum(table @ sight.scenario._preferences, 1)


def occupancy(sight: Sight) -> Floats:
    """The share of each of the tree's links that is busy, by the method that is shown."""
    if sight.shown is None:
        return np.full(len(sight.scenario._tree.links), np.nan)
    return by_channel(sight.scenario, sight.shown["link"].utilisation)[:, 0]


def tree_card(sight: Sight) -> Card:
    """The tree, with the chosen population's route or the chosen link marked."""
    scenario, k = sight.scenario, chosen_channel(sight)
    tree, population, link = scenario._tree, chosen_population(sight), chosen_link(sight)
    blocking = np.full(len(tree.populations), np.nan)
    if sight.shown:
        blocking = blocking_in(sight, sight.shown, "demand")
    busy, capacities = occupancy(sight), scenario._capacities[: len(tree.links)]
    route = [] if population is None else tree.route(tree.populations[population])
    on_a_map = any(node.lon is not None for node in scenario._network.nodes)
    labelled = range(len(tree.links)) if len(tree.links) <= _MOST_LABELLED_LINKS else route
    names = {
        name: label
        for u, name in enumerate(tree.populations)
        if sight.shown and (u == population or (len(blocking) <= _MOST_LABELLED and not on_a_map))
        if len(label := f"{name}: {percent(blocking[u])}") <= _LONGEST_LABEL
    }
    diagram = tree_diagram(
        scenario._network,
        tree,
        blocking=blocking,
        occupancy=busy,
        capacities=capacities,
        failed=scenario._failed,
        names=names,
        node_tips=_node_tips(sight),
        link_tips=link_tips(sight),
        link_labels={
            tree.links[j]: f"{number(busy[j] * capacities[j], 2)} of {capacities[j]:,}"
            for j in labelled
            if sight.shown and not on_a_map
        },
    )
    marked = [tree.links[j] for j in route] if link is None else [link]
    return Card(
        f"Channel {k}" if k else "Tree",
        dataclasses.replace(diagram, highlights=[Highlight(marked, ORANGE)]),
        [_method_chooser(sight), _population_chooser(sight)],
        "Tap a population for its route, or a link to change it.",
    )


def link_tips(sight: Sight) -> list[str]:
    """A few lines on each link of the network."""
    scenario = sight.scenario
    ends = [f"{link.a} – {link.b}" for link in scenario._network.links]
    tips = [
        f"{name}\n{'Out of service' if j in scenario._failed else 'Carries no channel'}"
        for j, name in enumerate(ends)
    ]
    refusals = _figures(sight, "link", len(scenario._tree.links))
    for j, (link, busy) in enumerate(zip(scenario._tree.links, occupancy(sight), strict=True)):
        tips[link] = f"{ends[link]}\n{scenario._capacities[j]:,} units, {percent(busy)} busy"
        tips[link] += f"\nNo room for {subject(sight)}: {refusals[j]}" if refusals[j] else ""
    return tips


def subject(sight: Sight) -> str:
    """Whose blocking the tree shows."""
    return f"channel {k}" if (k := chosen_channel(sight)) else "the channel asked for"


def population_figures(sight: Sight) -> list[str]:
    """Each population's blocking by every method, in words."""
    return _figures(sight, "demand", len(sight.scenario._tree.populations))


def _figures(sight: Sight, scope: str, count: int) -> list[str]:
    found = {
        sight.scenario._method(method).label: blocking_in(sight, answer, scope).tolist()
        for method, answer in sight.answers.items()
    }
    return [
        ", ".join(f"{label} {percent(values[row])}" for label, values in found.items())
        for row in range(count)
    ]


def _node_tips(sight: Sight) -> dict[str, str]:
    tree = sight.scenario._tree
    pairs = zip(tree.populations, population_figures(sight), strict=True)
    tips = {name: f"{name}\nRefused {subject(sight)}:\n{text}" for name, text in pairs}
    return tips | {tree.source: f"{tree.source}\nThe source"}


def _method_chooser(sight: Sight) -> str:
    scenario, about = sight.scenario, "The method that colours the tree"
    options = {method: scenario._method(method).label for method in scenario.methods}
    chosen = sight.shown.method if sight.shown else scenario.methods[0]
    return select("view", "by", options, chosen, aria_label=about, title=about)


def _population_chooser(sight: Sight) -> str:
    options = {"": "All populations"} | {name: name for name in sight.scenario._tree.populations}
    about = "The population whose route to show"
    chosen = sight.view["population"]
    return select("population", "population", options, chosen, aria_label=about, title=about)
