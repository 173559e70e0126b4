"""The page of fixed routing."""

import dataclasses
from collections.abc import Callable

import numpy as np

from dashboard.pages._bring import network_control
from dashboard.pages._fixed_text import HOW_IT_IS_COMPUTED
from dashboard.pages._frame.app import Card
from dashboard.pages._frame.controls import Control, field_control
from dashboard.pages._frame.html import Content, join, markdown, tag
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.table import Column, Table
from dashboard.pages._network import (
    NetworkPage,
    chosen_demands,
    chosen_ends,
    chosen_link,
    mapped_class,
    per_link,
)
from dashboard.plots._diagram import Highlight
from dashboard.plots._map import largest, network_diagram
from dashboard.plots._numbers import number, percent
from dashboard.plots._style import ACCENT, BLOCKING, PAPER
from dashboard.scenarios._fixed import Fixed
from solvers._arrays import Floats
from topologies._routes import nodes_along

_NOT_THE_PAPERS = {
    "nsfnet": "This differs from the paper's NSFNet, which we could not recover.",
    "internet2": "This differs from the paper's Internet2, which we could not recover.",
}
_SETS = {"J0": "J⁰", "J-": "J⁻", "J+": "J⁺"}
_QUICK_DEMANDS = 20_000
_QUICK_CIRCUITS = 500_000  # in all, for a knapsack with several sizes


class FixedPage(NetworkPage):
    route = "fixed"
    title = "Fixed routing"
    question = "How many calls are lost when each pair of nodes has one route?"

    def slow(self, scenario: Fixed, method: str) -> bool:
        if method == "knapsack" and len(set(scenario.sizes)) > 1:
            return _large(scenario) or scenario._capacities.sum() > _QUICK_CIRCUITS
        return method == "exact" or _large(scenario)

    def controls(self, sight: Sight) -> list[Control]:
        main = [self.capacity_field(sight), sight.scenario._load_field(), "sizes", "methods"]
        rest = ["scale", "capacity_scale", "calls", "distribution", "seed", "route_seed"]
        return [
            network_control(sight),
            *(field_control(sight, name) for name in main),
            *(field_control(sight, name, more=True) for name in rest if name not in main),
        ]

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        return self.blocking_charts(sight)

    def diagram(self, sight: Sight) -> Card:
        scenario, shown, k = sight.scenario, sight.shown, mapped_class(sight)
        network = scenario._network
        blocking = np.full(len(network.links), np.nan)
        offered = np.zeros(len(network.links))
        if shown:
            blocking, offered = per_link(scenario, shown["link"].blocking)[:, k], scenario._offered
        diagram = network_diagram(
            network,
            values=blocking,
            scale=BLOCKING,
            traffic=offered,
            tips=_link_tips(sight, offered),
            labels={j: percent(blocking[j], 2) for j in largest(blocking, 1e-3)},
            failed=scenario._failed,
        )
        link, ends = chosen_link(sight), chosen_ends(sight)
        marked = [] if link is None else [link]
        for row in chosen_demands(sight)[:1] if shown else ():
            marked = scenario._routes[row].tolist()
        diagram = dataclasses.replace(
            diagram,
            highlights=[Highlight(marked)],
            node_colours=[ACCENT if name in ends else PAPER for name in network.names],
        )
        title = f"Class {k + 1}" if len(scenario.sizes) > 1 else "Links"
        note = _NOT_THE_PAPERS.get(scenario.network, "Tap a link, or two nodes for their route.")
        return Card(title, diagram, [self.method_chooser(sight), self.pair_chooser(sight)], note)

    def sentence(self, sight: Sight) -> str:
        scenario, shown = sight.scenario, sight.shown
        if shown is None:
            return "Computing…" if sight.waiting else "No chosen method has an answer here."
        (a, b), link, k = chosen_ends(sight), chosen_link(sight), mapped_class(sight)
        if link is not None:
            return _link_tips(sight, scenario._offered)[link].replace("\n", ". ") + "."
        if a and b:
            return _pair_sentence(sight, a, b)
        if a or b:
            return f"{a or b} is chosen. Choose a second node to see the route between them."
        label = scenario._method(shown.method).label
        if not shown.total > 0:
            return f"By {label}, this network loses no calls."
        links, pairs = shown["link"], shown["demand"]
        worst = int(np.argmax(np.nan_to_num(pairs.blocking)))
        text = f"By {label}, 1 call in {number(1 / shown.total)} is lost."
        if len(links.blocking):
            j = int(np.argmax(np.nan_to_num(per_link(scenario, links.blocking)[:, k])))
            tightest = scenario._network.links[j]
            text += f" The tightest link is {tightest.a} – {tightest.b}."
        traffic = scenario._traffic
        whose = f"class {traffic.classes[worst] + 1} calls" if len(scenario.sizes) > 1 else "calls"
        return (
            f"{text} Worst off are {whose} from {traffic.a[worst]} to {traffic.b[worst]}, "
            f"which lose {percent(pairs.blocking[worst])}."
        )

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        scenario = sight.scenario

        def links() -> Table:
            extra = [Column("Offered circuits", scenario._offered)] if sight.shown else []
            if sets := _link_sets(sight):
                extra.append(Column("A-EFPA set", sets))
            return self.link_table(sight, *extra)

        def pairs() -> Table:
            hops = [Column("Links", scenario._routes.hops)] if sight.shown else []
            return self.pair_table(sight, *hops)

        def method() -> Content:
            credit = scenario._network.about
            about = tag("div", tag("h3", "This network"), tag("p", credit), class_="prose")
            return join(markdown(HOW_IT_IS_COMPUTED), about if credit else None)

        return {"Links": links, "Pairs": pairs, "How it is computed": method}


