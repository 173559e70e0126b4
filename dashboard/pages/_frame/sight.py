"""What a page looks at when it draws itself: the state, and the answers that are in so far.

A page never waits. It asks for what it needs and draws what there is; it is drawn again as more
comes in. Whatever it stops asking for is cancelled.
"""

import time
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from dashboard.pages._frame.state import State
from dashboard.pages._frame.work import AT_ONCE, CURVES, SIMULATION, SLOW, Desk, Job, Pool
from dashboard.plots._numbers import number
from dashboard.plots._style import Look
from dashboard.scenarios import Scenario, ScenarioError
from dashboard.scenarios._result import Answer

if TYPE_CHECKING:
    from dashboard.pages._frame.app import App

_NO_EFFECT = ("about", "methods", "sweep", "values")
_SIMULATION_ONLY = ("seed", "calls", "distribution")
_CURVE_SECONDS = 20  # of computing, after which a formula's curve stops short
_SHOW_PARTIAL_AFTER = 0.5


@dataclass(frozen=True)
class Curve:
    """One method's summary answers along a swept field. None where there is none yet."""

    x: Sequence[float]
    answers: Sequence[Answer | None]
    gaps: str = ""
    """Why some points are missing for good."""
    progress: float = 1.0
    stale: bool = False
    """This belongs to earlier settings, and stands in until the new curve is ready."""


class Sight:
    """One look at a tab. With no `desk` it is patient: everything is computed before it returns."""

    def __init__(
        self,
        app: "App",
        state: State,
        desk: Desk | None = None,
        last_curves: dict[Hashable, Curve] | None = None,
    ) -> None:
        self.app: Any = app
        self.state, self.scenario = state, state.scenario
        self.view = {**app.default_view, **state.view}
        self.waiting = False
        """Whether anything that was asked for is still to come."""
        self.hurried = False
        """A slider has just moved: the chart and the tabs can wait for the next look."""
        self._patient = desk is None
        self._desk = desk or Desk(Pool(), lambda: None)
        self._last_curves = {} if last_curves is None else last_curves

    @property
    def look(self) -> Look:
        return Look(self.view["theme"] == "dark", self.view["present"] == "1")

    def whole(self, setting: str, otherwise: int = -1) -> int:
        """A setting as a whole number. A URL may hold anything."""
        text = self.view[setting]
        return int(text) if text.isascii() and text.isdigit() and len(text) < 12 else otherwise

    @cached_property
    def answers(self) -> dict[str, Answer]:
        """The chosen methods' answers at the sliders' position, as far as they are in."""
        jobs = {method: self.solving(self.scenario, method) for method in self.scenario.methods}
        return {method: job.value for method, job in jobs.items() if job.value and job.value.scopes}

    @property
    def shown(self) -> Answer | None:
        """The answer that the diagram and the sentence go by: the user's choice, or the first."""
        return self.answers.get(self.view["by"]) or next(iter(self.answers.values()), None)

    def answer(self, scenario: Scenario, method: str) -> Answer | None:
        """One method's answer to any scenario, or None so far."""
        answer = self.solving(scenario, method).value
        return answer if answer and answer.scopes else None

    def solving(self, scenario: Scenario, method: str) -> Job:
        """The job behind `answer`, which also knows its progress and any refusal."""
        lane, budget = self._lane(scenario, method, AT_ONCE), self.app.budget
        key = ("answer", method, question(scenario, method))
        return self.stream(key, lambda: _within_budget(scenario, method, budget), lane)

    def curve(
        self, scenario: Scenario, field: str, values: Sequence[float], method: str, slot: str = ""
    ) -> Curve:
        """One method along `field`. `slot` tells apart two curves of one method in one chart."""
        xs, lane = tuple(values), self._lane(scenario, method, CURVES)
        if lane == CURVES and _slow_at_an_end(self.app, scenario, field, xs, method):
            lane = SLOW
        key = ("curve", method, field, xs, question(scenario, method, field))
        steps = _simulated_curve if lane == SIMULATION else _formula_curve
        budget = self.app.budget
        job = self.stream(key, lambda: steps(scenario, field, xs, method, budget), lane, keep=True)
        place = (method, field, slot)
        if job.value:
            self._last_curves[place] = job.value
            return job.value
        if lane != SIMULATION and place in self._last_curves and not job.done:
            return replace(self._last_curves[place], stale=True)
        return Curve(xs, [None] * len(xs), job.error, progress=float(job.done))

    def later(self, key: Hashable, compute: Callable[[], Any], lane: str = SLOW) -> Job:
        """Compute something once for each `key`. In the lane AT_ONCE, it is there on return."""
        return self.stream(key, lambda: iter([compute()]), lane)

    def stream(
        self,
        key: Hashable,
        steps: Callable[[], Iterator[Any]],
        lane: str = SLOW,
        keep: bool = False,
    ) -> Job:
        """As `later`, for a generator that takes short steps and yields its result so far."""
        job = self._desk.ask(key, steps, lane, keep)
        if job.lane == AT_ONCE or self._patient:
            job.finish()
        self.waiting |= not job.done
        return job

    def _lane(self, scenario: Scenario, method: str, quick: str) -> str:
        if scenario._method(method).simulated:
            return SIMULATION
        return SLOW if self.app.slow(scenario, method) else quick


