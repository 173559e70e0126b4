"""The multicast page's charts."""

import dataclasses
import math
from collections.abc import Callable

import numpy as np

from dashboard.pages._frame.app import Card
from dashboard.pages._frame.curves import (
    blocking_card,
    blocking_of,
    class_chooser,
    log_switcher,
    shown_classes,
    sweep_values,
)
from dashboard.pages._frame.html import progress
from dashboard.pages._frame.sight import Sight, question
from dashboard.pages._frame.work import CURVES
from dashboard.pages._multicast_tree import by_channel, chosen_population
from dashboard.plots._chart import Chart, Rule, Series
from dashboard.plots._numbers import number
from dashboard.plots._picture import Axis
from dashboard.plots._style import GREEN, METHOD_STYLES, MUTED, Style
from dashboard.scenarios._multicast import Multicast
from dashboard.scenarios._result import Answer
from solvers import multicast
from solvers.multicast._exact import MAX_EXACT_CHANNELS
from solvers.multicast._simulation import settles

_AXES = {
    "erlangs": "Traffic a (Erlangs per population)",
    "capacity": "Capacity C (units per link)",
    "capacity_scale": "Capacity (× the links' own)",
}
_MOST_BARS = 40


def capacity_field(scenario: Multicast) -> str:
    """The field that gives this tree's links more or fewer units."""
    return "capacity" if scenario._uses_capacity else "capacity_scale"


def charts(sight: Sight) -> dict[str, Callable[[], Card]]:
    """Blocking against load, capacity and channel, and RLA's error."""
    scenario, capacity = sight.scenario, capacity_field(sight.scenario)

    def against(field: str, span: tuple[float, float] | None = None) -> Card:
        card = blocking_card(
            sight,
            field,
            _AXES[field],
            span=span,
            log_x=False,
            classes=scenario.channels,
            noun="channel",
            count=_points(scenario),
        )
        pooled = "" if chosen_population(sight) is None else "Over all populations."
        doubt = _unsettled(sight, field, span) if "simulation" in scenario.methods else ""
        return dataclasses.replace(card, note=f"{card.note} {doubt}".strip() or pooled)

    return {
        "vs load": lambda: against("erlangs", _loads(scenario)),
        "vs capacity": lambda: against(capacity),
        "By channel": lambda: _channel_card(sight),
        "RLA's error": lambda: _error_card(sight),
    }


def _loads(scenario: Multicast) -> tuple[float, float]:
    """Up to the next power of 4, so that the curves stay put while the slider moves."""
    heavy = min(4.0 ** (1 + math.floor(math.log2(max(float(scenario.erlangs), 1)) / 2)), 1e6)
    return heavy / 16, heavy


def _points(scenario: Multicast) -> int:
    """Fewer points on a curve, where each takes the exact method up to seconds."""
    if "exact" not in scenario.methods:
        return 31
    return {18: 21, 19: 16, 20: 11, 21: 6, 22: 4}.get(scenario.channels, 31)


def _unsettled(sight: Sight, field: str, span: tuple[float, float] | None) -> str:
    """A word on the simulated points that cannot be trusted."""
    scenario = sight.scenario

    def doubt() -> str:
        _, xs = sweep_values(sight, scenario, field, span)
        stuck = [x for x in xs if not settles(*scenario._at(field, x)._problem)]
        where = ", ".join(map(number, stuck))
        return f"At {where}, channels stay on too long for the simulation to settle." * bool(stuck)

    key = (
        "unsettled",
        field,
        span,
        scenario.sweep,
        scenario.values,
        question(scenario, "rla", field),
    )
    return sight.later(key, doubt, CURVES).value or ""


