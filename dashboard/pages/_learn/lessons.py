"""Lesson files. They hold data only: nothing in them is ever run. See docs/guides/teaching.md."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from dashboard.pages._learn.calls import why_not_watch
from dashboard.pages._learn.entries import Entry, parse_toml, within
from dashboard.pages._learn.quantities import Quantities, Value, known_name, read_quantities
from dashboard.scenarios import Scenario, ScenarioError
from dashboard.scenarios._fields import Choice, Flag, refusal
from dashboard.scenarios._files import _read, _with_files_read
from dashboard.scenarios._models import scenario_class
from topologies._network import nearest

SHIPPED = Path(str(files("dashboard") / "lessons"))
PLACEHOLDER = re.compile(r"\{\s*([^{}]*?)\s*\}")

_MAX_BYTES = 2**20
_MOST_FILES = 200
_LESSON_KEYS = ("title", "about", "model", "preset", "set", "view", "sliders", "steps")
_STEP_KEYS = ("set", "view", "watch", "ask", "choices", "correct", "answer", "claims", "numbers")


@dataclass(frozen=True)
class Claim:
    """That a number lies between two bounds, each a constant or another number's name."""

    that: str
    above: float | str
    below: float | str

    def holds(self, values: Mapping[str, Value]) -> bool:
        low, value, high = (
            values[term].number if isinstance(term, str) else term
            for term in (self.above, self.that, self.below)
        )
        return low < value < high

    def __str__(self) -> str:
        bounds = {"above": self.above, "below": self.below}
        sides = (f"{side} {b}" for side, b in bounds.items() if b not in (-math.inf, math.inf))
        return f"{self.that} is {' and '.join(sides)}"


@dataclass(frozen=True)
class Step:
    """The sliders, a question, and its answer with a {name} for each live number."""

    scenario: Scenario
    view: Mapping[str, str]
    watch: bool
    """Show the calls of a single link as they come, in place of the map."""
    ask: str
    choices: list[str]
    correct: str
    answer: str
    numbers: Quantities
    claims: list[Claim]


@dataclass(frozen=True)
class Lesson:
    """Some steps on one model's page."""

    name: str
    title: str
    about: str
    model: str
    steps: list[Step]
    path: Path
    content: bytes

    @property
    def shipped(self) -> bool:
        return self.path.parent == SHIPPED


def read_lessons(path: Path) -> dict[str, Lesson]:
    """The lesson in a file, or those in a folder, by name: the file's, less a leading number."""
    lessons: dict[str, Lesson] = {}
    for file in _files_at(path):
        name = re.sub(r"^\d+[-_. ]+(?=.)", "", file.stem)
        content = _read(file, _MAX_BYTES, "The lesson ")
        with within(str(file)):
            if name in lessons:
                raise ScenarioError(f"{lessons[name].path.name} is called {name} too. Rename one.")
            lessons[name] = _lesson(name, file, content)
    return lessons


def _files_at(path: Path) -> list[Path]:
    try:
        if not path.is_dir():
            return [path]
        # Names that start with a dot or a tilde are those of editors' and systems' own files.
        found = [p for p in path.iterdir() if p.suffix.lower() == ".toml" and p.name[0] not in ".~"]
    except OSError as error:
        raise ScenarioError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if not 0 < len(found) <= _MOST_FILES:
        raise ScenarioError(
            f"{path} holds {len(found):,} files that end in .toml. Give a lesson file, or a folder "
            f"with 1 to {_MOST_FILES} of them."
        )
    return sorted(found, key=lambda p: re.sub(r"\d+", lambda n: n[0].zfill(9), p.name.casefold()))


def _lesson(name: str, path: Path, content: bytes) -> Lesson:
    entry = Entry(parse_toml(content, str(path)), _LESSON_KEYS)
    title, about = entry.text("title"), entry.text("about", "")
    kind = scenario_class(entry.text("model"))
    fields: Mapping[str, Any] = {}
    view: dict[str, Any] = {"preset": ""}
    if preset := entry.text("preset", ""):
        chosen = kind._presets[Choice(preset, options=list(kind._presets)).clean(preset, "preset")]
        fields, view = chosen.fields, {**chosen.view, "preset": preset}
    with within("set"):
        fields = _overlaid(kind, fields, entry.table("set"), path)
        kind(**fields)
    sliders = entry.texts("sliders")
    view |= ({"sliders": ",".join(sliders)} if sliders else {}) | entry.table("view")
    steps = []
    for number, data in enumerate(entry.items("steps"), 1):
        with within(f"step {number}"):
            step = Entry(data, _STEP_KEYS)
            with within("set"):
                scenario = kind(**_overlaid(kind, fields, step.table("set"), path))
            steps.append(_step(step, scenario, view | step.table("view")))
    if not steps:
        raise ScenarioError("It has no steps. Add a [[steps]] table, with an ask and an answer.")
    return Lesson(name, title, about, kind.model, steps, path, content)


def _overlaid(
    kind: type[Scenario], base: Mapping[str, Any], changes: Mapping[str, Any], lesson: Path
) -> dict[str, Any]:
    """The paths of networks and traffic are relative to the lesson's file."""
    fields = kind._overlaid(base, changes)
    return _with_files_read(kind, fields, dict.fromkeys(fields, lesson.parent))


def _step(entry: Entry, scenario: Scenario, view: Mapping[str, Any]) -> Step:
    numbers = read_quantities(entry.table("numbers"), scenario)
    ask, answer = entry.text("ask"), entry.text("answer")
    for key, text in (("ask", ask), ("answer", answer)):
        for name in PLACEHOLDER.findall(text):
            known_name(f"A name in braces in {key}", name, numbers)
    choices, correct = entry.texts("choices"), entry.text("correct", "")
    if correct and correct not in choices:
        raise refusal("correct", correct, f"Repeat one of the choices.{nearest(correct, choices)}")
    claims = []
    for number, data in enumerate(entry.items("claims"), 1):
        with within(f"claim {number}"):
            claims.append(_claim(Entry(data, ("that", "above", "below")), numbers))
    watch = Flag(False, label="", doc="").clean(entry.data.get("watch", False), "watch")
    if watch and (obstacle := why_not_watch(scenario)):
        raise refusal("watch", True, obstacle)
    with within("view"):
        settings = {
            name: "" if v == "" else Entry(view, view).text(name) for name, v in view.items()
        }
    return Step(scenario, settings, watch, ask, choices, correct, answer, numbers, claims)


def _claim(entry: Entry, numbers: Quantities) -> Claim:
    that = known_name("that", entry.text("that"), numbers)
    if len(entry.data) == 1:
        raise ScenarioError("It has no bound. Add above, below or both.")
    bounds = {"above": -math.inf, "below": math.inf}
    for side in bounds.keys() & entry.data.keys():
        bound = bounds[side] = entry.data[side]
        if isinstance(bound, str):
            known_name(side, bound, numbers)
        elif type(bound) not in (int, float) or bound != bound:
            raise refusal(side, bound, "Give a number, as in 0.05 for 5%, or a number's name.")
    return Claim(that, **bounds)
