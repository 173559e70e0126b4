"""What the exports take from a page, and what they must say about it."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.html import Content
from dashboard.pages._frame.layout import all_charts, all_tabs, diagram_card
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.table import Table, _order
from dashboard.scenarios import Scenario
from topologies import Network

UNFINISHED = "Unfinished: exported while still being computed. Numbers are missing or will change."

_Made = TypeVar("_Made")
_NOT_SETTINGS = ("about", "methods", "sweep", "values")
_LONGEST_SETTING = 60


def afresh(sight: Sight, **settings: str) -> Sight:
    """A second look, which waits only for what it asks itself, and is shown no earlier curve."""
    desk = None if sight._patient else sight._desk
    return Sight(sight.app, sight.state.viewing(**settings), desk)


def card_in(sight: Sight, slot: str) -> Card | None:
    """The card that the screen has in a slot."""
    if slot == "right":
        return _open(all_charts(sight), sight.view["chart"])[1]
    return diagram_card(sight) if slot == "left" else sight.app.inset(sight)


def open_tab(sight: Sight) -> tuple[str, Table | Content]:
    """The title and the content of the tab below the plots."""
    return _open(all_tabs(sight), sight.view["tab"])


def _open(options: Mapping[str, Callable[[], _Made]], wanted: str) -> tuple[str, _Made]:
    title = wanted if wanted in options else next(iter(options))
    return title, options[title]()


def row_order(sight: Sight, table: Table) -> np.ndarray:
    """The indices of all of a table's rows, sorted as on the screen."""
    values = {column.title: np.asarray(column.values) for column in table.columns}
    for sort in (sight.view["sort"], f"-{table.worst_first}"):
        if sort[1:] in values:
            return _order(values[sort[1:]], descending=sort[0] == "-")
    return np.arange(len(values[table.columns[0].title]))


def doubts(sight: Sight) -> list[str]:
    """The methods' own reasons to doubt their numbers."""
    found = (notice for answer in afresh(sight).answers.values() for notice in answer.notices)
    return list(dict.fromkeys(found))


def settings(scenario: Scenario) -> dict[str, str]:
    """The fields that have a value, each in a few words."""
    values = {k: v for k, v in scenario._values().items() if v not in (None, "", ())}
    return {
        name: _in_words(scenario, name, value)
        for name, value in values.items()
        if name not in _NOT_SETTINGS
    }


def summary(sight: Sight) -> str:
    """The sidebar's main settings and any others that were changed, in a line."""
    scenario = sight.scenario
    main = {control.name for control in sight.app.controls(sight) if not control.more}
    listed = (
        f"{name} {words if len(words) <= _LONGEST_SETTING else words[:_LONGEST_SETTING] + '…'}"
        for name, words in settings(scenario).items()
        if name in main or getattr(scenario, name) != scenario.param[name].default
        if name != "load" or getattr(scenario, "demands", None) is None
    )
    return f"{sight.app.title}: {' · '.join(listed)}"


def _in_words(scenario: Scenario, name: str, value: Any) -> str:
    if isinstance(value, Network):
        return f"of {len(value.nodes):,} nodes and {len(value.links):,} links"
    if name == "demands":
        return f"{len(value):,} listed"
    if name == "failed":
        return ", ".join(map(" – ".join, value))
    return _plain(scenario.param[name].dump(value))


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return f"({', '.join(f'{name} {_plain(entry)}' for name, entry in value.items())})"
    if isinstance(value, list):
        return ", ".join(map(_plain, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
