"""Changes to one link or one demand, as the fields that `Scenario.replace` takes."""

import dataclasses
from collections.abc import Mapping
from typing import Any

import numpy as np

from dashboard.scenarios._fields import Real, Whole
from dashboard.scenarios._network_fields import Demands
from dashboard.scenarios._result import Answer
from dashboard.scenarios._scenario import Scenario, plain_refusals
from topologies import Demand
from topologies._inline import MAX_ERLANGS
from topologies._network import MAX_CAPACITY

CIRCUITS = Whole(0, bounds=(0, MAX_CAPACITY))
ERLANGS = Real(0, bounds=(0, MAX_ERLANGS))


def unit(scenario: Scenario) -> str:
    """What the model counts a link's capacity in."""
    return "units" if scenario.model == "multicast" else "circuits"


def link_circuits(scenario: Scenario) -> list[int]:
    """The circuits of each of the network's links, in service or not."""
    if scenario.model != "multicast":
        return scenario._capacities.tolist()
    source = scenario._tree.source
    own = [
        link.circuits(scenario.capacity + scenario.source_extra * (source in (link.a, link.b)))
        for link in scenario._network.links
    ]
    return [int(circuits * scenario.capacity_scale + 0.5) for circuits in own]


def row_links(scenario: Scenario, answer: Answer) -> list[int]:
    """The index of the link that each of an answer's link rows is about."""
    rows = answer["link"]
    return list(map(scenario._network.link_index, np.asarray(rows.a), np.asarray(rows.b)))


def with_failure(scenario: Scenario, link: int, failed: bool = True) -> dict[str, Any]:
    """Take a link out of service, or put it back."""
    links = scenario._network.links
    indices = scenario._failed | {link} if failed else scenario._failed - {link}
    return {"failed": tuple((links[j].a, links[j].b) for j in sorted(indices))}


def with_circuits(scenario: Scenario, circuits: Mapping[int, int]) -> dict[str, Any]:
    """Give some links exactly these circuits, and leave the others as they are."""
    own = {j: CIRCUITS.clean(count, "The link's capacity") for j, count in circuits.items()}
    if scenario.capacity_scale != 1:
        own = dict(enumerate(link_circuits(scenario))) | own
    links = tuple(
        dataclasses.replace(link, capacity=own[j], parallel=None) if j in own else link
        for j, link in enumerate(scenario._network.links)
    )
    return {"network": dataclasses.replace(scenario._network, links=links), "capacity_scale": 1.0}


def offered(scenario: Scenario, a: str, b: str, call_class: int = 1) -> float:
    """The Erlangs that `a` offers to `b` in one class."""
    traffic = scenario._traffic
    rows = (traffic.a == a) & (traffic.b == b) & (traffic.classes == call_class - 1)
    return float(scenario._erlangs[rows].sum())


def with_demand(
    scenario: Scenario, a: str, b: str, erlangs: float, call_class: int = 1
) -> dict[str, Any]:
    """Let `a` offer exactly `erlangs` to `b`. Traffic that `load` gave becomes a list."""
    erlangs = ERLANGS.clean(erlangs, "The pair's traffic")
    with plain_refusals():
        scenario._network.node_index(a), scenario._network.node_index(b)
    if scenario.demands is None:
        traffic = scenario._traffic
        columns = traffic.a, traffic.b, scenario._erlangs, traffic.classes + 1
        demands = list(map(Demand, *map(np.ndarray.tolist, columns)))
    else:
        demands = [
            dataclasses.replace(demand, erlangs=demand.erlangs * scenario.scale)
            for demand in scenario.demands
        ]
    rows = [i for i, d in enumerate(demands) if (d.a, d.b, d.call_class) == (a, b, call_class)]
    before = sum(demands[row].erlangs for row in rows)
    for row in rows:  # a pair with several routes keeps their proportions
        share = demands[row].erlangs / before if before else 1 / len(rows)
        demands[row] = dataclasses.replace(demands[row], erlangs=erlangs * share)
    if not rows:
        demands.append(Demand(a, b, erlangs, call_class))
    return {"demands": Demands(demands), "scale": 1.0}
