"""Everything that one tab remembers."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

_UNDO_STEPS = 50


class Message(NamedTuple):
    """A word to the user. It stands beside the control named `at`, or else above the figures."""

    text: str
    error: bool = False
    at: str = ""
    typed: Any = None
    """What was refused, so that the control can go on showing it."""


@dataclass(frozen=True)
class State:
    """A tab's state. Actions return a new one; the URL holds the first three fields."""

    scenario: Any
    """None on a page that has no model."""
    view: Mapping[str, str] = field(default_factory=dict)
    """Settings of the page that differ from their defaults: the open tab, the chosen link."""
    baseline: Any = None
    history: tuple[Any, ...] = ()
    dragged: str = ""
    message: Message | None = None
    """Shown until the next action."""
    order: Mapping[str, Any] | None = None
    """For the browser to carry out once. `orders` in bridge.js lists the kinds."""

    def but(self, **changes: Any) -> "State":
        """A copy with some fields changed."""
        return dataclasses.replace(self, **changes)

    def viewing(self, **settings: object) -> "State":
        """With some settings of the page changed."""
        return self.but(view={**self.view, **{k: str(v) for k, v in settings.items()}})

    def solving(self, scenario: Any, dragged: str = "") -> "State":
        """With another scenario, as a step that can be undone. One drag of a slider is one step."""
        if scenario._key() == self.scenario._key():
            return self.but(scenario=scenario)
        same_drag = dragged and dragged == self.dragged
        history = self.history if same_drag else (*self.history[1 - _UNDO_STEPS :], self.scenario)
        return self.but(scenario=scenario, history=history, dragged=dragged)

    def changing(self, **fields: Any) -> "State":
        """With some fields of the scenario changed."""
        return self.solving(self.scenario.replace(**fields))

    def saying(self, text: str) -> "State":
        """With a message that is not an error."""
        return self.but(message=Message(text))
