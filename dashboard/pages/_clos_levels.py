"""The sliders that move the thresholds, or the reservation, of all classes together."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dashboard.pages._clos_classes import smaller
from dashboard.pages._frame.controls import Control, entered, slider
from dashboard.pages._frame.sight import Sight
from dashboard.scenarios import ScenarioError
from dashboard.scenarios._clos import Clos
from dashboard.scenarios._clos_classes import (
    ClassEntry,
    Level,
    ThresholdEntry,
    busy_units,
    level_like,
)

_SLIDERS = {
    "threshold": (
        "Threshold",
        "The busy units past which calls shrink. Moves every threshold, or gives the largest "
        "calls one.",
    ),
    "reservation": (
        "Reservation",
        "The busy units past which calls are refused. Moves every limit, or gives all but the "
        "largest calls one.",
    ),
}


def level_slider(sight: Sight, name: str) -> Control:
    """The slider `name`. It shows the lowest level, and is at its end when there is none."""
    scenario = sight.scenario
    units, lowest = scenario._units, _lowest(scenario, name)
    note = f"{lowest / units:.0%} full" if lowest < units else "off"
    return slider(
        sight, name, field=_field(scenario, name), value=lowest, note=note, action="level"
    )


def moved(scenario: Clos, name: str, value: Any) -> Sequence[ClassEntry]:
    """The classes with their lowest threshold or reservation at `value`, and the rest in step."""
    if name not in _SLIDERS:
        return scenario.classes
    field, units = _field(scenario, name), scenario._units
    wanted = busy_units(field.clean(entered(field, value), name), units)
    shift = wanted - _lowest(scenario, name)

    def shifted(level: int | str) -> int | str:
        return level_like(level, busy_units(level, units) + shift, units)

    if not shift:
        return scenario.classes
    if name == "threshold":
        return [
            replace(c, thresholds=tuple(replace(t, above=shifted(t.above)) for t in c.thresholds))
            for c in _with_thresholds(scenario.classes)
        ]
    return [
        c if c.refuse_above is None else replace(c, refuse_above=shifted(c.refuse_above))
        for c in _with_reservation(scenario.classes)
    ]


def _field(scenario: Clos, name: str) -> Level:
    label, about = _SLIDERS[name]
    return Level(None, bounds=(0, scenario._units), label=label, doc=about)


def _lowest(scenario: Clos, name: str) -> int:
    thresholds = [step.above for c in scenario._classes for step in c.thresholds]
    limits = [c.refuse_above for c in scenario._classes if c.refuse_above is not None]
    return min(thresholds if name == "threshold" else limits, default=scenario._units)


def _with_thresholds(classes: Sequence[ClassEntry]) -> Sequence[ClassEntry]:
    if any(c.thresholds for c in classes):
        return classes
    largest = max(c.size for c in classes)
    if largest == 1:
        raise ScenarioError("Calls of one unit cannot shrink. Give a class a larger size first.")
    steps = (ThresholdEntry("100%", smaller(largest)),)
    return [replace(c, thresholds=steps) if c.size == largest else c for c in classes]


def _with_reservation(classes: Sequence[ClassEntry]) -> Sequence[ClassEntry]:
    if any(c.refuse_above is not None for c in classes):
        return classes
    sizes = {c.size for c in classes}
    spared = max(sizes) if len(sizes) > 1 else None
    return [c if c.size == spared else replace(c, refuse_above="100%") for c in classes]
