"""The headline figures, and the notices that qualify them."""

import math

from markupsafe import Markup

from dashboard.pages._frame.controls import method_swatch
from dashboard.pages._frame.html import join, progress, tag
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.work import AT_ONCE, SLOW
from dashboard.plots._numbers import duration, number, percent
from dashboard.scenarios._result import Answer


def headline(sight: Sight) -> Markup:
    """A tile for each chosen method: its total blocking, and how long it took."""
    return join(_tile(sight, method) for method in sight.scenario.methods)


def notice_texts(sight: Sight) -> list[str]:
    """What was tidied in the input, the methods' refusals, and reasons to doubt their numbers."""
    scenario = sight.scenario
    lane = SLOW if all(sight.app.slow(scenario, m) for m in scenario.methods) else AT_ONCE
    key = ("notices", scenario._key(), id(getattr(scenario, "network", 0)))
    found = sight.later(key, scenario._notices, lane)
    texts = [*(found.value or ()), found.error]
    for method in scenario.methods:
        job = sight.solving(scenario, method)
        texts += [job.error, *(job.value.notices if job.value else ())]
    return [text for text in dict.fromkeys(texts) if text]


def notices(sight: Sight) -> Markup:
    """`notice_texts` as a list."""
    return tag("ul", (tag("li", text) for text in notice_texts(sight)), class_="notices")


def _tile(sight: Sight, method: str) -> Markup:
    described, job = sight.scenario._method(method), sight.solving(sight.scenario, method)
    answer: Answer | None = job.value
    figure, detail, total = "…", "computing", None
    if job.error:
        figure, detail = "–", "no answer: see below"
    elif answer and not answer.scopes:
        detail = "warming up"
    elif answer:
        figure, detail, total = percent(answer.total), _detail(answer), answer.total
    return tag(
        "div",
        tag("h2", method_swatch(sight, method), described.label),
        tag("strong", figure, tag("small", _margin(answer)) if answer and answer.scopes else None),
        tag("p", _against_baseline(sight, method), detail),
        None if job.done else progress(answer.progress if answer else 0, described.label),
        class_="tile doubted" if answer and (answer.notices or not answer.converged) else "tile",
        title=described.about if total is None else f"{total:.9g}. {described.about}",
        data_key=method,
        data_total=None if total is None else repr(total),
    )


def _detail(answer: Answer) -> str:
    if not answer.converged:
        return "did not converge"
    if answer.calls is not None:
        return f"{number(answer.calls / 1e6, 2)} M calls, {duration(answer.seconds)}"
    return f"{number(answer.total, 6)} in {duration(answer.seconds)}"


def _margin(answer: Answer) -> str:
    rows = answer["total"]
    if rows.low is None or rows.high is None or math.isnan(answer.total):
        return ""
    if answer.total == 0:
        return f" below {percent(rows.high[0], 2)}"
    return f" ± {percent(max(rows.high[0] - answer.total, answer.total - rows.low[0]), 2)}"


def _against_baseline(sight: Sight, method: str) -> Markup | None:
    baseline = sight.state.baseline
    before = baseline and sight.answer(baseline, method)
    return tag("b", f"baseline {percent(before.total)} · ") if before else None