def question(scenario: Scenario, method: str, *ignored: str) -> Hashable:
    """Equal for scenarios to which a method gives the same answer."""
    unused = () if scenario._method(method).simulated else _SIMULATION_ONLY
    return scenario._key(*_NO_EFFECT, *unused, *ignored)


def _slow_at_an_end(
    app: Any, scenario: Scenario, field: str, xs: Sequence[float], method: str
) -> bool:
    try:
        return any(app.slow(scenario._at(field, x), method) for x in xs[-1:])
    except ScenarioError:
        return False


def _within_budget(scenario: Scenario, method: str, budget: int) -> Iterator[Answer]:
    if (cost := scenario._cost(method)) > budget:
        raise ScenarioError(
            f"Too large to simulate here: with its warm-up it needs {number(cost / 1e6)} million "
            f"calls, and the page allows {number(budget / 1e6)} million. `busytone run` can do it."
        )
    return scenario._answers(method, threads=1)


def _formula_curve(
    scenario: Scenario, field: str, xs: Sequence[float], method: str, budget: int
) -> Iterator[Curve | None]:
    answers: list[Answer | None] = [None] * len(xs)
    missing: list[float] = []
    spent = 0.0
    for index, x in enumerate(xs):
        if spent > _CURVE_SECONDS:
            missing += xs[index:]
            break
        started = time.thread_time()
        try:
            answer = scenario._at(field, x)._answer(method).summary()
            answers[index] = answer if answer.converged else None
        except ScenarioError:
            pass
        missing += [x] * (answers[index] is None)
        spent += time.thread_time() - started
        yield (
            Curve(xs, list(answers), progress=index / len(xs))
            if spent > _SHOW_PARTIAL_AFTER
            else None
        )
    label = scenario._method(method).label
    gaps = f"{label} has no answer {_where(missing, xs)}." if missing else ""
    yield Curve(xs, answers, gaps)


def _simulated_curve(
    scenario: Scenario, field: str, xs: Sequence[float], method: str, budget: int
) -> Iterator[Curve]:
    """All points advance in turn, so that every error bar shrinks together."""
    answers: list[Answer | None] = [None] * len(xs)
    running, progress = {}, {}
    for index, x in enumerate(xs):
        try:
            running[index] = _within_budget(scenario._at(field, x), method, budget)
            progress[index] = 0.0
        except ScenarioError:
            pass
    missing = [x for index, x in enumerate(xs) if index not in running]
    gaps = (
        f"Too large to simulate within the page's budget {_where(missing, xs)}." if missing else ""
    )
    yield Curve(xs, list(answers), gaps, 0.0 if running else 1.0)
    while running:
        for index, steps in list(running.items()):
            answer = next(steps)
            answers[index], progress[index] = (
                answer.summary() if answer.scopes else None,
                answer.progress,
            )
            if answer.progress == 1:
                del running[index]
            yield Curve(xs, list(answers), gaps, sum(progress.values()) / len(progress))


def _where(missing: Sequence[float], xs: Sequence[float]) -> str:
    if len(missing) == len(xs):
        return "on this axis"
    if list(missing) == list(xs[-len(missing) :]):
        return f"from {number(missing[0])} up"
    return f"at {len(missing)} of its {len(xs)} points"
