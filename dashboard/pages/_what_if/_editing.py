"""Changing the chosen link or pair on the map, and showing the difference from the baseline."""

import dataclasses
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from dashboard.pages._frame.app import Card, Part
from dashboard.pages._frame.controls import entered, plain
from dashboard.pages._frame.html import Content, button, select, tag
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._network import chosen_demands, chosen_ends, chosen_link
from dashboard.pages._what_if._map import recoloured
from dashboard.plots._numbers import number, percent
from dashboard.plots._style import CHANGE
from dashboard.scenarios._edits import (
    CIRCUITS,
    ERLANGS,
    link_circuits,
    offered,
    unit,
    with_circuits,
    with_demand,
    with_failure,
)
from dashboard.scenarios._result import Answer


class Editing(Part):
    """Settings: the class whose demand is `edited`, and whether the map shows the `difference`."""

    settings: ClassVar[Mapping[str, str]] = {"edited": "1", "difference": "0"}

    def amend(self, sight: Sight, card: Card) -> Card:
        tools, differing = [card.tools], sight.view["difference"] == "1"
        if (link := chosen_link(sight)) is not None:
            ends = sight.scenario._network.links[link]
            card = dataclasses.replace(card, title=f"{ends.a} – {ends.b}")
            tools = [_link_tools(sight, link)]
        elif pair := _pair(sight):
            tools.append(_pair_tools(sight, *pair))
        if sight.state.baseline:
            toggle = button(
                "Difference", "view", "difference", int(not differing),
                aria_pressed=str(differing).lower(),
                title="Colour the links by how their blocking differs from the baseline's",
            )  # fmt: skip
            tools.insert(0, tag("span", toggle, class_="pills"))
            card = _with_difference(sight, card) if differing else card
        return dataclasses.replace(card, tools=tools)

    def on_fail(self, sight: Sight, name: str, value: str) -> State:
        return sight.state.changing(**with_failure(sight.scenario, int(value)))

    def on_restore(self, sight: Sight, name: str, value: str) -> State:
        return sight.state.changing(**with_failure(sight.scenario, int(value), failed=False))

    def on_circuits(self, sight: Sight, name: str, value: str) -> State:
        if (link := chosen_link(sight)) is None:
            return sight.state
        return sight.state.changing(
            **with_circuits(sight.scenario, {link: entered(CIRCUITS, value)})
        )

    def on_demand(self, sight: Sight, name: str, value: str) -> State:
        if not (pair := _pair(sight)):
            return sight.state
        erlangs = entered(ERLANGS, value)
        state = sight.state.changing(**with_demand(sight.scenario, *pair, erlangs, _class(sight)))
        if sight.scenario.demands is not None:
            return state
        return state.saying(
            "The traffic is now a list of demands. It no longer grows with the capacity, and "
            "Traffic × takes the place of Load."
        )


def _link_tools(sight: Sight, link: int) -> Content:
    circuits = link_circuits(sight.scenario)[link]
    if link in sight.scenario._failed:
        switch = button("Restore", "restore", value=link, title="Put this link back in service")
    else:
        switch = button("Fail", "fail", value=link, title="Take this link out of service")
    return (
        _box("circuits", str(circuits), unit(sight.scenario), "The capacity of this link"),
        switch,
        button("✕", "view", "link", aria_label="Let go of this link", title="Let go of this link"),
    )


def _pair(sight: Sight) -> tuple[str, str] | None:
    """The chosen pair, in the direction whose traffic the page tells of."""
    if "demands" not in sight.scenario.param:
        return None
    (a, b), traffic = chosen_ends(sight), sight.scenario._traffic
    if a is None or b is None or a == b:
        return None
    rows = chosen_demands(sight)
    return (traffic.a[rows[0]], traffic.b[rows[0]]) if rows else (a, b)


def _class(sight: Sight) -> int:
    return min(max(sight.whole("edited"), 1), len(sight.scenario.sizes))


def _pair_tools(sight: Sight, a: str, b: str) -> Content:
    classes = {str(k + 1): f"Class {k + 1}" for k in range(len(sight.scenario.sizes))}
    about = "The class whose traffic is edited"
    chooser = select("view", "edited", classes, str(_class(sight)), aria_label=about, title=about)
    erlangs = plain(float(f"{offered(sight.scenario, a, b, _class(sight)):.6g}"))
    return (
        chooser if len(classes) > 1 else None,
        _box("demand", erlangs, "Erl", f"The Erlangs offered from {a} to {b}"),
    )


def _box(action: str, text: str, after: str, about: str) -> Content:
    wiring = {"data_action": action, "data_name": f"edited-{action}", "aria_label": about}
    box = tag("input", type="text", inputmode="decimal", value=text, **wiring)
    return tag("label", box, after, class_="amount", title=about, data_key=action)


def _with_difference(sight: Sight, card: Card) -> Card:
    now = sight.shown
    before = now and sight.answer(sight.state.baseline, now.method)
    if not (now and before):
        return card
    old, new = _by_link(before), _by_link(now)
    changes, tips = [], []
    for link in sight.scenario._network.links:
        was, is_now = (found.get(frozenset((link.a, link.b)), np.nan) for found in (old, new))
        changes.append(is_now - was)
        tips.append(f"Baseline {percent(was)}, now {percent(is_now)}")
    card = recoloured(sight, card, changes, CHANGE, tips, 1e-4, _points)
    whose = "its worst class's" if len(now["class"].blocking) > 1 else "its"
    return dataclasses.replace(card, note=f"Each link shows {whose} blocking less the baseline's.")


def _by_link(answer: Answer) -> dict[frozenset[str], float]:
    """The blocking of each link's worst class, by its ends: a baseline may have other links."""
    worst: dict[frozenset[str], float] = {}
    for row in answer["link"].records():
        ends = frozenset((row["a"], row["b"]))
        worst[ends] = max(row["blocking"] or 0, worst.get(ends, 0))
    return worst


def _points(link: int, change: float) -> str:
    return f"{'+' * (change > 0)}{number(100 * change, 2)} points"
