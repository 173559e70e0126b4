"""GraphML, without expanding any entity."""

from typing import TYPE_CHECKING

from topologies._network import Network, NetworkError
from topologies._readers._draft import Draft

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def read_graphml(text: str, notices: list[str]) -> Network:
    """The first graph of a GraphML file, with the graphs nested in it."""
    root = _parse(text)
    graphs = root.findall("{*}graph")
    if not graphs:
        raise NetworkError("It is XML, but has no <graph>. Save the network as GraphML.")
    if len(graphs) > 1:
        notices.append(f"The file holds {len(graphs):,} graphs. The first was read.")
    if graphs[0].find(".//{*}hyperedge") is not None:
        notices.append("Hyperedges were left out: a link has two ends.")

    names = {}
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for key in root.iterfind("{*}key"):
        name = names[key.get("id")] = key.get("attr.name", key.get("id", "")).strip().lower()
        for kind, values in defaults.items():
            if key.get("for", "all") in (kind, "all") and (default := key.findtext("{*}default")):
                values[name] = default

    def attributes(element: "Element", kind: str) -> dict[str, str]:
        values = dict(defaults[kind])
        for data in element.iterfind("{*}data"):
            values[names.get(data.get("key"), data.get("key", "").lower())] = data.text or ""
        return values

    draft = Draft(notices)
    for number, node in enumerate(graphs[0].iterfind(".//{*}node"), 1):
        drawn = {"name": node.findtext("{*}data/*/{*}NodeLabel")}  # where yEd keeps a label
        draft.add_node(f"Node {number}", node.get("id"), drawn | attributes(node, "node"))
    for number, edge in enumerate(graphs[0].iterfind(".//{*}edge"), 1):
        draft.add_link(f"Edge {number}", attributes(edge, "edge") | edge.attrib)
    return draft.network()


def _parse(text: str) -> "Element":
    from defusedxml import DefusedXmlException, ElementTree

    try:
        return ElementTree.fromstring(text.lstrip())
    except DefusedXmlException:
        raise NetworkError(
            "It defines XML entities, which are never expanded. Remove its <!DOCTYPE ...>."
        ) from None
    except (ElementTree.ParseError, ValueError) as error:
        raise NetworkError(f"It is not well-formed XML ({error}). Export it again.") from None
