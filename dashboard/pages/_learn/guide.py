"""The band that leads through a lesson on a model's own page."""

import dataclasses
import math
import re
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from dashboard.pages._frame.app import App, Card, address
from dashboard.pages._frame.html import Content, button, tag
from dashboard.pages._frame.links import scenario_query
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._learn.calls import with_calls
from dashboard.pages._learn.fixed_point import Stepper
from dashboard.pages._learn.lessons import PLACEHOLDER, Lesson, Step
from dashboard.pages._learn.quantities import Value, values_of
from dashboard.plots._diagram import Diagram
from dashboard.plots._style import MUTED, PAPER
from topologies._network import nearest, shown

_REVEALED = "-answer"
_WITH_A_SHARE = re.compile(r": [\d.]+(%| × 10.*)$")
_KEPT_SETTINGS = ("theme", "present", "sliders", "lesson")


@dataclasses.dataclass(frozen=True)
class Place:
    """Where a class is in a lesson. The setting `step` holds it as "2", then as "2-answer"."""

    lesson: Lesson
    number: int
    revealed: bool

    @classmethod
    def of(cls, lesson: Lesson, text: str) -> "Place":
        numbers = {str(n): n for n in range(1, len(lesson.steps) + 1)}
        number = numbers.get(text.removesuffix(_REVEALED))
        return cls(lesson, number or 1, number is not None and text.endswith(_REVEALED))

    @property
    def step(self) -> Step:
        return self.lesson.steps[self.number - 1]

    def __str__(self) -> str:
        return f"{self.number}{_REVEALED * self.revealed}"


class Guide(Stepper):
    """Settings: the `lesson`, its `step`, and the class's `guess` among the step's choices."""

    settings: ClassVar[Mapping[str, str]] = {"lesson": "", "step": "1", "guess": ""}

    def __init__(self, lessons: Mapping[str, Lesson]) -> None:
        self.lessons = lessons

    def opening(self, app: App, query: Mapping[str, str]) -> Mapping[str, str]:
        """A link that names a lesson and no version stands for that step's sliders."""
        place = self._place(app.route, query)
        if place is None or "version" in query:
            return query
        return {**scenario_query(place.step.scenario), **place.step.view, **query}

    def banner(self, sight: Sight) -> Content:
        place = self._place(sight.app.route, sight.view)
        if place is None:
            return self._misplaced(sight) if sight.view["lesson"] else None
        step, values = place.step, values_of(place.step.numbers, sight, sight.scenario)
        heading = tag(
            "h2",
            place.lesson.title,
            tag("small", f" · step {place.number} of {len(place.lesson.steps)}"),
        )
        text = _with_numbers(step.answer if place.revealed else step.ask, step, values)
        return tag(
            "section",
            tag("div", heading, _caution(sight, place, values), _LEAVE, class_="heading"),
            tag(
                "p", text, class_="words", aria_live="polite", aria_busy=_coming(values) and "true"
            ),
            tag("div", _choices(sight, place), self._buttons(sight, place), class_="moves"),
            class_="lesson panel" if place.revealed else "lesson panel asking",
            aria_label="Lesson",
        )

    def amend(self, sight: Sight, card: Card) -> Card:
        place = self._place(sight.app.route, sight.view)
        asking = place is not None and not place.revealed
        card = _veiled(card) if asking else super().amend(sight, card)
        return with_calls(sight, card, asking) if place and place.step.watch else card

    def on_step(self, sight: Sight, name: str, value: Any) -> State:
        """Go to a step. That sets the sliders, unless it only reveals the answer or hides it."""
        here = self._place(sight.app.route, sight.view)
        if here is None:
            return sight.state
        there = Place.of(here.lesson, str(value))
        if there.number == here.number and there != here:
            return sight.state.viewing(step=there)
        kept = {k: v for k, v in sight.state.view.items() if k in _KEPT_SETTINGS}
        state = sight.state.solving(there.step.scenario)
        return state.but(view={**there.step.view, **kept, "step": str(there)})

    def on_leave_lesson(self, sight: Sight, name: str, value: Any) -> State:
        return sight.state.viewing(**Guide.settings)

    def _place(self, route: str, view: Mapping[str, str]) -> Place | None:
        lesson = self.lessons.get(view.get("lesson", ""))
        return Place.of(lesson, view.get("step", "")) if lesson and lesson.model == route else None

    def _buttons(self, sight: Sight, place: Place) -> Content:
        lesson, number = place.lesson, place.number
        before = str(number) if place.revealed else f"{number - 1}{_REVEALED}"
        first = str(place) == "1"
        back = button(
            "‹ Back", "step", value=before, disabled=first, title="Or Page Up", data_back=True
        )
        onward: dict[str, Any] = {"title": "Or Page Down", "data_onward": True}
        if not place.revealed:
            on = button("Reveal", "step", value=f"{number}{_REVEALED}", class_="primary", **onward)
        elif number < len(lesson.steps):
            on = button("Next ›", "step", value=number + 1, class_="primary", **onward)
        else:
            names = list(self.lessons)
            later = [self.lessons[name] for name in names[names.index(lesson.name) + 1 :]]
            label = "Next lesson ›" if later else "All lessons"
            href = lesson_address(sight, later[0]) if later else address(sight, "learn")
            on = tag("a", label, href=href, class_="button primary", **onward)
        return tag("div", back, on, class_="buttons")

    def _misplaced(self, sight: Sight) -> Content:
        name = sight.view["lesson"]
        if lesson := self.lessons.get(name):
            text = "That lesson is on another page. "
            link = tag("a", lesson.title, href=lesson_address(sight, lesson))
        else:
            text = f"There is no lesson {shown(name)}.{nearest(name, self.lessons)} "
            link = tag("a", "All lessons", href=address(sight, "learn"))
        heading = tag("div", tag("p", text, link), _LEAVE, class_="heading")
        return tag("section", heading, class_="lesson panel", aria_label="Lesson")


