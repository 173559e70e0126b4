"""The page of optical burst switching."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

from dashboard.pages import _burst_charts
from dashboard.pages._burst_charts import QUICK_SOURCES
from dashboard.pages._burst_text import HOW_IT_IS_COMPUTED
from dashboard.pages._frame.app import Card
from dashboard.pages._frame.controls import Control, dropdown, entered, field_control, slider
from dashboard.pages._frame.html import Content, button, markdown, tag
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._frame.table import Column, Table, share
from dashboard.pages._frame.work import AT_ONCE, SLOW
from dashboard.plots._burst import TIMELINE_ROWS, TIMELINE_SPAN, switch_diagram, timeline_chart
from dashboard.plots._numbers import number, percent
from dashboard.scenarios._burst import FORMULAS, Burst
from dashboard.scenarios._fields import Whole
from dashboard.scenarios._result import Answer
from solvers import burst

_HEAVIEST_LOAD = 2  # on the slider
_LARGE_SWITCH = 600


class BurstPage(Page):
    route = "burst"
    title = "Optical burst switching"
    question = "How much is lost when on/off sources send bursts to a link with no buffer?"
    settings: ClassVar[Mapping[str, str]] = {"y": "log", "sliders": "channels,load", "bursts": "0"}

    def slow(self, scenario: Burst, method: str) -> bool:
        # Without JET beside them, Erlang and Engset solve its chain to check themselves.
        solves_chain = method == "jet" or "jet" not in scenario.methods
        return solves_chain and scenario._switch.sources > QUICK_SOURCES

    def span(self, sight: Sight, field: str) -> tuple[float, float]:
        if field in ("channels", "sources"):
            # Fine steps need a short range. The other size picks it, so it holds still in a drag.
            low, high = super().span(sight, field)
            other = sight.scenario.sources if field == "channels" else sight.scenario.channels
            return (10 * low, 10 * high) if other > _LARGE_SWITCH else (low, high)
        if field != "load":
            return super().span(sight, field)
        most = sight.scenario.sources / sight.scenario.channels
        step = 10.0 ** math.floor(math.log10(most) - 2)
        return 0, min(float(f"{(math.ceil(most / step - 1e-9) - 1) * step:.3g}"), _HEAVIEST_LOAD)

    def controls(self, sight: Sight) -> list[Control]:
        scenario = sight.scenario
        derived = {"load": scenario._load, "rho": scenario._rho}
        derived = {k: float(f"{v:.4g}") for k, v in derived.items() if getattr(scenario, k) is None}
        return [
            *(_size_slider(sight, name) for name in ("channels", "sources")),
            *(slider(sight, name, value=derived.get(name)) for name in ("load", "rho")),
            field_control(sight, "conversion"),
            *([] if scenario.conversion else [_wavelength_list(sight)]),
            field_control(sight, "distribution"),
            field_control(sight, "target", more=sight.view["chart"] != "Efficiency"),
            field_control(sight, "methods"),
            *(field_control(sight, name, more=True) for name in ("calls", "seed")),
        ]

    def on_set(self, sight: Sight, name: str, value: Any) -> State:
        scenario = sight.scenario
        if name == "conversion" and value is False:
            return _without_conversion(sight)
        if name in ("channels", "sources") and scenario.load is not None:
            field = scenario.param[name]
            sizes = {"channels": scenario.channels, "sources": scenario.sources}
            sizes[name] = field.clean(entered(field, value), name)
            if scenario.load * sizes["channels"] >= sizes["sources"]:
                return _keeping_rho(sight, name, **sizes)
        return super().on_set(sight, name, value)

    def on_per_wavelength(self, sight: Sight, name: str, value: Any) -> State:
        field = sight.scenario.param[name]
        each = field.clean(entered(field, value), name)
        return self.on_set(sight, name, int(each) * sight.scenario._systems)

    def diagram(self, sight: Sight) -> Card:
        scenario, jet = sight.scenario, _jet(sight)
        diagram, complete = switch_diagram(
            scenario._switch, scenario._systems, jet.detail if jet else None
        )
        title = "The switch, under JET"
        if scenario._systems > 1:
            title = f"{scenario._systems:,} separate wavelengths, under JET"
        return Card(title, diagram, None if complete else tag("small", "Drawn with fewer dots"))

    def inset(self, sight: Sight) -> Card:
        scenario, draw = sight.scenario, sight.whole("bursts", 0)
        switch, seed = scenario._switch, scenario.seed + draw
        options = {"span": TIMELINE_SPAN, "distribution": scenario.distribution, "seed": seed}
        job = sight.later(
            ("timeline", switch, scenario.distribution, seed),
            partial(burst.timeline, *switch, **options),
            AT_ONCE if switch.sources <= QUICK_SOURCES else SLOW,
        )
        note = "One wavelength's sources, a row each." if scenario._systems > 1 else ""
        if switch.sources > TIMELINE_ROWS:
            whose = "one wavelength's" if scenario._systems > 1 else "the"
            note = f"The {TIMELINE_ROWS} of {whose} {switch.sources:,} sources that lose most here."
        return Card(
            "The same bursts under both rules",
            timeline_chart(job.value, switch.sources),
            button("Other bursts", "view", "bursts", draw + 1, title="Simulate another stretch"),
            job.error or note or "A row for each source.",
        )

    def charts(self, sight: Sight) -> dict[str, Callable[[], Card]]:
        charts = {
            "vs load": _burst_charts.against_load,
            "vs channels": _burst_charts.against_channels,
            "Efficiency": _burst_charts.efficiency,
            "Periods": _burst_charts.periods,
            "States": _burst_charts.states,
        }
        return {title: partial(chart, sight) for title, chart in charts.items()}

    def sentence(self, sight: Sight) -> str:
        scenario, jet = sight.scenario, _jet(sight)
        if jet is None:
            return "Computing…"
        if scenario.sources <= scenario.channels:
            return "Every source can have a channel of its own, so no burst is lost."
        if jet.total == 0:
            return "At this load, the switch loses no bursts to speak of."
        text = f"JET dumps 1 burst in {number(1 / jet.total)}."
        if (cut := sight.answer(scenario, "segmentation")) is not None:
            text += f" Segmentation saves {percent(1 - cut.total / jet.total, 2)} of that work."
        errors = [
            f"{scenario._method(method).label} is {_excess(answer.total / jet.total)}"
            for method, answer in sight.answers.items()
            if method in ("engset", "erlang")
        ]
        return f"{text} {', and '.join(errors)}." if errors else text

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        return {
            "Methods": partial(_method_table, sight),
            "How it is computed": partial(markdown, HOW_IT_IS_COMPUTED),
        }


def _jet(sight: Sight) -> Answer | None:
    """The exact answer, which the page goes by whether or not it is ticked."""
    return sight.answer(sight.scenario, "jet")


def _excess(ratio: float) -> str:
    if ratio >= 2:
        return f"{number(ratio)} times too high"
    return f"{percent(ratio - 1, 2)} too high" if ratio > 1.001 else "right to 0.1%"


def _size_slider(sight: Sight, name: str) -> Control:
    """Without conversion it counts per wavelength, so that every stop shares out evenly."""
    scenario, total = sight.scenario, sight.scenario.param[name]
    if scenario._systems == 1:
        return field_control(sight, name)
    label, about = (
        f"{total.label[-1]} per wavelength",
        f"{total.doc} Each wavelength has this many.",
    )
    field = Whole(1, bounds=total.bounds, softbounds=(1, 200), log=True, label=label, doc=about)
    each = getattr(scenario._switch, name)
    return slider(sight, name, field=field, value=each, action="per_wavelength")


def _even_splits(scenario: Burst) -> list[int]:
    common = math.gcd(scenario.channels, scenario.sources)
    small = [n for n in range(1, math.isqrt(common) + 1) if common % n == 0]
    return sorted({*small, *(common // n for n in small)})


def _wavelength_list(sight: Sight) -> Control:
    scenario, field = sight.scenario, sight.scenario.param["wavelengths"]
    options = {str(n): f"{n:,}" for n in _even_splits(scenario)}
    return dropdown(
        sight, "wavelengths", field.label, field.doc, options, str(scenario.wavelengths)
    )


def _without_conversion(sight: Sight) -> State:
    """Split the link into wavelengths, changing its size only if it has no even split."""
    scenario = sight.scenario
    if splits := _even_splits(scenario)[1:]:
        nearest = min(splits, key=lambda n: abs(n - scenario.wavelengths))
        return sight.state.changing(conversion=False, wavelengths=nearest)
    channels, sources = (n + n % 2 for n in (scenario.channels, scenario.sources))
    state = sight.state.changing(
        conversion=False, wavelengths=2, channels=channels, sources=sources, rho=_rho(scenario)
    )
    return state.saying(
        f"To share out evenly over 2 wavelengths, there are now {channels:,} channels and "
        f"{sources:,} sources."
    )


def _keeping_rho(sight: Sight, dragged: str, channels: int, sources: int) -> State:
    """A size at which the load cannot be offered. Refusing it would jam the slider."""
    before = sight.scenario
    after = before.replace(channels=channels, sources=sources, rho=_rho(before))
    return sight.state.solving(after, dragged).saying(
        f"Even if they never pause, {sources:,} sources cannot offer {channels:,} channels a load "
        f"of {before.load:g} each. They keep ρ = {number(after.rho)}, and the load is now "
        f"{number(after._load)}."
    )


def _rho(scenario: Burst) -> float:
    """ρ, short enough for a URL."""
    return float(f"{scenario._rho:.6g}")


def _method_table(sight: Sight) -> Table:
    scenario, jet = sight.scenario, _jet(sight)
    _, channels, sources = scenario._switch
    rows = []
    for method, answer in sight.answers.items():
        carried = best = math.nan
        if method in FORMULAS:
            question = FORMULAS[method], scenario.target, channels, sources
            lane = AT_ONCE if sources <= QUICK_SOURCES // 5 else SLOW
            job = sight.later(("best", *question), partial(burst.efficiency, *question), lane)
            carried, best = answer.detail.utilisation, math.nan if job.value is None else job.value
        ratio = answer.total / jet.total if jet and jet.total else math.nan
        rows.append((scenario._method(method).label, answer.total, ratio, carried, best))
    if not rows:
        return Table([])
    labels, lost, ratios, busy, efficiencies = zip(*rows, strict=True)
    return Table(
        [
            Column("Method", labels),
            Column("Work lost", lost, share),
            Column("Times JET's", ratios),
            Column("Carried per channel", busy, share),
            Column(f"Efficiency at {percent(scenario.target, 2)} lost", efficiencies, share),
        ]
    )