def _channel_card(sight: Sight) -> Card:
    scenario, population = sight.scenario, chosen_population(sight)
    channels = np.arange(1, scenario.channels + 1)
    few = scenario.channels <= _MOST_BARS
    # An odd step, so that channels of alternating sizes are both seen.
    some = slice(None, None, 1 if few else scenario.channels // 25 | 1)
    series: list[Series] = []
    for method, answer in sight.answers.items():
        label, style = scenario._method(method).label, METHOD_STYLES[method]
        y, *bounds = _per_channel(scenario, answer, population)
        if bounds:
            low, high = (bound[some] for bound in bounds)
            series.append(Series(label, channels[some], y[some], style, "points", low, high))
        else:
            bars = few and method == "exact"
            series.append(Series(label, channels, y, style, "bars" if bars else "line"))
    baseline, shown = sight.state.baseline, sight.shown
    if baseline and shown and (before := sight.answer(baseline, shown.method)):
        name, names = sight.view["population"], baseline._tree.populations
        if population is None or name in names:
            y = _per_channel(baseline, before, None if population is None else names.index(name))[0]
            label = f"Baseline, {scenario._method(shown.method).label}"
            series.append(Series(label, np.arange(1, len(y) + 1), y, Style(MUTED)))

    note = ""
    _, erlangs, capacities, sizes, background = scenario._problem
    if len(capacities) == 1 and sight.answers.keys() & {"exact", "rla"}:
        link = multicast.single_link(erlangs[0], capacities[0], sizes, background[0])
        series.append(
            Series("Channel blocking", channels, link.channel_blocking, Style(GREEN, "dotdash"))
        )
        note = "Channel blocking counts only attempts to turn it on. Time blocking = call blocking."
    where = "" if population is None else f" at {scenario._tree.populations[population][:24]}"
    ticks = {float(k): str(k) for k in channels} if scenario.channels <= 12 else None
    chart = Chart(
        Axis("Channel, from most to least popular", ticks=ticks),
        Axis(f"Blocking{where} (share of calls lost)", log=sight.view["y"] == "log", percent=True),
        series,
    )
    return Card(f"Blocking by channel{where}", chart, log_switcher(sight), note)


def _per_channel(scenario: Multicast, answer: Answer, population: int | None) -> list[np.ndarray]:
    """The blocking of each channel, and a simulation's two bounds."""
    rows = answer["class" if population is None else "demand"]
    columns = (column for column in (rows.blocking, rows.low, rows.high) if column is not None)
    return [by_channel(scenario, column)[population or 0] for column in columns]


def _error_card(sight: Sight) -> Card:
    """RLA over the exact value, or over a simulation where the exact method refuses."""
    scenario = sight.scenario
    refused = scenario.channels > MAX_EXACT_CHANNELS
    truth = "simulation" if refused or "exact" not in scenario.methods else "exact"
    lines, points = sweep_values(
        sight, scenario, "erlangs", _loads(scenario), count=_points(scenario)
    )
    xs = lines if truth == "exact" else points
    curves = [sight.curve(scenario, "erlangs", xs, method, "error") for method in ("rla", truth)]
    shown, series = shown_classes(sight, scenario.channels), []
    # A curve that stands in for earlier settings must not be set against a new one.
    for k in () if any(curve.stale for curve in curves) else shown:
        found, true = (np.array([blocking_of(a, k) for a in curve.answers]).T for curve in curves)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            error, high, low = found[0] / true - 1
        error[np.isinf(error) | np.isinf(high)] = np.nan  # too few losses to divide by
        label = f"RLA / {truth} − 1"
        tag = f"channel {k}" if len(shown) > 1 else ""
        if truth == "exact":
            series.append(Series(label, xs, error, METHOD_STYLES["rla"], tag=tag))
        else:
            series.append(Series(label, xs, error, METHOD_STYLES["rla"], "points", low, high, tag))
    whose = f" for channel {shown[0]}" if len(shown) == 1 and shown[0] else ""
    chart = Chart(
        Axis(_AXES["erlangs"]),
        Axis(f"RLA's relative error{whose}", percent=True),
        series,
        marker=scenario.erlangs,
        rules=[Rule(y=0)],
    )
    done = min(curve.progress * (not curve.stale) for curve in curves)
    tools = (
        progress(done, "Curves") if done < 1 else None,
        class_chooser(sight, scenario.channels, "channel"),
    )
    gaps = " ".join(curve.gaps for curve in curves if not curve.stale)
    doubt = _unsettled(sight, "erlangs", _loads(scenario)) if truth == "simulation" else ""
    return Card("RLA's error against load", chart, tools, f"{gaps} {doubt}".strip())
