"""Where fixed routing's approximations are poor. docs/accuracy.md has the measurements."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

if TYPE_CHECKING:
    from dashboard.scenarios._fixed import Fixed

_FLUID_FROM = 5.0
_DEEP_FROM = 2.0
_LONG_ROUTES = 4.0  # links, on average over the calls


class Regime(NamedTuple):
    """A row of the accuracy table, with the warning that belongs to it, if any."""

    where: str
    warning: str = ""


def regime(scenario: "Fixed", method: str) -> Regime:
    """The row of the accuracy table that a scenario falls in, for one method."""
    erlangs, label = scenario._erlangs, scenario._method(method).label
    if method == "exact" or not erlangs.any():
        return Regime("anywhere")
    depth = _depth(scenario)
    if method == "a-efpa":
        if depth >= _FLUID_FROM:
            return Regime(f"overload depth ≥ {_FLUID_FROM:g}")
        return Regime(
            f"overload depth < {_FLUID_FROM:g}",
            "A-EFPA is too low here: it holds for large links in clear overload.",
        )
    if depth >= _DEEP_FROM:
        return Regime(f"overload depth ≥ {_DEEP_FROM:g}")
    shallow = f"overload depth < {_DEEP_FROM:g}"
    if method == "efpa" and max(scenario.sizes) > 1:
        return Regime(
            f"{shallow}, large calls",
            "EFPA can be far too low here for calls of several circuits. Knapsack is closer.",
        )
    if np.average(scenario._routes.hops, weights=erlangs) > _LONG_ROUTES:
        return Regime(
            f"{shallow}, long routes",
            f"{label} can be much too high here, where long routes cross small or lightly loaded "
            "links. Check it by simulation.",
        )
    return Regime(f"{shallow}, short routes")


def _depth(scenario: "Fixed") -> float:
    """The largest (1 − C / offered circuits) · √(C / call size): overload against chance."""
    capacities = scenario._capacities
    excess = 1 - capacities / np.maximum(scenario._offered, np.maximum(capacities, 1))
    return float((excess * np.sqrt(capacities / max(scenario.sizes))).max())
