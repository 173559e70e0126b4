"""A network: named nodes, and undirected links between them."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx as nx

MAX_NODES = 2_000
MAX_LINKS = 5_000
MAX_CAPACITY = 10_000_000
MAX_NAME = 200


class NetworkError(ValueError):
    """A network or its traffic cannot be used. The message gives the cause and the remedy."""


def shown(value: object) -> str:
    """A user's value for a message: quoted, and cut short if it is long."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def nearest(word: str, choices: Iterable[str]) -> str:
    """ " Did you mean ...?" for the closest of `choices`, or nothing if none is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = get_close_matches(word[:MAX_NAME].casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[close[0]]!r}?" if close else ""


@dataclass(frozen=True)
class Node:
    """A switch or a site, at degrees east and north if its place is known."""

    name: str
    lon: float | None = None
    lat: float | None = None


@dataclass(frozen=True)
class Link:
    """Circuits that both directions share. With no `capacity`, the scenario's applies."""

    a: str
    b: str
    capacity: int | None = None
    background: float | None = None
    """Unicast Erlangs, in the multicast model."""
    parallel: int | None = None
    """How many links without a capacity of their own were merged into this one."""

    def circuits(self, default: int) -> int:
        """Its circuits, where a link without a capacity of its own has `default`."""
        return (self.capacity or 0) + (self.parallel or self.capacity is None) * default


@dataclass(frozen=True)
class Network:
    """Nodes and links, checked and unchangeable. Routes refer to links by their index."""

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    about: str = ""
    """Where the network comes from, with its credits."""
    notices: tuple[str, ...] = ()
    """What had to be tidied when it was read."""

    def __post_init__(self) -> None:
        for what, count, limit in (
            ("nodes", len(self.nodes), MAX_NODES),
            ("links", len(self.links), MAX_LINKS),
        ):
            if count > limit:
                raise NetworkError(
                    f"The network has {count:,} {what}, and the limit is {limit:,}. "
                    "Use a part of it."
                )
        if not self.links:
            raise NetworkError("The network has no links. Give it at least one.")
        for index, name in enumerate(self.names):
            if self._node_indices[name] != index:
                raise NetworkError(f"The network has two nodes named {name!r}. Rename one.")
        for index, link in enumerate(self.links):
            if self.node_index(link.a) == self.node_index(link.b):
                raise NetworkError(f"The network has a link from {link.a!r} to itself. Remove it.")
            if self.link_index(link.a, link.b) != index:
                raise NetworkError(
                    f"The network has two links between {link.a!r} and {link.b!r}. "
                    "Both directions share one link: list it once, with all its circuits."
                )

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.nodes, self.links))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The nodes' names, in order."""
        return tuple(node.name for node in self.nodes)

    @cached_property
    def _node_indices(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def _link_indices(self) -> dict[frozenset[str], int]:
        return {frozenset((link.a, link.b)): index for index, link in enumerate(self.links)}

    def node_index(self, name: str) -> int:
        """Where the node of this name stands in `nodes`."""
        if name not in self._node_indices:
            hint = nearest(name, self.names) or " Check its spelling against the links."
            raise NetworkError(f"The network has no node {shown(name)}.{hint}")
        return self._node_indices[name]

    def link_index(self, a: str, b: str) -> int:
        """Where the link between two nodes, in either order, stands in `links`."""
        index = self._link_indices.get(frozenset((a, b)))
        if index is None:
            self.node_index(a), self.node_index(b)
            raise NetworkError(
                f"The network has no link between {a!r} and {b!r}. Name two neighbours."
            )
        return index

    def to_networkx(self) -> "nx.Graph":
        """The network as a graph on the nodes' names; each edge has its `index` in `links`."""
        import networkx as nx  # slow to load, and a plain run does without it

        graph = nx.Graph()
        graph.add_nodes_from(self.names)
        graph.add_edges_from((link.a, link.b, {"index": j}) for j, link in enumerate(self.links))
        return graph

    def to_dict(self) -> dict[str, Any]:
        """The network as it stands in a scenario file."""
        data: dict[str, Any] = {"about": self.about} if self.about else {}
        for key, items in (("nodes", self.nodes), ("links", self.links)):
            data[key] = [{k: v for k, v in vars(item).items() if v is not None} for item in items]
        return data


@dataclass(frozen=True)
class Demand:
    """The calls of one class between two nodes, over `route` if one is prescribed."""

    a: str
    b: str
    erlangs: float
    call_class: int = 1
    route: tuple[str, ...] | None = None

    def to_dict(self) -> dict[str, Any]:
        """The demand as it stands in a scenario file."""
        data: dict[str, Any] = {"a": self.a, "b": self.b, "erlangs": self.erlangs}
        if self.call_class != 1:
            data["class"] = self.call_class
        if self.route is not None:
            data["route"] = list(self.route)
        return data