_LEAVE = button(
    "✕",
    "leave_lesson",
    aria_label="Leave the lesson",
    title="Leave the lesson, and keep the sliders",
)


def lesson_address(sight: Sight, lesson: Lesson) -> str:
    """The link to a lesson's first step."""
    return address(sight, lesson.model, {"lesson": lesson.name})


def _coming(values: Mapping[str, Value]) -> bool:
    return not all(value.done for value in values.values())


def _with_numbers(text: str, step: Step, values: Mapping[str, Value]) -> Content:
    pieces: list[str] = PLACEHOLDER.split(text)
    for i, name in list(enumerate(pieces))[1::2]:
        value = values[name]
        unknown = math.isnan(value.number) and not value.done
        written = "…" if unknown else step.numbers[name].write(value.number)
        pieces[i] = tag("b", written, data_number=name)
    return pieces


def _caution(sight: Sight, place: Place, values: Mapping[str, Value]) -> Content:
    """The numbers follow the sliders and the words do not, so say when the two part."""
    step, text = place.step, ""
    moved = sight.scenario._key("about") != step.scenario._key("about")
    failed = [] if _coming(values) else [c for c in step.claims if not c.holds(values)]
    if moved:
        text = "The sliders have moved."
        if place.revealed and (failed or not step.claims):
            text = "With these sliders the numbers are right, but the words may not be."
    elif place.revealed and failed:
        text = f"The lesson claims that {failed[0]}, and it is not."
    text = next((value.fault for value in values.values() if value.fault), text)
    back = button("Put them back", "step", value=place, title="Set the sliders for this step again")
    return tag("p", text, back if moved else None, class_="caution") if text else None


def _choices(sight: Sight, place: Place) -> Content:
    step, guess, buttons = place.step, sight.whole("guess"), []
    for index, choice in enumerate(step.choices):
        verdict = None
        if place.revealed and step.correct:
            verdict = "right" if choice == step.correct else "wrong" if index == guess else None
        mark = {"right": "✓ ", "wrong": "✗ ", None: ""}[verdict]
        pressed = str(index == guess).lower()
        buttons.append(
            button(
                mark + choice, "view", "guess", index,
                aria_pressed=pressed, disabled=place.revealed, class_=verdict,
                title="Mark the class's prediction",
            )
        )  # fmt: skip
    return tag("div", buttons, class_="buttons choices", role="group", aria_label="Predictions")


def _veiled(card: Card) -> Card:
    """The diagram's shape, with nothing that tells how many calls are lost."""
    if not isinstance(card.plot, Diagram):
        return Card(card.title, Diagram([(0, 0)], [], node_sizes=0))
    bare = dataclasses.replace(
        card.plot,
        names=[_WITH_A_SHARE.sub("", name) for name in card.plot.names],
        node_colours=[PAPER] * len(np.asarray(card.plot.points)),
        node_tips="",
        link_colours=MUTED,
        link_tips="",
        link_labels={},
        captions=[c for c in card.plot.captions if not any(map(str.isdigit, c[2]))],
        highlights=(),
        scale=None,
    )
    return Card("Predict first", bare)
