"""The band that takes a blocking target, and answers with the load and the circuits that fit."""

import dataclasses
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, ClassVar

import numpy as np

from dashboard.pages._frame.app import Card, Part
from dashboard.pages._frame.controls import entered, plain
from dashboard.pages._frame.html import Content, button, progress, select, tag
from dashboard.pages._frame.sight import Sight, question
from dashboard.pages._frame.state import State
from dashboard.pages._frame.table import Column, Table
from dashboard.pages._frame.work import Job
from dashboard.pages._what_if._map import recoloured
from dashboard.pages._what_if._stepwise import stepwise
from dashboard.plots._numbers import number, percent
from dashboard.plots._style import CHANGE, Scale
from dashboard.scenarios import ScenarioError
from dashboard.scenarios._edits import link_circuits, unit
from dashboard.scenarios._fields import Real
from dashboard.scenarios._headroom import Headroom, formulas, headroom, worst
from dashboard.scenarios._plan import Proposal, applied, propose
from solvers.fixed._plan import GREATEST_TARGET, LEAST_TARGET

_PERCENT = Real(1, bounds=(100 * LEAST_TARGET, 100 * GREATEST_TARGET))
_CIRCUITS = Scale("Planned capacity", -1, 1, ("half", "same", "twice"), CHANGE.ramp)
_EACH = {"clos": "every class", "multicast": "every viewer and channel", "burst": ""}


class Planning(Part):
    """Settings: the target in per cent, while the band is open, and whom the load must `suit`."""

    settings: ClassVar[Mapping[str, str]] = {"plan": "", "suit": "each"}

    def header(self, sight: Sight) -> Content:
        is_open = _target(sight) is not None
        return button(
            "Plan", "view", "plan", "" if is_open else "1",
            aria_pressed=str(is_open).lower(),
            title="Set a blocking target, and see what fits under it",
        )  # fmt: skip

    def banner(self, sight: Sight) -> Content:
        if (target := _target(sight)) is None:
            return None
        wiring = {"data_action": "target", "data_name": "target", "aria_label": "Target, in %"}
        box = tag("input", type="text", inputmode="decimal", value=plain(100 * target), **wiring)
        return tag(
            "section",
            tag("label", tag("b", "Lose at most"), box, "%", class_="amount"),
            tag("div", _load_that_fits(sight, target), _circuits_that_fit(sight, target)),
            button("✕", "view", "plan", aria_label="Close the plan", title="Close the plan"),
            class_="panel planning",
            data_key="planning",
        )

    def amend(self, sight: Sight, card: Card) -> Card:
        if not (proposal := _proposal(sight)) or not _changes(sight, proposal):
            return card
        now, then = link_circuits(sight.scenario), proposal.circuits
        ratios = [
            math.log2(max(then[j], 0.1) / max(held, 0.1)) if j in then else math.nan
            for j, held in enumerate(now)
        ]
        tips = [f"Planned: {then.get(j, held):,}" for j, held in enumerate(now)]
        card = recoloured(
            sight, card, ratios, _CIRCUITS, tips, 1e-12, lambda j, _: _signed(then[j] - now[j])
        )
        return dataclasses.replace(card, note="What the plan adds and takes away.")

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        if _target(sight) is None or "network" not in sight.scenario.param:
            return {}
        return {"Planned links": lambda: _planned_links(sight)}

    def on_target(self, sight: Sight, name: str, value: str) -> State:
        typed = entered(_PERCENT, value.strip().removesuffix("%"))
        return sight.state.viewing(plan=plain(_PERCENT.clean(typed, "The target, in %,")))

    def on_apply_plan(self, sight: Sight, name: str, value: Any) -> State:
        if not (proposal := _proposal(sight)):
            return sight.state
        return sight.state.solving(applied(sight.scenario, proposal.circuits, proposal.method))

    def on_apply_load(self, sight: Sight, name: str, value: str) -> State:
        return sight.state.changing(**{sight.scenario._load_field(): float(value)})

    def on_confirm_plan(self, sight: Sight, name: str, value: Any) -> State:
        return sight.state.changing(methods=(*sight.scenario.methods, "simulation"))


def _target(sight: Sight) -> float | None:
    try:
        return _PERCENT.clean(float(sight.view["plan"]), "plan") / 100
    except (ValueError, ScenarioError):
        return None


