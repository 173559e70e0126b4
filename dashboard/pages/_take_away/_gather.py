"""What the exports take from a page, and what they must say about it."""

from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any, TypeVar

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.html import Content, join
from dashboard.pages._frame.layout import all_charts, all_tabs, diagram_card
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.table import Table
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


def table_to_export(sight: Sight) -> tuple[str, Table] | None:
    """The open tab if it is a table, or else the first of the model's own that is."""
    others = ((title, make()) for title, make in sight.app.tabs(sight).items())
    tabs = chain([open_tab(sight)], others)
    return next(((title, tab) for title, tab in tabs if isinstance(tab, Table)), None)


def doubts(sight: Sight) -> list[str]:
    """The methods' own reasons to doubt their numbers."""
    found = (notice for answer in afresh(sight).answers.values() for notice in answer.notices)
    return list(dict.fromkeys(found))


def settings(scenario: Scenario) -> dict[str, str]:
    """The fields that have a value, each in a few words."""
    values = {k: v for k, v in scenario._values().items() if v not in (None, "", ())}
    unused = (*_NOT_SETTINGS, *["load"] * ("demands" in values))
    names = sorted(values, key=Scenario._fields().__contains__)  # the model's own come first
    return {name: _in_words(scenario, name, values[name]) for name in names if name not in unused}


def subtitle(sight: Sight, card: Card) -> str:
    """The sidebar's main settings, any others that were changed, and whose numbers a map shows."""
    scenario = sight.scenario
    main = {control.name for control in sight.app.controls(sight) if not control.more}
    listed = [
        f"{name} {words if len(words) <= _LONGEST_SETTING else _shortened(scenario, name, words)}"
        for name, words in settings(scenario).items()
        if name in main or getattr(scenario, name) != scenario.param[name].default
    ]
    if 'data-name="by"' in join(card.tools) and sight.shown:
        listed.append(f"by {scenario._method(sight.shown.method).label}")
    return f"{sight.app.title}: {' · '.join(listed)}"


def _shortened(scenario: Scenario, name: str, words: str) -> str:
    value = getattr(scenario, name)
    return (
        f"({len(value):,} listed)" if isinstance(value, tuple) else f"{words[:_LONGEST_SETTING]}…"
    )


def _in_words(scenario: Scenario, name: str, value: Any) -> str:
    if isinstance(value, Network):
        return f"of {len(value.nodes):,} nodes and {len(value.links):,} links"
    if name == "demands":
        return f"({len(value):,} listed)"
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
