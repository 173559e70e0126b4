"""The page of multicast trees."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

import numpy as np

from dashboard.pages._bring import network_control
from dashboard.pages._frame.app import Card
from dashboard.pages._frame.controls import Control, dropdown, field_control
from dashboard.pages._frame.html import Content, button, join, markdown, tag
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._frame.table import Column, Table, blocking_columns, share
from dashboard.pages._multicast_charts import capacity_field, charts
from dashboard.pages._multicast_text import HOW_IT_IS_COMPUTED
from dashboard.pages._multicast_tree import (
    blocking_in,
    by_channel,
    chosen_channel,
    chosen_population,
    link_tips,
    occupancy,
    population_figures,
    tree_card,
)
from dashboard.pages._network import chosen_link
from dashboard.plots._numbers import number, percent
from dashboard.scenarios._multicast import Multicast
from topologies import Network
from topologies._builtin import TITLES

_TREES = {"paper-tree": "The paper's tree", "balanced-tree": "Balanced tree"}
_BY = {
    "exact": "By the exact method",
    "rla": "By RLA",
    "simulation": "By simulation",
    "unicast": "Under unicast",
}
_NOTHING_CHOSEN = {"population": "", "link": ""}
_PAPER_LOADS = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 2)
_QUICK_CHANNELS = 12
_QUICK_LINKS = 130
_QUICK_TERMS = 1_000_000  # channels × units, over all links
_QUICK_ERLANGS = 200  # above this, exact may convolve directly, and RLA take many rounds


class MulticastPage(Page):
    """Settings: the chosen `population`, by name, and the chosen `link`, by index."""

    route = "multicast"
    title = "Multicast"
    question = "How many viewers are refused when a tree carries each channel only once?"
    settings: ClassVar[Mapping[str, str]] = _NOTHING_CHOSEN

    def slow(self, scenario: Multicast, method: str) -> bool:
        units = np.minimum(scenario._capacities, scenario.channels * max(scenario.sizes))
        if len(units) > _QUICK_LINKS or units.sum() * scenario.channels > _QUICK_TERMS:
            return True
        if method == "unicast":
            return len(set(scenario.sizes)) > 1 and scenario._capacities.sum() > _QUICK_TERMS / 10
        if scenario.erlangs > _QUICK_ERLANGS and (method == "exact" or max(scenario.sizes) > 1):
            return True
        return method == "exact" and scenario.channels > _QUICK_CHANNELS

    def span(self, sight: Sight, field: str) -> tuple[float, float]:
        scenario = sight.scenario
        if field == "capacity":  # up to a little more than all the channels at once
            return 1, max(int(np.resize(scenario.sizes, scenario.channels).sum()) + 2, 10)
        return super().span(sight, field)

    def controls(self, sight: Sight) -> list[Control]:
        scenario = sight.scenario
        shape = ["depth", "fan_out"] if scenario.network == "balanced-tree" else []
        extra = ["source_extra"] if scenario._uses_capacity else []
        main = [*shape, capacity_field(scenario), "erlangs", *extra]
        main += ["channels", "popularity", "background", "sizes", "methods"]
        rest = ["capacity_scale", "calls", "distribution", "seed"]
        return [
            network_control(sight, _TREES | TITLES),
            _source_control(sight, more=scenario.network in (*_TREES, "link")),
            *(field_control(sight, name) for name in main),
            *(field_control(sight, name, more=True) for name in rest if name not in main),
        ]

    def with_network(self, sight: Sight, network: str | Network) -> State:
        """Another network, whole, and fed from its own first node."""
        return sight.state.changing(
            network=network,
            source=None,
            failed=(),
            source_extra=int(network == "paper-tree"),
            capacity_scale=1,
        ).viewing(**_NOTHING_CHOSEN)

    def on_set(self, sight: Sight, name: str, value: Any) -> State:
        if name in ("depth", "fan_out"):  # the old tree's nodes may be gone
            state = sight.state.but(scenario=sight.scenario.replace(source=None, failed=()))
            changed = super().on_set(Sight(self, state), name, value)
            return sight.state.solving(changed.scenario, changed.dragged).viewing(link="")
        return super().on_set(sight, name, value)

    def on_tap(self, sight: Sight, name: str, index: int) -> State:
        state, scenario = sight.state.viewing(**_NOTHING_CHOSEN), sight.scenario
        if name == "link" and index != chosen_link(sight):
            return state.viewing(link=index)
        if name == "node" and (node := scenario._network.names[index]) != sight.view["population"]:
            return state.viewing(population=node if node in scenario._tree.populations else "")
        return state

    def on_population(self, sight: Sight, name: str, value: str) -> State:
        return sight.state.viewing(population=value, link="")

    def on_link(self, sight: Sight, name: str, value: str) -> State:
        return sight.state.viewing(population="", link=value)

    def diagram(self, sight: Sight) -> Card:
        return tree_card(sight)

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        return charts(sight)

    def sentence(self, sight: Sight) -> str:
        scenario, shown = sight.scenario, sight.shown
        if shown is None:
            return "Computing…" if sight.waiting else "No chosen method has an answer here."
        if (link := chosen_link(sight)) is not None:
            return link_tips(sight)[link].replace("\n", ". ") + "."
        unicast = sight.answer(scenario, "unicast") if "unicast" not in scenario.methods else None
        if (population := chosen_population(sight)) is not None:
            text = _route_sentence(sight, population)
            lost = blocking_in(sight, unicast, "demand")[population] if unicast else None
            return text if lost is None else f"{text} Under unicast: {percent(lost)}."
        text = f"{_BY[shown.method]}, no viewer is refused."
        if shown.total > 0:
            table = np.nan_to_num(by_channel(scenario, shown["demand"].blocking))
            u, k = np.unravel_index(table.argmax(), table.shape)
            text = (
                f"{_BY[shown.method]}, 1 viewer in {number(1 / shown.total)} is refused. "
                f"Worst off is channel {k + 1} at {scenario._tree.populations[u]}, "
                f"with {percent(table[u, k])}."
            )
        unicast = unicast or sight.answers.get("unicast")
        if unicast and shown.method != "unicast":
            text += f" Unicast would refuse {percent(unicast.total)}."
        return text

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        scenario = sight.scenario

        def method() -> Content:
            credit = scenario._network.about
            about = tag("div", tag("h3", "This network"), tag("p", credit), class_="prose")
            return join(markdown(HOW_IT_IS_COMPUTED), about if credit else None)

        tabs: dict[str, Callable[[], Table | Content]] = {
            "Populations": lambda: _population_table(sight),
            "Links": lambda: _link_table(sight),
        }
        as_printed = {"far 1", "near 1"} <= set(scenario._tree.populations)
        if as_printed and not self.slow(scenario, "exact"):
            tabs["As in the paper"] = lambda: _paper_table(sight)
        return tabs | {"How it is computed": method}


def _source_control(sight: Sight, more: bool) -> Control:
    scenario, field = sight.scenario, sight.scenario.param["source"]
    names = {name: name for name in scenario._network.names}
    source = scenario._tree.source
    return dropdown(sight, "source", field.label, field.doc, names, source, more=more)


def _route_sentence(sight: Sight, population: int) -> str:
    tree, k = sight.scenario._tree, chosen_channel(sight)
    name = tree.populations[population]
    if not (route := tree.route(name)):
        return f"{name} is cut off from {tree.source}, so every viewer there is refused."
    nodes = [tree.source, *(tree.nodes[j] for j in route)]
    path = " → ".join(nodes if len(nodes) <= 8 else [*nodes[:3], "…", *nodes[-3:]])
    whose = f"Viewers of channel {k}" if k else "Viewers"
    return f"{whose} on {path} are refused: {population_figures(sight)[population]}."


def _population_table(sight: Sight) -> Table:
    scenario, shown = sight.scenario, sight.shown
    if shown is None:
        return Table([])
    rows = shown["demand"]
    names, channels = np.asarray(rows.b), np.asarray(rows.classes)
    columns = [
        Column("Population", names),
        Column("Channel", channels),
        Column("Units", np.resize(scenario.sizes, scenario.channels)[channels - 1]),
        Column("Erlangs", scenario.erlangs * scenario._preferences[channels - 1]),
        *blocking_columns(sight, "demand"),
    ]
    if {"exact", "rla"} <= sight.answers.keys():
        exact, rla = (sight.answers[method]["demand"].blocking for method in ("exact", "rla"))
        columns.append(_error(exact, rla))
    return Table(
        columns,
        scenario._method(shown.method).label,
        lambda row: button("Show", "population", value=names[row], title="Show its route"),
    )


def _link_table(sight: Sight) -> Table:
    scenario, shown = sight.scenario, sight.shown
    if shown is None:
        return Table([])
    rows, count, tree = shown["link"], scenario.channels, scenario._tree
    own = slice(len(tree.links))
    columns = [
        Column("From", np.asarray(rows.a)),
        Column("To", np.asarray(rows.b)),
        Column("Channel", np.asarray(rows.classes)),
        Column("Capacity", scenario._capacities[own].repeat(count)),
        Column("Background", scenario._problem[-1][own].repeat(count)),
        Column("Occupancy", occupancy(sight).repeat(count), percent),
        *blocking_columns(sight, "link"),
    ]
    return Table(
        columns,
        scenario._method(shown.method).label,
        lambda row: button("Show", "link", value=tree.links[row // count], title="Mark this link"),
        "A link blocks a channel when it neither carries it nor has room for it.",
    )


def _paper_table(sight: Sight) -> Table:
    """The layout of the paper's tables, for the sliders' other settings."""
    scenario = sight.scenario
    k = chosen_channel(sight) or scenario.channels
    ends = [scenario._tree.populations.index(name) for name in ("far 1", "near 1")]
    found = np.full((2, len(_PAPER_LOADS), len(ends)), np.nan)
    for row, erlangs in enumerate(_PAPER_LOADS):
        for m, method in enumerate(("exact", "rla")):
            if answer := sight.answer(scenario._at("erlangs", erlangs), method):
                found[m, row] = by_channel(scenario, answer["demand"].blocking)[ends, k - 1]
    columns = [Column("Traffic a", _PAPER_LOADS)]
    for route, (exact, rla) in enumerate(found.transpose(2, 0, 1), 1):
        columns += [
            Column(f"Route {route}: exact", exact, share),
            Column(f"Route {route}: RLA", rla, share),
            _error(exact, rla, f"Route {route}: error"),
        ]
    return Table(columns, note=f"Blocking of channel {k}, at far 1 (route 1) and near 1 (route 2).")


def _error(exact: np.ndarray, rla: np.ndarray, title: str = "RLA's error") -> Column:
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        error = (rla / exact - 1).round(9)
    return Column(title, np.where(np.isfinite(error), error, np.nan), percent)
