"""The tab that ranks every single link's failure."""

from collections.abc import Callable, Iterator, Mapping
from typing import ClassVar

import numpy as np

from dashboard.pages._frame.app import Part
from dashboard.pages._frame.html import Content, button, join, tag
from dashboard.pages._frame.sight import Sight, question
from dashboard.pages._frame.table import Column, Table, share
from dashboard.plots._numbers import number
from dashboard.scenarios import Scenario
from dashboard.scenarios._failures import Failure, failures
from dashboard.scenarios._headroom import formulas


class Ranking(Part):
    """Setting: whether to `rank` even though each link takes a while."""

    settings: ClassVar[Mapping[str, str]] = {"rank": "0"}

    def tabs(self, sight: Sight) -> dict[str, Callable[[], Table | Content]]:
        return {"Failures": lambda: _ranking(sight)}


def _ranking(sight: Sight) -> Table | Content:
    scenario, known = sight.scenario, formulas(sight.scenario)
    method = sight.view["by"] if sight.view["by"] in known else known[0]
    label, links = scenario._method(method).label, scenario._network.links
    working = len(links) - len(scenario._failed)
    if sight.app.slow(scenario, method) and sight.view["rank"] != "1":
        start = button("Rank the failures", "view", "rank", 1, class_="primary")
        return tag("p", start, f"This solves the network {working:,} times.", class_="buttons")

    key = ("failures", method, question(scenario, method))
    job = sight.stream(key, lambda: _so_far(scenario, method))
    found: list[Failure] = job.value or []
    note = f"By {label}, with one more link out of service and its calls routed anew. {job.error}"
    if not job.done:
        note += f" So far, {len(found):,} of {working:,} links, the busiest first."
    if unsettled := sum(not failure.converged for failure in found):
        note += f" {label} did not converge for {unsettled:,} of them, marked with a '?'."
    # Links that have failed already are listed last, so that they can be restored from here too.
    rows = [failure.link for failure in found] + sorted(scenario._failed)
    marks = [" ?" * (not failure.converged) for failure in found]
    marks += [" (failed)"] * len(scenario._failed)

    def column(title: str, name: str, write: Callable[[float], str] = number) -> Column:
        values = [getattr(failure, name) for failure in found] + [np.nan] * len(scenario._failed)
        return Column(title, np.array(values, dtype=float), write)

    def tools(row: int) -> Content:
        action = "restore" if rows[row] in scenario._failed else "fail"
        return join(
            button("Show", "view", "link", rows[row], title="Mark this link on the map"),
            " ",
            button(action.title(), action, value=rows[row]),
        )

    names = [f"{links[j].a} – {links[j].b}{mark}" for j, mark in zip(rows, marks, strict=True)]
    columns = [
        Column("Link", np.array(names, dtype=object)),
        column("Erlangs lost", "lost"),
        column("More than now", "extra", lambda extra: f"{'+' * (extra > 0)}{number(extra)}"),
        column("Blocking", "blocking", share),
        column("Demands cut off", "shut_out"),
    ]
    return Table(columns, "Erlangs lost", tools, note.strip())


def _so_far(scenario: Scenario, method: str) -> Iterator[list[Failure]]:
    found: list[Failure] = []
    for failure in failures(scenario, method):
        found = [*found, failure]
        yield found
