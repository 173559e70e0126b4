"""GML, read more leniently than networkx does: it refuses most files of the Topology Zoo."""

import html
import re
from dataclasses import dataclass, field
from typing import Any

from topologies._network import Network, NetworkError, shown
from topologies._readers._draft import Draft

_TOKEN = re.compile(r'"[^"]*"|#.*|[\[\]\n"]|[^\s\[\]"]+')
_ENTITY = re.compile(r"&#?\w{1,10};")


@dataclass
class _Block:
    """What stands between a pair of brackets."""

    key: str
    line: int
    values: dict[str, Any] = field(default_factory=dict)
    blocks: list["_Block"] = field(default_factory=list)


def read_gml(text: str, notices: list[str]) -> Network:
    """The first graph of a GML file."""
    graphs = [block for block in _parse(text).blocks if block.key == "graph"]
    if not graphs:
        raise NetworkError("It has no 'graph [ ... ]'. Check that it is a GML file.")
    if len(graphs) > 1:
        notices.append(f"The file holds {len(graphs):,} graphs. The first was read.")
    draft = Draft(notices)
    for block in graphs[0].blocks:
        where = f"Line {block.line}"
        if block.key == "edge":
            draft.add_link(where, block.values)
        elif block.key == "node":
            key = block.values.get("id", block.values.get("label"))
            if key is None:
                raise NetworkError(f"{where}: the node has no id. Add one.")
            draft.add_node(where, key, block.values)
    return draft.network()


def _parse(text: str) -> _Block:
    open_blocks = [_Block("", 1)]
    key, line = None, 1
    for token in _TOKEN.findall(re.sub(r"\r\n?", "\n", text)):
        line += token.count("\n")
        if token[0] in "#\n":
            continue
        if token == '"':
            raise NetworkError(f"Line {line}: a quotation mark is never closed. Close it.")
        if key is None and token == "]" and len(open_blocks) > 1:
            open_blocks.pop()
        elif key is None and (token[0].isalpha() or token[0] == "_"):
            key = token.lower()
        elif key is None or token == "]":
            raise NetworkError(
                f"Line {line}: {shown(token)} is out of place. GML is made of keys, each with "
                'one value, as in: label "New York".'
            )
        elif token == "[":
            open_blocks[-1].blocks.append(_Block(key, line))
            open_blocks.append(open_blocks[-1].blocks[-1])
            key = None
        else:
            value = _ENTITY.sub(lambda entity: html.unescape(entity[0]), token.strip('"'))
            values = open_blocks[-1].values
            # networkx writes a list, such as a position, by repeating its key.
            values[key] = [*values.get(key, [])[:2], value] if key == "pos" else value
            key = None
    if len(open_blocks) > 1:
        raise NetworkError(
            f"Line {open_blocks[-1].line}: this '[' is never closed. Is the file cut short?"
        )
    return open_blocks[0]
