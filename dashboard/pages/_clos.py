"""The page of the Clos fabric."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np

from dashboard.pages._clos_charts import error_card, occupancy_card, split_card, sweep_card
from dashboard.pages._clos_classes import class_editor, edited
from dashboard.pages._clos_fabric import chosen_node, fabric_card, loss_sentence
from dashboard.pages._clos_levels import level_slider, moved
from dashboard.pages._clos_text import HOW_IT_IS_COMPUTED
from dashboard.pages._frame.app import Card
from dashboard.pages._frame.controls import Control, control, field_control
from dashboard.pages._frame.html import Content, button, markdown, tag
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._frame.table import Column, Table, blocking_columns
from dashboard.plots._numbers import number, percent
from dashboard.scenarios._clos import Clos
from dashboard.scenarios._clos_classes import ClassEntry

_QUICK_CELLS = 500_000  # occupancies × classes and thresholds
_QUICK_ENGSET_UNITS = 3_000
_PARTS = {"class": "In all", "external": "External", "internal": "Internal"}
_MOST_SUMMARISED = 8


class ClosPage(Page):
    """Settings: the kind of `lost` call on show, which `draw` of it, and the tapped `node`."""

    route = "clos"
    title = "Clos fabric"
    question = "How many calls find no way through a three-stage switch?"
    settings: ClassVar[Mapping[str, str]] = {
        "lost": "",
        "draw": "0",
        "node": "",
        "show": "each",
        "sliders": "switches,load",
    }

    def slow(self, scenario: Clos, method: str) -> bool:
        areas = sum(1 + len(entry.thresholds) for entry in scenario.classes)
        engset = any(entry.source == "engset" for entry in scenario.classes)
        units = scenario._units
        return units * areas > _QUICK_CELLS or (engset and units > _QUICK_ENGSET_UNITS)

    def controls(self, sight: Sight) -> list[Control]:
        rest = ("limited_inputs", "calls", "distribution", "seed")
        return [
            *(field_control(sight, name) for name in ("switches", "capacity", "load")),
            *(level_slider(sight, name) for name in ("threshold", "reservation")),
            _class_summary(sight),
            field_control(sight, "methods"),
            *(field_control(sight, name, more=True) for name in rest),
        ]

    def diagram(self, sight: Sight) -> Card:
        return fabric_card(sight)

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        own = [sight.scenario.sweep] if sight.scenario.sweep in ("capacity", "switches") else []
        sweeps = {f"vs {f}": partial(sweep_card, sight, f) for f in (*own, "load", "capacity")}
        others = {"Split": split_card, "Error": error_card, "Occupancy": occupancy_card}
        return {**sweeps, **{title: partial(card, sight) for title, card in others.items()}}

    def sentence(self, sight: Sight) -> str:
        scenario, shown = sight.scenario, sight.shown
        if text := loss_sentence(sight):
            return text
        if shown is None:
            return "Computing…" if sight.waiting else "No chosen method has an answer here."
        label = scenario._method(shown.method).label
        if not shown.total > 0:
            return f"By {label}, this fabric loses no calls."
        k = int(np.argmax(np.nan_to_num(shown["class"].blocking)))
        whole, external, internal = (percent(shown[scope].blocking[k]) for scope in _PARTS)
        worst = f". Class {k + 1} loses most, {whole}" * (len(scenario.classes) > 1)
        return (
            f"By {label}, 1 call in {number(1 / shown.total)} is lost{worst}: {external} for want "
            f"of room in the direction, and {internal} of a path through the middle."
        )

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        return {
            "Classes": partial(class_editor, sight),
            "Blocking": partial(_blocking_table, sight),
            "How it is computed": partial(markdown, HOW_IT_IS_COMPUTED),
        }

    def on_level(self, sight: Sight, name: str, value: Any) -> State:
        changed = sight.scenario.replace(classes=moved(sight.scenario, name, value))
        return sight.state.solving(changed, dragged=name if isinstance(value, int) else "")

    def on_edit_classes(self, sight: Sight, name: str, value: Any) -> State:
        return sight.state.viewing(tab="Classes").but(order={"kind": "classes"})

    def on_class(self, sight: Sight, name: str, value: Any) -> State:
        return sight.state.changing(classes=edited(sight.scenario, name, value))

    def on_add_class(self, sight: Sight, name: str, value: Any) -> State:
        classes = sight.scenario.classes
        taken = {entry.size for entry in classes}
        size = min(set(range(1, len(classes) + 2)) - taken)
        share = sum(entry.share for entry in classes) / len(classes)
        return sight.state.changing(classes=[*classes, ClassEntry(size, float(f"{share:.2g}"))])

    def on_tap(self, sight: Sight, name: str, index: int) -> State:
        if name != "node" or index == chosen_node(sight):
            return sight.state.viewing(node="")
        return sight.state.viewing(node=index, lost="")


def _class_summary(sight: Sight) -> Control:
    """The classes' sizes in a line, and the way to their table."""
    mixed = any(c.source != "erlang" for c in sight.scenario.classes)
    sizes = [
        "→".join(str(size) for size in (c.size, *(step.size for step in c.thresholds[-1:])))
        + f"\u00a0{c.source.title()}" * mixed
        for c in sight.scenario.classes
    ]
    text = ", ".join(sizes[:_MOST_SUMMARISED]) + ", …" * (len(sizes) > _MOST_SUMMARISED)
    edit = button(
        "Edit", "edit_classes", aria_label="Edit the classes", title="Open the table of classes"
    )
    body = tag("b", "Classes"), tag("span", text), edit
    about = "The units that each class's calls take, and after its last threshold."
    return control(sight, "classes", "Classes", about, body, kind="summary")


def _blocking_table(sight: Sight) -> Table:
    if not sight.answers:
        return Table([])
    classes = len(sight.scenario.classes)
    columns = [
        Column("Class", np.arange(1, classes + 1).repeat(len(_PARTS))),
        Column("Lost", list(_PARTS.values()) * classes),
    ]
    for parts in zip(*(blocking_columns(sight, scope) for scope in _PARTS), strict=True):
        values, low, high = (
            None
            if getattr(parts[0], end) is None
            else np.ravel([getattr(p, end) for p in parts], "F")
            for end in ("values", "low", "high")
        )
        columns.append(Column(parts[0].title, np.asarray(values), parts[0].write, low, high))
    return Table(columns, note="Each number is a share of the class's offered calls.")
