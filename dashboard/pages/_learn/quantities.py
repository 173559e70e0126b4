"""The numbers that lessons and the papers' tables speak of: described as data, computed live."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.work import Job
from dashboard.pages._learn.entries import Entry, within
from dashboard.pages._learn.fixed_point import iteration
from dashboard.plots._numbers import duration, number, percent
from dashboard.scenarios import Scenario, ScenarioError
from dashboard.scenarios._fields import Choice, Whole, refusal
from dashboard.scenarios._result import Answer, Rows
from topologies._network import nearest

KEYS = ("method", "set", "read", "class", "pair")
Solve = Callable[[Scenario, str], Job]

_NETWORKS = ("fixed", "adaptive", "multicast")
# What can be read off an answer: how it is written, and the models that have it (none: all).
_READINGS: dict[str, tuple[Callable[[float], str], tuple[str, ...]]] = {
    "blocking": (percent, ()),
    "internal": (percent, ("clos",)),
    "external": (percent, ("clos",)),
    "utilisation": (percent, _NETWORKS),
    "iterations": (number, _NETWORKS),
    "classes": (number, ("clos", *_NETWORKS)),
    "units": (number, ("clos",)),
    "swing": (percent, ("fixed",)),
    "overshoot": (percent, ("fixed",)),
    "seconds": (duration, ()),
}
OPERATIONS: dict[str, tuple[Callable[[float], str], Callable[[float, float], float]]] = {
    "ratio": (number, lambda a, b: a / b if b else math.nan),
    "error": (percent, lambda a, b: abs(a - b) / b if b else math.nan),
    "difference": (percent, lambda a, b: a - b),
}


class Value(NamedTuple):
    """A quantity as far as it is known: NaN until then, and for good if there is a `fault`."""

    number: float = math.nan
    done: bool = True
    interval: tuple[float, float] | None = None
    seconds: float | None = None
    fault: str = ""


@dataclass(frozen=True)
class Reading:
    """One number of one method's answer, at the sliders' position with some `changes`."""

    method: str
    read: str
    call_class: int | None
    pair: tuple[str, ...]
    changes: Mapping[str, Any]
    planned: tuple[Scenario, Scenario]
    """The scenario that the file sets, before and after the changes."""

    def write(self, value: float) -> str:
        return _READINGS[self.read][0](value)

    def value(self, sight: Sight, scenario: Scenario, solve: Solve) -> Value:
        try:
            if scenario is self.planned[0]:
                scenario = self.planned[1]
            elif self.changes:
                scenario = scenario.replace(**self.changes)
            if self.read in ("swing", "overshoot"):
                job = iteration(sight, scenario)
                done = job.done  # read before the value, which a worker may be about to set
                return Value(getattr(job.value, self.read, math.nan), done, fault=job.error)
            job = solve(scenario, self.method)
            done, answer = job.done, job.value
            if not (answer and answer.scopes):
                return Value(done=done, fault=job.error)
            if not answer.converged:
                return Value(fault=answer.notices[0])
            found, interval = self._read(scenario, answer)
            return Value(found, done, interval, answer.seconds)
        except ScenarioError as error:
            return Value(fault=str(error))

    def _read(self, scenario: Any, answer: Answer) -> tuple[float, tuple[float, float] | None]:
        match self.read:
            case "seconds" | "iterations":
                return float(getattr(answer, self.read) or math.nan), None
            case "classes":
                return len(answer["class"].blocking), None
            case "units":
                return scenario._units, None
            case "utilisation":
                return float(np.max(np.asarray(answer["link"].utilisation), initial=0)), None
        scope = "demand" if self.pair else "class" if self.call_class else "total"
        rows = answer[scope if self.read == "blocking" else self.read]
        i = 0 if scope == "total" else self._row(rows)
        if rows.low is None or rows.high is None:
            return float(rows.blocking[i]), None
        return float(rows.blocking[i]), (float(rows.low[i]), float(rows.high[i]))

    def _row(self, rows: Rows) -> int:
        """The row of the class, and of the pair: as it is written, or else the other way round."""
        of_class = rows.classes == (self.call_class or 1)
        for ends in (self.pair, self.pair[::-1]):
            of_pair = (rows.a == ends[0]) & (rows.b == ends[1]) if ends else True
            if (found := np.flatnonzero(of_class & of_pair)).size:
                return int(found[0])
        between = f" between {' and '.join(self.pair)}" if self.pair else ""
        raise ScenarioError(f"There are no calls of class {self.call_class or 1}{between} here.")


@dataclass(frozen=True)
class Derived:
    """A number that follows from two earlier ones."""

    operation: str
    names: tuple[str, ...]

    def write(self, value: float) -> str:
        return OPERATIONS[self.operation][0](value)

    def value(self, known: Mapping[str, Value]) -> Value:
        a, b = (known[name] for name in self.names)
        found = OPERATIONS[self.operation][1](a.number, b.number)
        return Value(found, a.done and b.done, fault=a.fault or b.fault)


Quantities = Mapping[str, Reading | Derived]


def values_of(
    quantities: Quantities, sight: Sight, scenario: Scenario, solve: Solve | None = None
) -> dict[str, Value]:
    """Every quantity, as far as it is known yet."""
    known: dict[str, Value] = {}
    for name, quantity in quantities.items():
        if isinstance(quantity, Derived):
            known[name] = quantity.value(known)
        else:
            known[name] = quantity.value(sight, scenario, solve or sight.solving)
    return known


def read_quantities(described: Mapping[str, Any], scenario: Scenario) -> Quantities:
    """Check the descriptions of some numbers against the scenario that they speak of."""
    found: dict[str, Reading | Derived] = {}
    for name, data in described.items():
        with within(f"number {name}"):
            entry = Entry(data, (*KEYS, *OPERATIONS))
            operation = next((key for key in OPERATIONS if key in data), None)
            found[name] = (
                _derived(entry, operation, found) if operation else _reading(entry, scenario)
            )
    return found


def known_name(key: str, name: Any, quantities: Quantities) -> str:
    """`name`, if a quantity has it."""
    if not isinstance(name, str) or name not in quantities:
        hint = nearest(str(name), quantities)
        raise refusal(key, name, f"No number has that name.{hint or ' Add it under numbers.'}")
    return name


def _derived(entry: Entry, operation: str, earlier: Quantities) -> Derived:
    names = entry.texts(operation)
    if len(names) != 2 or len(entry.data) > 1:
        raise refusal(operation, names, "Name two earlier numbers, and give no other key.")
    return Derived(
        operation, tuple(known_name(f"A part of {operation}", n, earlier) for n in names)
    )


def _reading(entry: Entry, scenario: Any) -> Reading:
    changes = entry.table("set")
    with within("set"):
        changed = scenario.replace(**changes) if changes else scenario
    method = scenario.param["methods"].item.clean(
        entry.text("method", scenario.methods[0]), "method"
    )
    readings = [k for k, (_, models) in _READINGS.items() if not models or scenario.model in models]
    read = Choice("blocking", options=readings).clean(entry.text("read", "blocking"), "read")
    call_class, pair = entry.data.get("class"), tuple(entry.texts("pair"))
    if call_class is not None:
        if read not in ("blocking", "internal", "external") or not _classes(changed):
            raise refusal("class", call_class, "This number has no classes. Leave it out.")
        call_class = int(Whole(1, bounds=(1, _classes(changed))).clean(call_class, "class"))
    elif read in ("internal", "external"):
        raise ScenarioError(f"class is missing. Say whose {read} blocking, as in class = 1.")
    if pair:
        if len(pair) != 2 or read != "blocking" or scenario.model not in _NETWORKS:
            raise refusal(
                "pair", list(pair), "Name two nodes of a network, to read their blocking."
            )
        for node in pair:
            changed._network.node_index(node)
    return Reading(method, read, call_class, pair, changes, (scenario, changed))


def _classes(scenario: Any) -> int:
    if scenario.model == "multicast":
        return scenario.channels
    return len(getattr(scenario, "classes", getattr(scenario, "sizes", ())))
