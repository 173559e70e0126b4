"""The actions behind the buttons."""

from collections.abc import Mapping
from typing import Any

from dashboard.pages._frame.app import NAVIGATION, Part, address
from dashboard.pages._frame.html import Content, button, tag
from dashboard.pages._frame.links import MAX_QUERY, query_text, scenario_query
from dashboard.pages._frame.page import _KEPT_SETTINGS
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import Message, State
from dashboard.pages._take_away import _orders
from dashboard.pages._take_away._exports import gather
from dashboard.pages._take_away._menu import aside, buttons
from dashboard.pages._take_away._python import python_lines
from dashboard.pages._take_away._scenario_file import (
    LIMIT,
    MAX_BYTES,
    MAX_SENT,
    filename,
    opened,
    saved,
)
from topologies._network import shown

# The places of messages that come with a choice. Like any, they last until the next action.
_WAITING, _NO_LINK, _ELSEWHERE = "export-waits", "no-link", "other-model"


class TakeAway(Part):
    """Share, Save, Open and Export, for any model's page."""

    def header(self, sight: Sight) -> Content:
        return buttons(), self._choice(sight, sight.state.message or Message(""))

    def _choice(self, sight: Sight, message: Message) -> Content:
        if message.at == _NO_LINK:
            return aside(message.text, button("Save the file", "save", class_="primary"))
        if message.at == _ELSEWHERE:
            label, there = f"Go to {NAVIGATION[message.typed]}", address(sight, message.typed)
            return aside(message.text, tag("a", label, href=there, class_="button primary"))
        if message.at == _WAITING:
            # Gathering keeps the export's jobs alive. The browser presses a button marked as ready.
            unfinished = gather(sight, message.typed).unfinished
            sight.waiting |= unfinished
            label, hurry = ("Download it unfinished", "now") if unfinished else ("Download", "")
            take = button(label, "export", message.typed, hurry, data_ready=not unfinished)
            return aside(message.text, take)
        return None

    def on_share(self, sight: Sight, name: str, value: Any) -> State:
        state, note = sight.state, ""
        for shared in (state, state.but(baseline=None)):
            query = query_text(sight.app.query(shared))
            if len(query) <= MAX_QUERY:
                return state.but(order=_orders.copy_link(f"/{sight.app.route}?{query}", note))
            note = "The pinned baseline is too large for a link, and is left out."
        text = "This scenario is too large for a link. Send it as a file, which Open restores."
        return state.but(message=Message(text, at=_NO_LINK))

    def on_save(self, sight: Sight, name: str, value: Any) -> State:
        content = saved(sight.scenario)
        order = _orders.download(filename(sight.scenario), content)
        state = sight.state.but(order=order)
        # A browser compresses a little differently, hence the margin.
        if len(content) > MAX_BYTES or len(order["gzip"]) > 0.95 * MAX_SENT:
            text = f"Saved, but too large to open here. {LIMIT}; `busytone run` takes larger ones."
            return state.but(message=Message(text, error=True))
        if state.baseline:
            return state.saying("The file holds the present scenario, without the pinned baseline.")
        return state

    def on_open(self, sight: Sight, name: str, value: Mapping[str, Any]) -> State:
        scenario, state, file = opened(value), sight.state, shown(value["filename"])
        if scenario.model == sight.app.route:
            kept = (*_KEPT_SETTINGS, "chart", "y", "tab")
            view = {k: v for k, v in state.view.items() if k in kept}
            return state.solving(scenario).but(view=view).saying(f"Opened {file}.")
        there = address(sight, scenario.model, scenario_query(scenario))
        if len(there.partition("?")[2]) <= MAX_QUERY:
            return state.but(order={"kind": "go", "url": there})
        text = (
            f"{file} belongs to the page {NAVIGATION[scenario.model]}, and is too large to take "
            "there by a link. Go there, and press Open again."
        )
        return state.but(message=Message(text, at=_ELSEWHERE, typed=scenario.model))

    def on_export(self, sight: Sight, name: str, value: Any) -> State:
        export = gather(sight, name)
        if export.unfinished and value != "now":
            text = "Still computing. The download starts when that is done, if you change nothing."
            return sight.state.but(message=Message(text, at=_WAITING, typed=name))
        return sight.state.but(order=export.order())

    def on_python(self, sight: Sight, name: str, value: Any) -> State:
        return sight.state.but(order=_orders.copy_code(*python_lines(sight)))
