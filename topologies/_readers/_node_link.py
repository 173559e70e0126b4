"""networkx's node-link JSON, and a network as it is written inside a scenario."""

import json
from typing import Any

from topologies._inline import network_from_dict
from topologies._network import Network, NetworkError, shown
from topologies._readers._draft import Draft
from topologies._readers._text import tidy


def parse_json(text: str) -> Any:
    """A JSON document, or a refusal that says where it breaks."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise NetworkError(
            f"Line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). Mend it."
        ) from None
    except (ValueError, RecursionError):
        raise NetworkError("Its JSON nests too deep or has endless numbers. Mend it.") from None


def read_node_link(document: Any, notices: list[str], about: str = "") -> Network:
    """A network from `{"nodes": [{"id"}], "edges" or "links": [{"source", "target"}]}`."""
    if isinstance(document, dict) and "model" in document:
        raise NetworkError("It is a scenario, not a network. Open it as a scenario.")
    document = _lowered(document, "The document")
    nodes, links = document.get("nodes") or [], document.get("edges") or document.get("links")
    if not (isinstance(nodes, list) and isinstance(links, list)):
        raise NetworkError(
            "It has no list of 'edges' or 'links'. Write it with networkx.node_link_data."
        )
    links = [_lowered(link, f"Link {number}") for number, link in enumerate(links, 1)]
    if any("parallel" in link and "a" in link for link in links):
        return network_from_dict(document)  # saved from a scenario, so tidy already
    for link in links:
        link.setdefault("source", link.get("from", link.get("a")))
        link.setdefault("target", link.get("to", link.get("b")))
    ends = [link[end] for link in links for end in ("source", "target")]

    draft = Draft(notices)
    # Without ids, D3 refers to a node by its place in the list.
    by_place = all(isinstance(end, int) for end in ends) and not any("a" in link for link in links)
    for place, entry in enumerate(nodes):
        node = _lowered(entry, "") if isinstance(entry, dict) else {"id": entry}
        key = node.get("id", place if by_place else node.get("name", node.get("label")))
        draft.add_node(f"Node {place + 1}", key, node)
    for number, link in enumerate(links, 1):
        draft.add_link(f"Link {number}", link)
    if not nodes or any("a" in link for link in links):
        for where, link in draft.links:
            for end in (link.a, link.b):
                if end not in draft.nodes:
                    draft.add_node(where, end, {})
    stated = document.get("about")
    return draft.network(tidy(stated) if isinstance(stated, str) else about)


def _lowered(entry: Any, where: str) -> dict[str, Any]:
    if not isinstance(entry, dict):
        raise NetworkError(f"{where} is {shown(entry)}. Give an object, as in node-link JSON.")
    return {key.strip().lower(): value for key, value in entry.items()}