def _load_that_fits(sight: Sight, target: float) -> Content:
    scenario, overall = sight.scenario, sight.view["suit"] == "all"
    field, each = scenario._load_field(), _EACH.get(scenario.model, "every pair")
    about = "Whose blocking must keep the target"
    options = {"each": f"for {each}", "all": "over all calls"}
    chooser = select("view", "suit", options, sight.view["suit"], aria_label=about, title=about)
    answers = []
    for method in formulas(scenario):
        key = ("headroom", method, target, overall, question(scenario, method, field))
        compute = partial(headroom, scenario, target, method, overall)
        job = sight.stream(key, partial(stepwise, compute), keep=True)
        answers.append(_fitting(job, scenario._method(method).label))
    label = scenario.param[field].label
    return tag("p", f"{label} that fits", chooser if each else None, answers, id="fits")


def _fitting(job: Job, label: str) -> Content:
    found: Headroom | None = job.value and job.value.result
    if found is None:
        text = f"no answer by {label}" if job.error else f"… by {label}"
        return tag("span", text, class_="note", title=job.error)
    if not found.value:
        return tag("span", f"none by {label}, because of {found.limited_by}")
    limit = f"First to reach the target: {found.limited_by}." if found.limited_by else ""
    figure = tag("b", number(found.value, 4)), f"{'' if limit else ' or more'} by {label}"
    title = " ".join([f"Set it to {found.value:g}.", limit, *found.notices])
    return button(figure, "apply_load", value=found.value, title=title)


def _planning(sight: Sight) -> Job | None:
    scenario, target = sight.scenario, _target(sight)
    if target is None or "network" not in scenario.param:
        return None
    key = ("plan", target, question(scenario, formulas(scenario)[0]))
    return sight.stream(key, partial(stepwise, partial(propose, scenario, target)))


def _proposal(sight: Sight) -> Proposal | None:
    job = _planning(sight)
    return job.value.result if job and job.value else None


def _changes(sight: Sight, proposal: Proposal) -> bool:
    now = link_circuits(sight.scenario)
    return any(now[j] != circuits for j, circuits in proposal.circuits.items())


def _circuits_that_fit(sight: Sight, target: float) -> Content:
    job, proposal = _planning(sight), _proposal(sight)
    content: Content
    if job is None:
        return None
    if proposal is None:
        bar = progress(job.value.progress if job.value else 0, "Planning")
        content = tag("span", job.error, class_="refused") if job.error else ("Planning…", bar)
    elif _changes(sight, proposal):
        summary = tag("span", proposal.summary, title=" ".join(proposal.notices))
        content = summary, button("Apply", "apply_plan", class_="primary")
    else:
        total = sum(proposal.circuits.values())
        content = (
            f"The links are as planned, with {total:,} {unit(sight.scenario)}.",
            _confirmation(sight, target),
        )
    return tag("p", content, id="planned")


def _confirmation(sight: Sight, target: float) -> Content:
    if "simulation" not in sight.scenario.methods:
        return button("Confirm by simulation", "confirm_plan", class_="primary")
    answer = sight.answers.get("simulation")
    if answer is None or math.isnan(answer.total):
        return " Simulating…" if sight.waiting else " The simulation has no answer: see below."
    rows = answer["demand"]
    row = np.nanargmax(rows.blocking)
    low, high = np.asarray(rows.low)[row], np.asarray(rows.high)[row]
    verdict = "within the target" if high <= target else "consistent with the target"
    if low > target:
        verdict = "above the target, as the worst of many can also be by chance"
    return (
        f" Simulated, the worst is {worst(answer)[1]}: {percent(rows.blocking[row])} "
        f"({percent(low)} to {percent(high)}), {verdict}."
    )


def _planned_links(sight: Sight) -> Table:
    job, proposal = _planning(sight), _proposal(sight)
    if proposal is None:
        return Table([], note=job.error if job else "")
    indices, links = list(proposal.circuits), sight.scenario._network.links
    now = np.array(link_circuits(sight.scenario))[indices]
    then = np.array(list(proposal.circuits.values()))
    columns = [
        Column("From", np.array([links[j].a for j in indices], dtype=object)),
        Column("To", np.array([links[j].b for j in indices], dtype=object)),
        Column("Capacity now", now),
        Column("Planned", then),
        Column("Change", then - now, _signed),
    ]
    return Table(columns, "Change", note=" ".join([proposal.summary, *proposal.notices]))


def _signed(circuits: int) -> str:
    return f"{'+' * (circuits > 0)}{number(circuits)}"
