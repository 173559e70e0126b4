"""Networks and demands as they are written inside a scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

from topologies._network import (
    MAX_CAPACITY,
    MAX_LINKS,
    MAX_NAME,
    Demand,
    Link,
    Network,
    NetworkError,
    Node,
    nearest,
    shown,
)

MAX_DEMANDS = 2_000_000
MAX_ERLANGS = 10**9


def network_from_dict(data: Mapping[str, Any]) -> Network:
    """Build a network from `{"links": [{"a", "b", "capacity"?}], "nodes"?: [{"name", ...}]}`."""
    _keys(data, "network", ("links",), ("nodes", "about"))
    listed = [_node(entry, f"network node {i}") for i, entry in _listed(data, "nodes")]
    links = tuple(_link(entry, f"network link {i}") for i, entry in _listed(data, "links"))
    known = {node.name for node in listed}
    ends = dict.fromkeys(end for link in links for end in (link.a, link.b))
    nodes = (*listed, *(Node(name) for name in ends if name not in known))
    return Network(nodes, links, about=str(data.get("about", "")))


def demands_from_list(entries: Sequence[Any]) -> tuple[Demand, ...]:
    """Build demands from `[{"a", "b", "erlangs", "class"?, "route"?}]`."""
    if not 0 < len(entries) <= MAX_DEMANDS:
        raise NetworkError(
            f"demands has {len(entries):,} entries. Give 1 to {MAX_DEMANDS:,}, "
            "or leave it out and set load."
        )
    return tuple(_demand(entry, f"demands entry {i}") for i, entry in enumerate(entries, 1))


def node_name(value: Any, where: str) -> str:
    """A node's name. Whole numbers are taken as names too, as in `{"a": 0, "b": 1}`."""
    if isinstance(value, int) and not isinstance(value, bool):
        value = str(value)
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_NAME:
        raise NetworkError(
            f"{where} is {shown(value)}. Give a node's name, of 1 to {MAX_NAME} characters."
        )
    if any("\ud800" <= character <= "\udfff" for character in value):
        raise NetworkError(f"{where} is {shown(value)}, which is broken Unicode. Retype it.")
    return value


def _node(entry: Any, where: str) -> Node:
    _keys(entry, where, ("name",), ("lon", "lat"))
    lon, lat = _number(entry, "lon", where, -360, 360), _number(entry, "lat", where, -90, 90)
    if (lon is None) != (lat is None):
        raise NetworkError(f"{where} has only one of lon and lat. Give both, or neither.")
    return Node(node_name(entry["name"], f"{where}: name"), lon, lat)


def _link(entry: Any, where: str) -> Link:
    _keys(entry, where, ("a", "b"), ("capacity", "background", "parallel"))
    return Link(
        node_name(entry["a"], f"{where}: a"),
        node_name(entry["b"], f"{where}: b"),
        _number(entry, "capacity", where, 0, MAX_CAPACITY, whole=True),
        _number(entry, "background", where, 0, MAX_ERLANGS),
        _number(entry, "parallel", where, 1, MAX_LINKS, whole=True),
    )


def _demand(entry: Any, where: str) -> Demand:
    _keys(entry, where, ("a", "b", "erlangs"), ("class", "route"))
    route = entry.get("route")
    if route is not None and not isinstance(route, list | tuple):
        raise NetworkError(f"{where}: route is {shown(route)}. Give a list of nodes.")
    return Demand(
        node_name(entry["a"], f"{where}: a"),
        node_name(entry["b"], f"{where}: b"),
        _number(entry, "erlangs", where, 0, MAX_ERLANGS),
        _number(entry, "class", where, 1, 1000, whole=True) or 1,
        None if route is None else tuple(node_name(node, f"{where}: route") for node in route),
    )


def _listed(data: Mapping[str, Any], key: str) -> enumerate[Any]:
    entries = data.get(key) or []
    if not isinstance(entries, list | tuple):
        raise NetworkError(f"network: {key} is {shown(entries)}. Give a list.")
    return enumerate(entries, 1)


def _keys(entry: Any, where: str, required: tuple[str, ...], optional: tuple[str, ...]) -> None:
    if not isinstance(entry, Mapping):
        raise NetworkError(f"{where} is {shown(entry)}. Give an object with {', '.join(required)}.")
    known = required + optional
    for key in entry:
        if key not in known:
            hint = nearest(str(key), known) or f" Use {', '.join(known)}."
            raise NetworkError(f"{where} has the unknown key {shown(key)}.{hint}")
    for key in required:
        if entry.get(key) is None:
            raise NetworkError(f"{where} has no {key!r}. Add it.")


def _number(
    entry: Mapping[str, Any], key: str, where: str, low: int, high: int, whole: bool = False
) -> Any:
    value = entry.get(key)
    if value is None:
        return None
    numeric = isinstance(value, int | float) and not isinstance(value, bool)
    if not numeric or not low <= value <= high or (whole and value != int(value)):
        kind = "a whole number" if whole else "a number"
        raise NetworkError(f"{where}: {key} is {shown(value)}. Use {kind} from {low} to {high:,}.")
    return int(value) if whole else float(value)
