"""A three-stage Clos fabric (Głąbowski, Sobieraj and Stasiak)."""

from collections.abc import Iterator
from functools import cached_property

from dashboard.scenarios._clos_classes import CLASS, MAX_CLASSES, busy_units
from dashboard.scenarios._clos_presets import PAPER_CLASSES, PRESETS
from dashboard.scenarios._fields import Flag, ListOf, Method, Methods, Real, ScenarioError, Whole
from dashboard.scenarios._result import Answer, Rows
from dashboard.scenarios._scenario import Scenario, plain_refusals
from solvers import Simulation, Snapshot, clos
from solvers.clos._classes import MAX_CAPACITY, MAX_SWITCHES

_METHODS = {
    "mdu": Method("MDu", "The paper's method: each threshold makes a class on the inner links."),
    "md": Method("MD", "The older method: thresholds are scaled down onto the inner links."),
    "simulation": Method("Simulation", "Call by call, with a 95% interval.", simulated=True),
}
_SOLVERS = {"mdu": clos.mdu, "md": clos.md}


class Clos(Scenario):
    """A call needs room in its outgoing direction, and a path there through the middle stage."""

    model = "clos"
    _presets = PRESETS

    methods = Methods(("mdu", "md"), known=_METHODS)
    switches = Whole(
        4,
        bounds=(1, MAX_SWITCHES),
        softbounds=(1, 16),
        label="Switches",
        doc="v: the switches in each stage, the links of each switch, and the directions.",
    )
    capacity = Whole(
        42,
        bounds=(0, MAX_CAPACITY),
        softbounds=(12, 320),
        log=True,
        label="Link capacity",
        doc="f: the allocation units on every link.",
    )
    load = Real(
        0.8,
        bounds=(0, 1000),
        softbounds=(0.3, 1.5),
        label="Load",
        doc="The units offered to a direction, over the v·f that it holds.",
    )
    classes = ListOf(
        tuple(CLASS.clean(entry, "classes") for entry in PAPER_CLASSES),
        item=CLASS,
        longest=MAX_CLASSES,
        label="Classes",
        doc="The kinds of call: their size, share of the load, sources, thresholds, reservation.",
    )
    limited_inputs = Flag(
        True,
        label="Input links can fill",
        doc="In the simulation, a call that finds no room on an input link is not counted.",
    )

    @property
    def _units(self) -> int:
        """What a direction holds."""
        return self.switches * self.capacity

    @cached_property
    def _classes(self) -> list[clos.CallClass]:
        """The classes as the solvers take them: in Erlangs and busy units."""
        units, shares = self._units, sum(entry.share for entry in self.classes)
        return [
            clos.CallClass(
                c.size,
                self.load * units * (c.share / shares) / c.size,
                c.holding,
                c.source,
                c.sources,
                [
                    clos.Threshold(busy_units(t.above, units), t.size, t.holding)
                    for t in c.thresholds
                ],
                None if c.refuse_above is None else busy_units(c.refuse_above, units),
            )
            for c in self.classes
        ]

    def _check(self) -> None:
        if not any(entry.share for entry in self.classes):
            raise ScenarioError("classes: every share is 0. Give a class a share of the load.")
        for number, c in enumerate(self._classes, 1):
            if c.source != "erlang" and c.sources is None:
                raise ScenarioError(
                    f"classes entry {number}: sources is missing. "
                    f"Say how many {c.source} sources call each direction."
                )
            if c.source == "engset" and c.sources and c.erlangs >= c.sources:
                raise ScenarioError(
                    f"classes entry {number}: sources is {c.sources:,}, too few for the "
                    f"{c.erlangs:,.4g} Erlangs that load {self.load:g} gives it: an Engset "
                    f"source offers less than one. Use {int(c.erlangs) + 1:,} or more, or lower "
                    "the load."
                )

    def _notices(self) -> tuple[str, ...]:
        return tuple(
            f"Class {number} {remark}."
            for number, call_class in enumerate(self._classes, 1)
            for remark in self._remarks(call_class)
        )

    def _remarks(self, c: clos.CallClass) -> Iterator[str]:
        if c.size > self.capacity:
            yield f"has calls of {c.size:,} units, which never fit a link of {self.capacity:,}"
        if c.source == "erlang" and c.sources:
            yield "has Erlang traffic, so its number of sources is not used"
        levels = [step.above for step in c.thresholds]
        if len(set(levels)) < len(levels):
            yield "has two thresholds at one level, and the later one applies"
        for control, level in (
            ("threshold", max(levels, default=0)),
            ("reservation", c.refuse_above),
        ):
            if level and level > self._units:
                yield f"never passes its {control} at {level:,}: a direction holds {self._units:,}"

    def _load_field(self) -> str:
        return "load"

    def _formula(self, method: str) -> Answer:
        result = _SOLVERS[method](self._classes, self.switches, self.capacity)
        scopes = {
            "total": Rows(result.total),
            "class": Rows.per_class(result.blocking),
            "external": Rows.per_class(result.external),
            "internal": Rows.per_class(result.internal),
        }
        return Answer(scopes, notices=tuple(self._doubts(result)), detail=result)

    def _doubts(self, result: clos.FabricBlocking) -> Iterator[str]:
        """Say so where the accuracy table shows the methods to be poor."""
        if self.switches == 1:
            yield (
                "One switch cannot block internally, though MDu and MD say that it does. "
                "Read their external blocking."
            )
        elif self.switches == 2:
            yield "With two switches, MDu and MD are typically 50% to 80% too high."
        elif self.switches >= 6 and self.load < 1:
            yield (
                "With six switches or more below full load, MDu and MD can be several times too "
                "low. Check by simulation."
            )
        if result.direction.product_form:
            yield (
                "The paper's recursion cannot count Engset sources that are this busy, so they "
                "are counted as on one undivided link."
            )

    def _simulation(self, method: str) -> Simulation:
        return clos.simulate(
            self._classes,
            self.switches,
            self.capacity,
            limited_inputs=self.limited_inputs,
            calls=self.calls,
            distribution=self.distribution,
            seed=self.seed,
        )

    def _simulated(self, method: str, snapshot: Snapshot) -> Answer:
        by_class = {s: Rows.per_class(snapshot[s]) for s in ("class", "external", "internal")}
        return Answer({"total": Rows(snapshot["total"])} | by_class, detail=snapshot)

    def _state(self, until: str | None, draw: int, patience: int) -> clos.FabricState:
        """A moment of the simulation, or its `until` loss. Each `draw` is another one."""
        with plain_refusals():
            return clos.fabric_state(
                self._classes,
                self.switches,
                self.capacity,
                until=until,
                patience=patience,
                limited_inputs=self.limited_inputs,
                distribution=self.distribution,
                seed=self.seed + draw,
            )
