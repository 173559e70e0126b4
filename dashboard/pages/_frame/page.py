"""The base of the five models' pages."""

from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any, ClassVar

from dashboard.pages._frame.app import App, Card, Screen
from dashboard.pages._frame.controls import entered
from dashboard.pages._frame.layout import page_screen
from dashboard.pages._frame.links import pack, scenario_from_query, scenario_query, unpack
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import Message, State
from dashboard.scenarios import Scenario, ScenarioError, from_dict
from dashboard.scenarios._fields import refusal
from dashboard.scenarios._models import scenario_class
from topologies._network import nearest

# These outlast a change of preset.
_KEPT_SETTINGS = ("theme", "present", "sliders", "lesson", "step")


class Page(App):
    """A model's page. It writes `controls`, `diagram`, `charts`, `sentence` and `tabs`."""

    layout = "model"
    question: ClassVar[str]
    """The question that this model answers, in a line."""
    settings: ClassVar[Mapping[str, str]] = {
        "preset": "",
        "chart": "",
        "y": "linear",
        "show": "total",
        "by": "",
        "sliders": "",
    }

    def diagram(self, sight: Sight) -> Card:
        """The left-hand card."""
        raise NotImplementedError

    def inset(self, sight: Sight) -> Card | None:
        """A second, lower card under the diagram."""
        return None

    def sentence(self, sight: Sight) -> str:
        """One sentence on what the page shows now."""
        raise NotImplementedError

    def span(self, sight: Sight, field: str) -> tuple[float, float]:
        """The range of a field's slider, and of its curves."""
        return sight.scenario.param[field].softbounds

    def slow(self, scenario: Any, method: str) -> bool:
        return False

    @cached_property
    def kind(self) -> type[Scenario]:
        return scenario_class(self.route)

    @cached_property
    def presets(self) -> dict[str, Scenario]:
        return {name: self.kind(**preset.fields) for name, preset in self.kind._presets.items()}

    def screen(self, sight: Sight) -> Screen:
        return page_screen(self, sight)

    def open(self, query: Mapping[str, str]) -> State:
        """A bare address opens the first preset. A link's faulty fields are left out, and named."""
        for part in self.parts:
            query = part.opening(self, query)
        view = {k: v for k, v in query.items() if k in self.default_view}
        fields = {k: v for k, v in query.items() if k not in view and k != "baseline"}
        first, faults = next(iter(self.presets)), []
        name = view.get("preset", "" if fields.keys() & self.kind._fields().keys() else first)
        if name and name not in self.presets:
            faults.append(
                str(refusal("preset", name, nearest(name, self.presets) or "Choose one."))
            )
            name = view["preset"] = first
        base: Mapping[str, Any] = {"methods": self.presets[first].methods}
        if name and "version" not in fields:  # a link with a version lists all that it needs
            preset = self.kind._presets[name]
            base, view = preset.fields, {**preset.view, "preset": name, **view}
        scenario, refused = scenario_from_query(self.kind, fields, base)
        faults += refused
        try:
            baseline = self._baseline(query["baseline"]) if "baseline" in query else None
        except ScenarioError as fault:
            baseline, faults = None, [*faults, str(fault)]
        message = Message(f"Part of this link was left out. {' '.join(faults)}", error=True)
        return State(scenario, view, baseline, message=message if faults else None)

    def query(self, state: State) -> dict[str, str]:
        baseline = {"baseline": _packed(state.baseline)} if state.baseline else {}
        return scenario_query(state.scenario) | super().query(state) | baseline

    def _baseline(self, text: str) -> Scenario:
        baseline = from_dict(unpack(text, "baseline"))
        if baseline.model != self.route:
            raise refusal("baseline", baseline.model, f"Pin a scenario of the {self.route} model.")
        return baseline

    def on_set(self, sight: Sight, name: str, value: Any) -> State:
        changed = sight.scenario.replace(**{name: entered(self.kind._fields()[name], value)})
        return sight.state.solving(changed, dragged=name if isinstance(value, int | float) else "")

    def on_method(self, sight: Sight, name: str, value: Mapping[str, bool]) -> State:
        chosen = dict.fromkeys(sight.scenario.methods, True) | dict(value)
        methods = [method for method in self.kind.param["methods"].known if chosen.get(method)]
        if not methods:
            raise ScenarioError("At least one method must stay on. Tick another one first.")
        return sight.state.changing(methods=methods)

    def on_preset(self, sight: Sight, name: str, value: str) -> State:
        chosen = value if value in self.presets else sight.view["preset"]
        chosen = chosen if chosen in self.presets else next(iter(self.presets))
        kept = {k: v for k, v in sight.state.view.items() if k in _KEPT_SETTINGS}
        state = sight.state.solving(self.presets[chosen]).but(view=kept)
        return state.viewing(**self.kind._presets[chosen].view, preset=chosen)

    def on_undo(self, sight: Sight, name: str, value: Any) -> State:
        history = sight.state.history
        if not history:
            return sight.state
        return sight.state.but(scenario=history[-1], history=history[:-1], dragged="")

    def on_pin(self, sight: Sight, name: str, value: Any) -> State:
        return sight.state.but(baseline=None if sight.state.baseline else sight.scenario)

    def on_choose_slider(self, sight: Sight, name: str, value: Mapping[str, bool]) -> State:
        chosen = dict.fromkeys(name.split(","), True) | dict(value)
        return sight.state.viewing(
            sliders=",".join(k for k, on in chosen.items() if k and on) or ","
        )


@lru_cache(maxsize=32)
def _packed(baseline: Scenario) -> str:
    return pack(baseline.to_dict())
