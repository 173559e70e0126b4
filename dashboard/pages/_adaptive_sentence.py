"""The sentence under the adaptive page's plots."""

import numpy as np

from dashboard.pages._adaptive_map import PairRoutes, chosen_class, pair_routes
from dashboard.pages._frame.sight import Sight
from dashboard.pages._network import chosen_ends, chosen_link, mapped_class, per_link
from dashboard.plots._numbers import number, percent
from dashboard.scenarios._adaptive import Adaptive
from dashboard.scenarios._result import Answer

_ALIKE = 1.1  # blockings within this factor are not told apart
_ROUTES_NAMED = 3


def shortest_paths(scenario: Adaptive) -> Adaptive:
    """The same network and traffic under plain fixed routing."""
    return scenario.replace(first_route_only=True, reservation=0, hop_cost=0)


def sentence(sight: Sight) -> str:
    """On the chosen link, the chosen pair, or else the whole network."""
    if sight.shown is None:
        return "Computing…" if sight.waiting else "No chosen method has an answer here."
    (a, b), link = chosen_ends(sight), chosen_link(sight)
    if link is not None:
        return _on_link(sight, sight.shown, link)
    if a and b:
        routes = pair_routes(sight)
        return _on_pair(sight, sight.shown, routes) if routes else f"{a} and {b} exchange no calls."
    if a or b:
        return f"{a or b} is chosen. Choose a second node to see the routes between them."
    return _on_network(sight)


def _on_network(sight: Sight) -> str:
    """By the most trustworthy method so far, set against shortest paths and no reservation."""
    scenario, answers = sight.scenario, sight.answers
    answer = next(answers[m] for m in ("simulation", "state-dependent", "fpa") if m in answers)
    label, lost = scenario._method(answer.method).label, answer.total
    text = f"By {label}, " + (
        f"{percent(lost)} of calls are lost." if lost > 0 else "no call is lost."
    )
    if not scenario._adapts:
        return f"{text} No pair has a second route, so this is fixed routing."
    plain = sight.answer(shortest_paths(scenario), "fpa")
    if plain and plain.converged and plain.total > 0:
        verdict = _verdict(scenario, answer, plain.total)
        text += f" Shortest paths alone would lose {percent(plain.total)}{verdict}."
    if any(scenario.reservation):
        unreserved = sight.answer(scenario.replace(reservation=0), answer.method)
        if unreserved and unreserved.converged and unreserved.total > 0:
            text += f" With detours but no reservation, {percent(unreserved.total)} would be lost."
    return text


def _verdict(scenario: Adaptive, answer: Answer, plain: float) -> str:
    """Nothing where the method is too rough to judge by, or reservation refuses direct calls."""
    reserves_first = scenario.reserve_first_route and any(scenario.reservation)
    if answer.method == "fpa" or not answer.converged or reserves_first:
        return ""
    rows = answer["total"]
    low, high = (answer.total if end is None else end[0] for end in (rows.low, rows.high))
    if high * _ALIKE < plain:
        return ", so detours help here"
    if low > plain * _ALIKE:
        return ", so detours hurt here: a longer route takes circuits from several shorter ones"
    return ", about the same" if plain / _ALIKE <= answer.total <= plain * _ALIKE else ""


def _on_link(sight: Sight, shown: Answer, j: int) -> str:
    scenario, k = sight.scenario, mapped_class(sight)
    link, circuits = scenario._network.links[j], int(scenario._capacities[j])
    if j in scenario._failed:
        return f"The link {link.a} – {link.b} is out of service."
    busy = per_link(scenario, shown["link"].utilisation)[j, 0] * circuits
    full = per_link(scenario, shown["link"].blocking)[j, k]
    call = f"a class {k + 1} call" if len(scenario.sizes) > 1 else "another call"
    return (
        f"By {scenario._method(shown.method).label}, the link {link.a} – {link.b} has "
        f"{number(busy)} of its {circuits:,} circuits busy on average, and is too full for {call} "
        f"{percent(full)} of the time."
    )


def _on_pair(sight: Sight, shown: Answer, routes: PairRoutes) -> str:
    scenario, (a, b) = sight.scenario, chosen_ends(sight)
    if not routes.links:
        return f"{a} and {b} have no route within the hop limit, so all their calls are lost."
    if shown.method not in routes.shares:
        return "Computing…"
    shares, k = routes.shares[shown.method], chosen_class(sight)
    named = _ROUTES_NAMED if len(routes.links[0]) < 4 else 1  # long routes would fill many lines
    busiest = [m for m in np.argsort(-shares, kind="stable")[:named] if shares[m] >= 0.005]
    taken = [f"{percent(shares[m], 2)} take {routes.path(scenario, m)}" for m in busiest]
    count = f"{len(routes.links):,} route{'s' * (len(routes.links) > 1)}"
    calls = f"class {k} calls" if k else "calls"
    return (
        f"{a} and {b} have {count}. Of their {calls}, by {scenario._method(shown.method).label}, "
        f"{'; '.join(taken) or 'hardly any take any one route'}."
    )