def _large(scenario: Fixed) -> bool:
    network = scenario._network
    demands = len(scenario.demands or ()) or len(network.nodes) ** 2 * len(scenario.sizes)
    return demands > _QUICK_DEMANDS or len(network.links) > 400 or len(network.nodes) > 400


def _link_sets(sight: Sight) -> list[str]:
    fluid = sight.answers.get("a-efpa")
    return [_SETS[name] for name in fluid.detail.link_sets[:-1]] if fluid else []


def _link_tips(sight: Sight, offered: Floats) -> list[str]:
    scenario = sight.scenario
    tips = [
        f"{link.a} – {link.b}\n{circuits:,} circuits, offered {number(load)}"
        for link, circuits, load in zip(
            scenario._network.links, scenario._capacities.tolist(), offered.tolist(), strict=True
        )
    ]
    if sight.shown:
        busy = per_link(scenario, sight.shown["link"].utilisation)[:, 0].tolist()
        tips = [f"{tip}, {percent(share)} busy" for tip, share in zip(tips, busy, strict=True)]
    for method, answer in sight.answers.items():
        label, sets = scenario._method(method).label, _link_sets(sight) * (method == "a-efpa")
        for j, by_class in enumerate(per_link(scenario, answer["link"].blocking).tolist()):
            tips[j] += f"\n{label}: {' / '.join(map(percent, by_class))}"
            tips[j] += f" (in {sets[j]})" if sets else ""
    return tips


def _pair_sentence(sight: Sight, a: str, b: str) -> str:
    scenario, rows = sight.scenario, chosen_demands(sight)
    if not rows:
        return f"No calls are offered between {a} and {b}."
    route = scenario._routes[rows[0]]
    if not len(route):
        return f"{a} and {b} are not connected, so every call between them is lost."
    path = " → ".join(nodes_along(scenario._network, scenario._traffic.a[rows[0]], route))
    losses = (
        f"{' / '.join(percent(answer['demand'].blocking[row]) for row in rows)} "
        f"by {scenario._method(method).label}"
        for method, answer in sight.answers.items()
    )
    return f"Calls on {path} lose{', by class,' * (len(rows) > 1)} {', '.join(losses)}."
