"""An app is what one address serves. It is put together from parts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from dashboard.pages._frame.controls import Control
from dashboard.pages._frame.html import Content, button, tag
from dashboard.pages._frame.links import query_text
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import Message, State
from dashboard.pages._frame.table import Table
from dashboard.plots._chart import Chart
from dashboard.plots._diagram import Diagram
from dashboard.scenarios import Scenario, ScenarioError
from dashboard.scenarios._scenario import plain_refusals

NAVIGATION = {
    "fixed": "Fixed routing",
    "adaptive": "Adaptive",
    "clos": "Clos",
    "burst": "Burst",
    "multicast": "Multicast",
    "learn": "Learn",
    "papers": "Papers",
}
_LOOK_SETTINGS = ("theme", "present")


@dataclass(frozen=True)
class Card:
    """A plot with its heading, the few buttons that belong to it, and a note below it."""

    title: str
    plot: Chart | Diagram
    tools: Content = None
    note: str = ""


@dataclass
class Screen:
    """All that a tab shows: HTML for each region of page.html, and a plot for each slot."""

    regions: dict[str, str]
    plots: dict[str, Chart | Diagram] = field(default_factory=dict)


class Part:
    """One contribution to an app. Parts keep no state: all tabs share them.

    A method `on_<action>(sight, name, value) -> State` handles an action of the user. To refuse
    it, raise `ScenarioError`: the state stays, and the message shows beside the control `name`.
    """

    settings: ClassVar[Mapping[str, str]] = {}
    """This part's settings in `sight.view`, with their defaults. No field may share a name."""

    def opening(self, app: "App", query: Mapping[str, str]) -> Mapping[str, str]:
        """A URL's parameters, with whatever this part's own settings stand for."""
        return query

    def header(self, sight: Sight) -> Content:
        """Buttons for the top bar."""
        return None

    def banner(self, sight: Sight) -> Content:
        """A band above the figures."""
        return None

    def controls(self, sight: Sight) -> list[Control]:
        """Entries for the sidebar."""
        return []

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        """Charts for the right-hand card, by short title. Only the open one is made."""
        return {}

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        """Tabs below the plots, by title. Only the open one is made."""
        return {}

    def amend(self, sight: Sight, card: Card) -> Card:
        """The diagram's card, with whatever this part adds to it."""
        return card


class App(Part):
    """The top bar, the theme and the settings. A page with no model only adds a `body`."""

    route: ClassVar[str]
    title: ClassVar[str]
    layout: ClassVar[str] = "document"
    budget = 30_000_000
    """The most calls, warm-up included, that one simulation on a page may take."""

    def __init__(self, *parts: Part) -> None:
        self.parts = [self, *parts]

    @cached_property
    def default_view(self) -> dict[str, str]:
        view = {"theme": "light", "present": "0", "tab": "", "sort": "", "page": "1"}
        for part in reversed(self.parts):
            for kind in reversed(type(part).__mro__):
                view |= vars(kind).get("settings", {})
        return view

    def slow(self, scenario: Scenario, method: str) -> bool:
        """Whether a formula may take over a tenth of a second, and so must not hold up a slider."""
        return True

    def open(self, query: Mapping[str, str]) -> State:
        """The state that a URL stands for."""
        return State(None, {k: v for k, v in query.items() if k in self.default_view})

    def query(self, state: State) -> dict[str, str]:
        """The URL's parameters for a state."""
        return {k: v for k, v in state.view.items() if v != self.default_view.get(k)}

    def act(self, sight: Sight, action: str, name: str, value: Any) -> State:
        """The state after an action. A refusal leaves it as it was, with a message."""
        handlers = (getattr(part, f"on_{action}", None) for part in self.parts)
        handler = next(filter(None, handlers), None)
        try:
            with plain_refusals():
                return handler(sight, name, value) if handler else sight.state
        except ScenarioError as refusal:
            return sight.state.but(message=Message(str(refusal), True, name, value))

    def body(self, sight: Sight) -> Content:
        return None

    def screen(self, sight: Sight) -> Screen:
        return Screen(self.surround(sight, {"below": tag("div", self.body(sight))}))

    def surround(self, sight: Sight, regions: dict[str, str]) -> dict[str, str]:
        """`regions` with the top bar, the banners, and any message that no control shows."""
        links = (
            tag("a", title, href=address(sight, route), aria_current=route == self.route and "page")
            for route, title in NAVIGATION.items()
        )
        dark, presenting = sight.look.dark, sight.look.presenting
        buttons = (
            [part.header(sight) for part in self.parts],
            button(
                "Present", "view", "present", int(not presenting),
                aria_pressed=str(presenting).lower(),
                title="Large type, thick lines and few sliders, for a projector",
            ),
            button(
                "Light" if dark else "Dark", "view", "theme", "light" if dark else "dark",
                title="Change between the light and the dark theme",
            ),
        )  # fmt: skip
        regions["top"] = tag("nav", links, aria_label="Pages") + tag(
            "div", buttons, class_="actions"
        )
        regions["banner"] = tag("div", (part.banner(sight) for part in self.parts))
        message, regions["message"] = sight.state.message, ""
        if message and not any('class="refusal"' in html for html in regions.values()):
            dismiss = button("✕", "dismiss", aria_label="Dismiss this message", title="Dismiss")
            kind = "error" if message.error else "news"
            regions["message"] = tag("div", tag("p", message.text), dismiss, class_=kind)
        return regions

    def on_view(self, sight: Sight, name: str, value: Any) -> State:
        if name not in self.default_view:
            return sight.state
        paging = {"page": "1"} if name in ("tab", "sort") else {}
        return sight.state.viewing(
            **paging | {name: int(value) if isinstance(value, bool) else value}
        )


def address(sight: Sight, route: str, query: Mapping[str, str] | None = None) -> str:
    """A link to another page, in the same theme."""
    look = {k: sight.view[k] for k in _LOOK_SETTINGS if sight.view[k] != sight.app.default_view[k]}
    text = query_text({**(query or {}), **look})
    return f"/{route}?{text}" if text else f"/{route}"
