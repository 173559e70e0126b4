"""Stepping through EFPA's fixed point: a chart of the links' blocking, and a map that follows."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from dashboard.pages._frame.app import Card, Part
from dashboard.pages._frame.html import button, switcher, tag
from dashboard.pages._frame.sight import Sight, question
from dashboard.pages._frame.work import AT_ONCE, SLOW, Job
from dashboard.plots._chart import Chart, Rule, Series
from dashboard.plots._diagram import Diagram
from dashboard.plots._map import largest
from dashboard.plots._numbers import percent
from dashboard.plots._picture import Axis
from dashboard.plots._style import BLOCKING, DASHES, MARKERS, MUTED, PALETTE, Style
from solvers._arrays import Floats
from solvers.fixed import efpa, efpa_iterates

_CHART = "Steps"
_SOLVERS = {"newton": "Newton", "substitution": "Substitution"}
_ROUNDS = 20
_LINES = 4
_SETTLED = 1e-6  # from the fixed point, in every link's blocking
_STEADY = 0.99  # a swing that keeps this much of its width over two rounds is not dying away


@dataclass(frozen=True)
class Iteration:
    """The links' blocking under both solvers: a row for each step, after a first row of zeros."""

    newton: Floats
    substitution: Floats
    converged: bool

    @property
    def swing(self) -> float:
        """The most that a link's blocking still changes in the last round of substitution."""
        return float(np.ptp(self.substitution[-2:], axis=0).max(initial=0))

    @property
    def overshoot(self) -> float:
        """The most by which a link's blocking is too high in the first round of substitution."""
        return float((self.substitution[1] - self.newton[-1]).max(initial=0))

    def verdict(self, solver: str) -> str:
        """How the solver fared, in a sentence."""
        if not self.converged:
            return "Newton's method did not converge here: do not trust its last step."
        if solver == "newton":
            return f"It has settled to 12 digits at step {len(self.newton) - 1}."
        away = np.abs(self.substitution[1:] - self.newton[-1]).max(axis=1, initial=0)
        if away[-1] < _SETTLED:
            return f"It has settled to 6 decimals at step {np.argmax(away < _SETTLED) + 1}."
        if away[-1] < _STEADY * away[-3]:
            return f"After {_ROUNDS} steps, it is still closing in."
        link = np.ptp(self.substitution[-2:], axis=0).argmax()
        low, high = (percent(x, 2) for x in sorted(self.substitution[-2:, link]))
        return f"It oscillates: one link swings between {low} and {high}."


def iteration(sight: Sight, scenario: Any) -> Job:
    """The job that finds a fixed-routing scenario's `Iteration`."""

    def iterate() -> Iteration:
        problem = scenario._problem
        newton, plain = (
            np.pad(efpa_iterates(*problem, substitutions=rounds)[:, :-1], ((1, 0), (0, 0)))
            for rounds in (0, _ROUNDS)
        )
        return Iteration(newton, plain, efpa(*problem).converged)

    lane = SLOW if sight.app.slow(scenario, "efpa") else AT_ONCE
    return sight.later(("iteration", question(scenario, "efpa")), iterate, lane)


class Stepper(Part):
    """The chart "Steps" of fixed routing. Settings: the `solver`, and the step to `iterate` to."""

    settings: ClassVar[Mapping[str, str]] = {"solver": "newton", "iterate": ""}

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        return {_CHART: lambda: _card(sight)} if sight.app.route == "fixed" else {}

    def amend(self, sight: Sight, card: Card) -> Card:
        if sight.app.route != "fixed" or sight.view["chart"] != _CHART:
            return card
        found = iteration(sight, sight.scenario).value
        if found is None or not isinstance(card.plot, Diagram):
            return card
        _, rows, step = _chosen(sight, found)
        blocking, failed = rows[step].copy(), sight.scenario._failed
        blocking[list(failed)] = np.nan
        colours = BLOCKING.colours(blocking)
        diagram = dataclasses.replace(
            card.plot,
            scale=BLOCKING,
            link_colours=[MUTED if j in failed else colour for j, colour in enumerate(colours)],
            link_labels={j: text for j, text in card.plot.link_labels.items() if j in failed}
            | {j: percent(blocking[j], 2) for j in largest(blocking, 1e-3)},
            link_tips=[
                f"{link.a} – {link.b}\nAt step {step}: {percent(x, 6)}"
                for link, x in zip(sight.scenario._network.links, blocking.tolist(), strict=True)
            ],
        )
        return Card(f"Links at step {step}", diagram, _buttons(step, len(rows) - 1), card.note)


def _chosen(sight: Sight, found: Iteration) -> tuple[str, Floats, int]:
    solver = sight.view["solver"] if sight.view["solver"] in _SOLVERS else "newton"
    rows = getattr(found, solver)
    return solver, rows, min(sight.whole("iterate", len(rows)), len(rows) - 1)


def _buttons(step: int, last: int) -> str:
    return tag(
        "div",
        button("Start", "view", "iterate", 0, title="Go back to step 0, where no link blocks"),
        button("‹ Step", "view", "iterate", max(step - 1, 0), title="One step back"),
        button("Step ›", "view", "iterate", min(step + 1, last), title="One step on"),
        tag("button", "Play", type="button", data_play=last, title="Run through all the steps"),
        class_="pills",
        role="group",
        aria_label="Step through the fixed point",
    )


def _card(sight: Sight) -> Card:
    scenario, title = sight.scenario, "EFPA, step by step"
    several = any(size > 1 for size in scenario.sizes)
    y = Axis("A link's blocking" + ", for one circuit" * several, percent=True)
    job = iteration(sight, scenario)
    if job.value is None:
        return Card(title, Chart(Axis("Step"), y), note=job.error or "Computing…")
    solver, rows, step = _chosen(sight, job.value)
    # The same links under both solvers: those that block most, or that substitution most inflates.
    weight = job.value.newton[-1] + job.value.substitution[1]
    busiest = scenario._working[np.argsort(-weight[scenario._working], kind="stable")[:_LINES]]
    steps, series = np.arange(len(rows)), []
    for j, colour, dash, marker in zip(busiest, PALETTE, DASHES, MARKERS, strict=False):
        link, style = scenario._network.links[j], Style(colour, dash, marker)
        name, so_far = f"{link.a} – {link.b}", (steps[: step + 1], rows[: step + 1, j])
        series += [
            Series(name, steps, rows[:, j], style, faded=True),
            Series(name, *so_far, style),
            Series(name, *so_far, style, "points"),
        ]
    ticks = {float(k): str(k) for k in steps[:: len(steps) // 11 + 1]}
    chooser = switcher("How the equations are solved", "solver", _SOLVERS, solver)
    aims = [
        Rule(y=job.value.newton[-1, j], style=Style(c, "dotted"))
        for j, c in zip(busiest, PALETTE, strict=False)
    ]
    chart = Chart(Axis("Step", ticks=ticks), y, series, marker=step, rules=aims)
    return Card(title, chart, chooser, f"{job.value.verdict(solver)} Level lines: the solution.")
