"""The files of the Export menu.

An export first gathers its pieces, which asks for every number that they need. It is written only
when those are in, or when the user will not wait: then the file and its name say so.
"""

import dataclasses
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from dashboard.pages._frame.sight import Sight
from dashboard.pages._take_away import _orders
from dashboard.pages._take_away._csv import chart_csv, result_csv, table_csv
from dashboard.pages._take_away._gather import (
    UNFINISHED,
    afresh,
    card_in,
    doubts,
    subtitle,
    table_to_export,
)
from dashboard.pages._take_away._poster import poster
from dashboard.pages._take_away._report import Report
from dashboard.plots._chart import Chart
from dashboard.scenarios import ScenarioError

_SIZES = {"left": (800, 520), "inset": (800, 300), "right": (800, 480)}
_NO_NUMBERS = "There are no numbers to export. The page says why, or is still computing."


class Export(NamedTuple):
    """Whether any number is still to come, and a function that gives the browser its order."""

    unfinished: bool
    order: Callable[[], dict[str, Any]]


def gather(sight: Sight, what: str) -> Export:
    """The export "report.html", "results.csv", "table.csv", or a slot's, such as "left.svg"."""
    subject, _, form = what.partition(".")
    if subject == "report":
        sight = afresh(sight, theme="light", present="0")  # it is for reading and printing
        report = Report.of(sight)
        name = _filename(sight, "report", "html")
        return Export(sight.waiting, lambda: _orders.report(name, report.html()))
    sight = afresh(sight)
    if subject == "results":
        order = _results(sight)
    else:
        order = _table(sight) if subject == "table" else _plot(sight, subject, form)
    return Export(sight.waiting, order)


def _results(sight: Sight) -> Callable[[], dict[str, Any]]:
    answers = sight.answers

    def order() -> dict[str, Any]:
        if not answers:
            raise ScenarioError(_NO_NUMBERS)
        return _orders.download(_filename(sight, "results", "csv"), result_csv(sight))

    return order


def _table(sight: Sight) -> Callable[[], dict[str, Any]]:
    found = table_to_export(sight)

    def order() -> dict[str, Any]:
        if not found or not found[1].columns:
            raise ScenarioError(_NO_NUMBERS)
        title, table = found
        content = table_csv(sight, table, _csv_note(sight))
        return _orders.download(_filename(sight, title, "csv"), content)

    return order


def _plot(sight: Sight, slot: str, form: str) -> Callable[[], dict[str, Any]]:
    card = card_in(sight, slot) if slot in _SIZES else None

    def order() -> dict[str, Any]:
        if card is None or form not in ("svg", "png", "csv"):
            raise ScenarioError("This page has no such plot. Choose another.")
        name = _filename(sight, card.title, form)
        if form == "csv":
            if not isinstance(card.plot, Chart):
                raise ScenarioError("A diagram has no points. Its numbers are in “All results”.")
            return _orders.download(name, chart_csv(card.plot, _csv_note(sight)))
        look = dataclasses.replace(sight.look, width=_SIZES[slot][0], height=_SIZES[slot][1])
        warnings = [UNFINISHED] * sight.waiting + doubts(sight)
        svg = poster(card, look, slot, subtitle(afresh(sight), card), warnings)
        return _orders.png(name, svg) if form == "png" else _orders.download(name, svg.encode())

    return order


def _csv_note(sight: Sight) -> str:
    failed = [m for m, answer in afresh(sight).answers.items() if not answer.converged]
    notes = [f"{sight.scenario._method(method).label} did not converge." for method in failed]
    return " ".join([UNFINISHED] * sight.waiting + notes)


def _filename(sight: Sight, title: str, extension: str) -> str:
    words = re.findall(r"[a-z0-9]+", title.partition("(")[0].lower())[:6]
    stem = "-".join(["busytone", sight.app.route, *words, *["unfinished"] * sight.waiting])
    return f"{stem}.{extension}"
