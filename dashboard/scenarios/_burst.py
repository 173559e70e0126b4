"""Optical burst switching (Zukerman, Wong, Rosberg, Lee and Vu)."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from dashboard.scenarios._burst_presets import PRESETS
from dashboard.scenarios._fields import Flag, Method, Methods, Real, ScenarioError, Whole, refusal
from dashboard.scenarios._result import Answer, Rows
from dashboard.scenarios._scenario import Scenario
from solvers import Simulation, Snapshot, burst
from solvers.burst._switch import MAX_SOURCES, Switch

_METHODS = {
    "jet": Method("JET", "The exact chain: a burst that finds no channel is dumped whole."),
    "segmentation": Method("Segmentation", "A dumped burst's remainder takes the next channel."),
    "engset": Method("Engset", "Finite sources, but a refused one may try again at once."),
    "erlang": Method("Erlang", "Erlang B, as if the bursts came from countless sources."),
    "jet-simulation": Method("JET, simulated", "Burst by burst, under JET.", simulated=True),
    "segmentation-simulation": Method(
        "Segmentation, simulated", "Burst by burst, under segmentation.", simulated=True
    ),
}
FORMULAS = {
    "jet": burst.jet,
    "segmentation": burst.segmentation,
    "engset": burst.engset,
    "erlang": burst.erlang,
}
_USUAL_LOAD = 0.85
_POOR = 0.25  # the relative error from which an approximation of JET gets a notice


class Burst(Scenario):
    """On/off sources send bursts to one output link of an optical switch, which has no buffer."""

    model = "burst"
    _presets = PRESETS

    methods = Methods(tuple(FORMULAS), known=_METHODS)
    channels = Whole(
        30,
        bounds=(1, MAX_SOURCES),
        softbounds=(1, 300),
        log=True,
        label="Channels K",
        doc="The wavelength channels of the output link, over all its fibres.",
    )
    sources = Whole(
        33,
        bounds=(1, MAX_SOURCES),
        softbounds=(2, 600),
        log=True,
        label="Sources M",
        doc="The input channels that send bursts to this link.",
    )
    load = Real(
        None,
        optional=True,
        bounds=(0, MAX_SOURCES),
        softbounds=(0, 2),
        label="Load",
        doc="Erlangs offered to each channel. Give this or rho; the default is load 0.85.",
    )
    rho = Real(
        None,
        optional=True,
        bounds=(0, 1e12),
        softbounds=(0.01, 10_000),
        log=True,
        label="ρ = λ/μ",
        doc="A source's mean burst over its mean gap. Give this or load.",
    )
    conversion = Flag(
        True,
        label="Wavelength conversion",
        doc="Whether a burst may leave on another wavelength than the one it came in on.",
    )
    wavelengths = Whole(
        1,
        bounds=(1, MAX_SOURCES),
        label="Wavelengths",
        doc="Without conversion, the separate systems that share out channels and sources evenly.",
    )
    target = Real(
        0.001,
        bounds=(1e-50, 0.99),
        softbounds=(1e-9, 0.1),
        log=True,
        label="Target for efficiency",
        doc="The share of work that may be lost, in the page's plot of efficiency.",
    )
    distribution = Scenario.param["distribution"].with_default("exponential")
    distribution.label = "Periods"
    distribution.doc = "The distribution of bursts and gaps, in the simulations and the timeline."

    @classmethod
    def _overlaid(cls, base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        if changes.get("rho") is not None or changes.get("load") is not None:
            base = {**base, "rho": None, "load": None}
        return {**base, **changes}

    def _completed(self, fields: dict[str, Any]) -> dict[str, Any]:
        if fields.get("rho") is not None or fields.get("load") is not None:
            return fields
        channels, sources = (fields.get(n, self.param[n].default) for n in ("channels", "sources"))
        return fields | (
            {"load": _USUAL_LOAD} if sources > _USUAL_LOAD * channels else {"rho": 1.0}
        )

    def _check(self) -> None:
        if self.rho is not None and self.load is not None:
            raise ScenarioError(
                f"rho is {self.rho:g} and load is {self.load:g}, but each follows from the other. "
                "Give only one."
            )
        if self.load is not None and self.load * self.channels >= self.sources:
            raise refusal(
                "load",
                self.load,
                f"Even if they never pause, {self.sources:,} sources offer {self.channels:,} "
                f"channels only {self.sources / self.channels:.6g} each. Use a load below that, "
                "more sources or fewer channels.",
            )
        self._switch  # noqa: B018  (refuses wavelengths that do not share out evenly)

    @property
    def _rho(self) -> float:
        if self.rho is not None:
            return self.rho
        intended = self.load * self.channels
        return intended / (self.sources - intended)

    @property
    def _load(self) -> float:
        return self._switch.intended / self._switch.channels if self.load is None else self.load

    @property
    def _systems(self) -> int:
        """How many separate systems the link falls into."""
        return 1 if self.conversion else self.wavelengths

    @cached_property
    def _switch(self) -> Switch:
        """The solvers' arguments: ρ, and the channels and sources of one system."""
        return Switch.checked(self._rho, self.channels, self.sources, self._systems)

    def _key(self, *ignored: str) -> tuple[Any, ...]:
        return (*super()._key(*ignored), "jet" in self.methods)  # which `_doubts` goes by

    def _load_field(self) -> str:
        return "rho" if self.load is None else "load"

    def _notices(self) -> tuple[str, ...]:
        notices = []
        if not self.conversion and self.wavelengths == 1:
            notices.append("With one wavelength, conversion changes nothing. Set wavelengths.")
        if "jet" in self.methods and self.distribution != "exponential":
            notices.append(
                f"JET's chain is exact for exponential periods only. For {self.distribution} "
                "ones, go by its simulation."
            )
        return tuple(notices)

    def _formula(self, method: str) -> Answer:
        loss = FORMULAS[method](*self._switch)
        return Answer(
            {"total": Rows(loss.blocking)}, notices=self._doubts(method, loss), detail=loss
        )

    def _doubts(self, method: str, loss: burst.Loss) -> tuple[str, ...]:
        """Say so where an approximation is poor, unless the exact value stands beside it."""
        if method not in ("erlang", "engset") or "jet" in self.methods:
            return ()
        if loss.blocking <= (1 + _POOR) * burst.jet(*self._switch).blocking:
            return ()
        label = self._method(method).label
        return (f"{label} is more than {_POOR:.0%} too high here. The method jet is exact.",)

    def _simulation(self, method: str) -> Simulation:
        return burst.simulate(
            *self._switch,
            segmentation=method == "segmentation-simulation",
            distribution=self.distribution,
            calls=self.calls,
            seed=self.seed,
        )

    def _simulated(self, method: str, snapshot: Snapshot) -> Answer:
        return Answer({"total": Rows(snapshot["total"])})
