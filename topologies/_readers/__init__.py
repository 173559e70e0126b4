"""Networks and traffic from files as people really save them.

The readers take bytes, never a path, and tell the format from the content. What they had to
tidy is reported as notices; what is ambiguous is refused with the line and the cause.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from topologies._inline import demands_from_list
from topologies._network import Demand, Network, NetworkError
from topologies._readers._gml import read_gml
from topologies._readers._graphml import read_graphml
from topologies._readers._links import read_links
from topologies._readers._node_link import parse_json, read_node_link
from topologies._readers._tables import is_workbook, text_table, workbook_tables
from topologies._readers._text import decode, decode_text
from topologies._readers._traffic import read_traffic
from topologies._readers._zoo import zoo_names, zoo_network

__all__ = [
    "MAX_FILE_BYTES",
    "decode_text",
    "read_demands",
    "read_network",
    "zoo_names",
    "zoo_network",
]

MAX_FILE_BYTES = 10_000_000


def read_network(data: bytes, filename: str) -> Network:
    """A network from GML, GraphML, node-link JSON, or a list of links in CSV, TSV or xlsx.

    >>> read_network(b"From;To;Circuits\\nOslo;Bergen;30", "links.csv").links[0].capacity
    30
    """
    with _reading(data, filename):
        if is_workbook(data):
            return read_links(workbook_tables(data), [])
        text, notices = decode(data)
        if re.match(r"\s*<(\?xml|!|(\w+:)?graphml)", text):
            return read_graphml(text, notices)
        if re.match(r"\s*\{", text) or filename.lower().endswith(".json"):
            return read_node_link(parse_json(text), notices)
        if re.search(r"(?im)^[ \t]*graph\s*\[", text) or filename.lower().endswith(".gml"):
            return read_gml(text, notices)
        if filename.lower().endswith((".graphml", ".xml")):
            return read_graphml(text, notices)
        return read_links([text_table(text)], notices)


def read_demands(
    data: bytes, filename: str, network: Network
) -> tuple[tuple[Demand, ...], tuple[str, ...]]:
    """The traffic of `network` from a list or a square matrix, and notices of what was tidied.

    >>> network = read_network(b"a,b\\nOslo,Bergen", "links.csv")
    >>> demands, notices = read_demands(b"From;To;Erlangs\\noslo;Bergen;2,5", "t.csv", network)
    >>> demands[0].to_dict()
    {'a': 'Oslo', 'b': 'Bergen', 'erlangs': 2.5}
    """
    with _reading(data, filename):
        if is_workbook(data):
            return read_traffic(workbook_tables(data), network, [])
        text, notices = decode(data, expected=network.names)
        if re.match(r"\s*(\[\s*)?\{", text):
            return _listed_demands(parse_json(text), network), tuple(notices)
        return read_traffic([text_table(text)], network, notices)


def _listed_demands(document: object, network: Network) -> tuple[Demand, ...]:
    entries = document.get("demands") if isinstance(document, dict) else document
    if not isinstance(entries, list):
        raise NetworkError('It holds no traffic. Give a list of {"a", "b", "erlangs"}.')
    demands = demands_from_list(entries)
    for demand in demands:
        network.node_index(demand.a), network.node_index(demand.b)
    return demands


@contextmanager
def _reading(data: bytes, filename: str) -> Iterator[None]:
    """Check a file's size, and put its name in front of any refusal."""
    try:
        if len(data) > MAX_FILE_BYTES:
            raise NetworkError(
                f"It has {len(data):,} bytes, and the limit is {MAX_FILE_BYTES:,}. Leave out "
                "what is not needed; a matrix is far smaller than a list of all pairs."
            )
        yield
    except NetworkError as error:
        name = re.split(r"[/\\]", filename)[-1][-100:] or "The file"
        raise NetworkError(f"{name}: {error}") from None
