"""What each single link's failure would cost."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from dashboard.scenarios._edits import row_links, with_failure
from dashboard.scenarios._fields import ScenarioError
from dashboard.scenarios._headroom import formulas
from dashboard.scenarios._result import Answer
from dashboard.scenarios._scenario import Scenario


@dataclass(frozen=True)
class Failure:
    """The network with one more link out of service, and its calls routed anew."""

    link: int
    a: str
    b: str
    blocking: float
    """The share of all calls that is then lost."""
    lost: float
    """The Erlangs that are then lost."""
    extra: float
    """How many more Erlangs that is than now. Shedding long routes can make it negative."""
    shut_out: int
    """How many more demands then lose every call."""
    converged: bool


def failures(scenario: Scenario, method: str | None = None) -> Iterator[Failure]:
    """Fail each working link in turn, the busiest first. `method` is a formula.

    >>> from dashboard.scenarios import load
    >>> worst = ranked(failures(load("nsfnet", network="line-4", load=0.01)))[0]
    >>> worst.a, worst.b, worst.shut_out
    ('B', 'C', 8)
    """
    if "failed" not in scenario.param:
        raise ScenarioError(
            f"model is {scenario.model!r}, which has no network. "
            "Links can fail in fixed, adaptive and multicast."
        )
    method, network = method or formulas(scenario)[0], scenario._network
    now = scenario._answer(method)
    busy = dict(zip(row_links(scenario, now), np.asarray(now["link"].utilisation), strict=True))
    working = (j for j in range(len(network.links)) if j not in scenario._failed)
    for j in sorted(working, key=lambda j: -busy.get(j, 0)):
        then = scenario.replace(**with_failure(scenario, j))._answer(method)
        yield Failure(
            j,
            network.links[j].a,
            network.links[j].b,
            then.total,
            _lost(scenario, then),
            _lost(scenario, then) - _lost(scenario, now),
            int(np.sum(then["demand"].blocking == 1) - np.sum(now["demand"].blocking == 1)),
            now.converged and then.converged,
        )


def ranked(found: Iterable[Failure]) -> list[Failure]:
    """The failures that lose most traffic first."""
    return sorted(found, key=lambda failure: (-failure.lost, failure.link))


def _lost(scenario: Scenario, answer: Answer) -> float:
    if scenario.model == "multicast":
        return answer.total * scenario.erlangs * len(scenario._tree.populations)
    return float(scenario._erlangs @ answer["demand"].blocking)
