"""A network as a file describes it, and the tidying that turns it into a `Network`."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from topologies._network import (
    MAX_CAPACITY,
    MAX_NAME,
    MAX_NODES,
    Link,
    Network,
    NetworkError,
    Node,
    shown,
)
from topologies._readers._numbers import Numbers
from topologies._readers._text import tidy


def some(items: Iterable[str]) -> str:
    """The first few of `items`, for a notice."""
    listed = list(dict.fromkeys(items))
    more = f" and {len(listed) - 4:,} more" if len(listed) > 4 else ""
    return ", ".join(listed[:4]) + more


@dataclass
class Draft:
    """Collects nodes and links under a file's own ids, however untidy they are."""

    notices: list[str]
    nodes: dict[str, Node] = field(default_factory=dict)
    links: list[tuple[str, Link]] = field(default_factory=list)
    """Where each link stands in the file, and the link between two ids."""

    def add_node(self, where: str, key: object, attributes: Mapping[str, Any]) -> None:
        """Add a node. The keys of `attributes` are in lower case."""
        if _id(key) in self.nodes:
            raise NetworkError(f"{where}: a second node has the id {shown(key)}. Renumber it.")
        if len(self.nodes) == MAX_NODES:
            raise NetworkError(f"It has more than {MAX_NODES:,} nodes. Use a part of the network.")
        labels = (_id(attributes.get(word)) for word in ("label", "name"))
        name = next(filter(None, labels), _id(key) or "Node")
        self.nodes[_id(key)] = Node(name, *_place(attributes))

    def add_link(self, where: str, attributes: Mapping[str, Any]) -> None:
        """Add a link from `source` to `target`. The keys of `attributes` are in lower case."""
        a, b = (_id(attributes.get(end)) for end in ("source", "target"))
        if not (a and b):
            raise NetworkError(f"{where}: the link lacks its source or its target. Add it.")
        capacity = _amount(attributes.get("capacity", attributes.get("circuits")))
        background = _amount(attributes.get("background"))
        numbers = Numbers()
        link = Link(
            a,
            b,
            numbers.whole(capacity, where, "capacity", 0, MAX_CAPACITY) if capacity else None,
            numbers.erlangs(background, where, "background") if background else None,
        )
        self.links.append((where, link))

    def network(self, about: str = "") -> Network:
        """The tidy network, with a notice of each kind of change."""
        nodes = self._told_apart()
        links = self._merged({key: node.name for key, node in nodes.items()})
        unplaced = [node.name for node in nodes.values() if node.lon is None]
        if 0 < len(unplaced) < len(nodes):
            self.notices.append(
                f"Nodes without a position are drawn near their neighbours: {some(unplaced)}."
            )
        if (parts := _count_parts(list(nodes.values()), links)) > 1:
            self.notices.append(
                f"The network has {parts:,} parts that are not connected. "
                "Pairs in different parts lose every call."
            )
        return Network(tuple(nodes.values()), links, about, tuple(self.notices))

    def _told_apart(self) -> dict[str, Node]:
        labels = {key: node.name[:MAX_NAME].rstrip() for key, node in self.nodes.items()}
        if any(labels[key] != node.name for key, node in self.nodes.items()):
            self.notices.append(f"Names were cut to {MAX_NAME} characters.")
        taken = set(labels.values())
        seen: Counter[str] = Counter()
        nodes, renamed = {}, []
        for key, name in labels.items():
            label = name
            seen[label] += 1
            if seen[label] > 1:
                while (name := f"{label[: MAX_NAME - 8]} ({seen[label]})") in taken:
                    seen[label] += 1
                taken.add(name)
                renamed.append(name)
            nodes[key] = Node(name, self.nodes[key].lon, self.nodes[key].lat)
        if renamed:
            self.notices.append(f"Nodes with the same label were told apart: {some(renamed)}.")
        return nodes

    def _merged(self, names: Mapping[str, str]) -> tuple[Link, ...]:
        bundles = defaultdict(list)
        loops = []
        for where, link in self.links:
            for end in (link.a, link.b):
                if end not in names:
                    raise NetworkError(
                        f"{where}: the link ends at {shown(end)}, but no node has that id. "
                        "Add the node, or remove the link."
                    )
            if link.a == link.b:
                loops.append(names[link.a])
            else:
                bundles[frozenset((link.a, link.b))].append(link)
        links = tuple(_as_one(bundle, names) for bundle in bundles.values())
        merged = [
            f"{link.a} – {link.b}"
            for link, bundle in zip(links, bundles.values(), strict=True)
            if len(bundle) > 1
        ]
        if merged:
            self.notices.append(
                f"Parallel links became one, with their capacities added: {some(merged)}."
            )
        if loops:
            self.notices.append(f"Links from a node to itself were dropped: {some(loops)}.")
        return links


def _as_one(bundle: Sequence[Link], names: Mapping[str, str]) -> Link:
    a, b = names[bundle[0].a], names[bundle[0].b]
    capacities = [link.capacity for link in bundle if link.capacity is not None]
    backgrounds = [link.background for link in bundle if link.background is not None]
    if sum(capacities) > MAX_CAPACITY:
        raise NetworkError(
            f"The links between {a!r} and {b!r} add up to {sum(capacities):,} circuits, and the "
            f"limit is {MAX_CAPACITY:,}. Count in larger units."
        )
    return Link(
        a,
        b,
        sum(capacities) if capacities else None,
        sum(backgrounds) if backgrounds else None,
        parallel=(len(bundle) - len(capacities) or None) if len(bundle) > 1 else None,
    )


def _count_parts(nodes: Sequence[Node], links: Sequence[Link]) -> int:
    parts = {node.name: {node.name} for node in nodes}
    for link in links:
        if link.b not in parts[link.a]:
            smaller, larger = sorted((parts[link.a], parts[link.b]), key=len)
            larger |= smaller
            parts.update(dict.fromkeys(smaller, larger))
    return len({id(part) for part in parts.values()})


def _id(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return "" if value is None else tidy(str(value))


def _amount(value: object) -> str:
    """A number as text; the zeros of "6.000" are decimals in a graph file, never thousands."""
    text = _id(value)
    return f"{text}0" if "." in text and text.replace(".", "", 1).isdigit() else text


def _place(attributes: Mapping[str, Any]) -> tuple[float, float] | tuple[None, None]:
    spellings = (("lon", "lat"), ("longitude", "latitude"), ("lng", "lat"), ("long", "lat"))
    places = [[attributes.get(lon), attributes.get(lat)] for lon, lat in spellings]
    for place in (*places, attributes.get("pos")):
        if isinstance(place, list):
            try:
                lon, lat = (float(str(degrees).replace(",", ".")) for degrees in place)
            except ValueError:
                continue
            if math.isfinite(lon + lat) and abs(lon) <= 360 and abs(lat) <= 90:
                return lon, lat
    return None, None
