"""The chart that every page has: blocking against one field, with all methods overlaid."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.html import progress, select, switcher
from dashboard.pages._frame.sight import Curve, Sight
from dashboard.plots._chart import Chart, Series
from dashboard.plots._picture import Axis
from dashboard.plots._style import METHOD_STYLES, REFERENCE, SECOND_REFERENCE, Style
from dashboard.scenarios import Scenario
from dashboard.scenarios._result import Answer

_FORMULA_POINTS = 31
_SIMULATED_POINTS = 7
_MOST_LISTED = 60
_CLASSES_TOGETHER = 6


def blocking_card(
    sight: Sight,
    field: str,
    label: str,
    *,
    span: tuple[float, float] | None = None,
    log_x: bool | None = None,
    classes: int = 1,
    noun: str = "class",
    y_label: str = "Blocking (share of calls lost)",
    references: Mapping[str, tuple[Scenario, str]] | None = None,
    scenario: Scenario | None = None,
    baseline: Scenario | None = None,
    count: int = _FORMULA_POINTS,
) -> Card:
    """Blocking against `field`, whose name and unit are `label`.

    With several `classes`, the user chooses the total, one class or all of them. `references`
    adds a line for other scenarios, each with one method, by their label. `scenario` stands in
    for the page's own, and `baseline` for the pinned one, where the sweep needs another form.
    """
    scenario = scenario or sight.scenario
    here = getattr(scenario, field)
    log_x = scenario.param[field].log if log_x is None else log_x
    lines, points = sweep_values(sight, scenario, field, span, log_x, count)
    shown = shown_classes(sight, classes)
    series: list[Series] = []
    curves: list[Curve] = []

    def draw(name: str, style: Style, of: Scenario, method: str, faded: bool = False) -> None:
        simulated = of._method(method).simulated
        curve = sight.curve(of, field, points if simulated else lines, method, name)
        curves.append(curve)
        x, answers = list(curve.x), list(curve.answers)
        if simulated and of is scenario and here is not None and here not in x:
            x, answers = [*x, here], [*answers, sight.answers.get(method)]
        for k in shown:
            y, low, high = np.array([blocking_of(answer, k) for answer in answers]).T
            tag = f"{noun} {k}" if len(shown) > 1 and not faded else ""
            how: dict[str, Any] = {"kind": "points", "low": low, "high": high} if simulated else {}
            series.append(Series(name, x, y, style, tag=tag, faded=faded or curve.stale, **how))

    baseline = baseline or sight.state.baseline
    if baseline and getattr(baseline, field) is not None:
        formulas = [m for m in scenario.methods if not scenario._method(m).simulated]
        for method in formulas[:1]:
            draw(f"Baseline, {scenario._method(method).label}", Style("muted"), baseline, method)
    for rank, (name, (other, method)) in enumerate((references or {}).items()):
        draw(name, SECOND_REFERENCE if rank else REFERENCE, other, method)
    for method in scenario.methods:
        draw(scenario._method(method).label, METHOD_STYLES[method], scenario, method)
        answer = sight.answers.get(method)
        if answer and here is not None and not scenario._method(method).simulated:
            y = [blocking_of(answer, k)[0] for k in shown]
            dot = Style(METHOD_STYLES[method].colour)
            series.append(Series(scenario._method(method).label, [here] * len(y), y, dot, "points"))

    if len(shown) == 1 and shown[0]:
        y_label = f"Blocking of {noun} {shown[0]}"
    chart = Chart(
        Axis(label, log_x),
        Axis(y_label, log=sight.view["y"] == "log", percent=True),
        series,
        marker=here,
    )
    done = sum(curve.progress for curve in curves) / len(curves)
    tools = (
        progress(done, "Curves") if done < 1 else None,
        class_chooser(sight, classes, noun),
        log_switcher(sight),
    )
    gaps = " ".join(dict.fromkeys(curve.gaps for curve in curves if curve.gaps and not curve.stale))
    return Card(f"Blocking against {label[0].lower()}{label[1:]}", chart, tools, gaps)


def log_switcher(sight: Sight) -> str:
    """The buttons that set `sight.view["y"]`."""
    options = {"linear": "Linear", "log": "Log"}
    return switcher("The scale of the vertical axis", "y", options, sight.view["y"])


def class_chooser(sight: Sight, classes: int, noun: str = "class") -> str | None:
    """The list that sets `sight.view["show"]`."""
    if classes < 2:
        return None
    options = {"total": "All calls", "each": f"Each {noun}"}
    options |= {f"class {k}": f"{noun.title()} {k}" for k in range(1, classes + 1)}
    about = "Whose blocking to show"
    return select("view", "show", options, sight.view["show"], aria_label=about, title=about)


def shown_classes(sight: Sight, classes: int) -> list[int]:
    """The classes that the user chose to see; 0 stands for the total."""
    if classes > 1 and sight.view["show"] == "each":
        return np.unique(np.linspace(1, classes, _CLASSES_TOGETHER).round().astype(int)).tolist()
    return [
        k for k in range(1, classes + 1) if classes > 1 and sight.view["show"] == f"class {k}"
    ] or [0]


def blocking_of(answer: Answer | None, k: int, scope: str = "class") -> tuple[float, float, float]:
    """The blocking of class k (0: the total) with its interval. NaN where there is none."""
    rows = answer.scopes.get(scope if k else "total") if answer else None
    index = max(k - 1, 0)
    if rows is None or index >= len(rows.blocking):
        return math.nan, math.nan, math.nan
    value, low, high = (
        math.nan if column is None else float(column[index])
        for column in (rows.blocking, rows.low, rows.high)
    )
    return value, low, high


def sweep_values(
    sight: Sight,
    scenario: Scenario,
    field: str,
    span: tuple[float, float] | None = None,
    log: bool = False,
    count: int = _FORMULA_POINTS,
) -> tuple[Sequence[float], Sequence[float]]:
    """`count` places for the formulas, and a few to simulate. A scenario's own sweep is first."""
    whole = scenario.param[field].whole
    listed: tuple[float, ...] = ()
    if scenario.sweep == field and scenario.values:
        listed = tuple(sorted(set(scenario.values)))[:_MOST_LISTED]
    low, high = span or sight.app.span(sight, field)
    if len(listed) > 1:
        low, high = listed[0], listed[-1]

    def spaced(count: int, *also: float) -> list[float]:
        spots = np.geomspace(low, high, count) if log and low > 0 else np.linspace(low, high, count)
        digits = 3 if high > 1.5 * low else 6
        rounded = [min(max(float(f"{spot:.{digits}g}"), low), high) for spot in spots]
        return sorted({round(spot) if whole else spot for spot in (*rounded, *also)})

    simulated = [round(x) if whole else x for x in listed[:: len(listed) // 12 + 1]]
    return spaced(count, *listed), simulated or spaced(_SIMULATED_POINTS)
