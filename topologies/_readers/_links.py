"""A list of links: two ends to a row, and perhaps a capacity."""

from collections.abc import Sequence

from topologies._network import MAX_CAPACITY, Link, Network, NetworkError
from topologies._readers._draft import Draft, some
from topologies._readers._listing import header_roles, listing
from topologies._readers._tables import Table
from topologies._readers._text import folded


def read_links(tables: Sequence[Table], notices: list[str]) -> Network:
    """The network in the one of `tables` that looks most like a list of links."""
    if not tables:
        raise NetworkError("It has no visible sheet. Unhide the one with the links.")
    table = max(tables, key=_likeness)
    if table.sheet:
        notices.append(f"The links were read from the sheet {table.sheet!r}.")
    rows = listing(table, ("a", "b", "capacity", "background"), notices)
    draft = Draft(notices)
    spellings: dict[str, str] = {}
    respelt = []
    for where, row in rows:
        ends = []
        for name in (row["a"], row["b"]):
            ends.append(spellings.setdefault(folded(name), name))
            if ends[-1] != name:
                respelt.append(f"{name} as {ends[-1]}")
            elif name not in draft.nodes:
                draft.add_node(where, name, {})
        capacity = background = None
        if row.get("capacity"):
            capacity = rows.numbers.whole(row["capacity"], where, "capacity", 0, MAX_CAPACITY)
        if row.get("background"):
            background = rows.numbers.erlangs(row["background"], where, "background")
        draft.links.append((where, Link(ends[0], ends[1], capacity, background)))
    if respelt:
        notices.append(f"Names that differ only in letter case are one node: {some(respelt)}.")
    blank = [where.lower() for where, link in draft.links if link.capacity is None]
    if 0 < len(blank) < len(draft.links):
        notices.append(f"Links without a capacity take the scenario's: {some(blank)}.")
    return draft.network()


def _likeness(table: Table) -> tuple[bool, ...]:
    found = header_roles(table)
    return (
        "capacity" in found,
        "a" in found and "erlangs" not in found,
        "a" in found,
        bool(table.rows),
    )
