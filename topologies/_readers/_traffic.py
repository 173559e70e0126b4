"""Traffic as a list of demands, or as a square matrix with the nodes' names along two sides."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from topologies._inline import MAX_DEMANDS
from topologies._network import Demand, Network, NetworkError, nearest, shown
from topologies._readers._columns import HEADER_ROWS
from topologies._readers._draft import some
from topologies._readers._listing import TOTALS, header_roles, listing
from topologies._readers._numbers import Numbers, is_number
from topologies._readers._tables import Row, Table
from topologies._readers._text import folded

_NO_TRAFFIC = {"", "0", "-", "–", "—"}


class _Nodes:
    """Finds a network's nodes under the names that a file gives them."""

    def __init__(self, network: Network) -> None:
        self._exact = set(network.names)
        self._names = network.names
        self._alike = defaultdict(list)
        for name in network.names:
            self._alike[folded(name)].append(name)

    def __contains__(self, text: str) -> bool:
        return folded(text) in self._alike

    def named(self, text: str, where: str) -> str:
        if text in self._exact:
            return text
        alike = self._alike.get(folded(text), [])
        if len(alike) == 1:
            return alike[0]
        if alike:
            raise NetworkError(
                f"{where}: {shown(text)} could be {' or '.join(map(repr, alike[:4]))}. "
                "Spell it as the network does."
            )
        hint = nearest(text, self._names) or f" Its nodes are {some(map(repr, self._names))}."
        raise NetworkError(f"{where}: the network has no node {shown(text)}.{hint}")


def read_traffic(
    tables: Sequence[Table], network: Network, notices: list[str]
) -> tuple[tuple[Demand, ...], tuple[str, ...]]:
    """The demands in the one of `tables` that looks most like traffic, and all notices."""
    if not tables:
        raise NetworkError("It has no visible sheet. Unhide the one with the traffic.")
    nodes = _Nodes(network)
    table = max(tables, key=lambda table: _likeness(table, nodes))
    if table.sheet:
        notices.append(f"The traffic was read from the sheet {table.sheet!r}.")
    top = None if "erlangs" in header_roles(table) else _matrix_top(table, nodes)
    found = _listed(table, nodes, notices) if top is None else _matrix(table, top, nodes, notices)

    demands: dict[tuple[object, ...], Demand] = {}
    repeated, local = [], []
    for demand in found:
        key = (demand.a, demand.b, demand.call_class, demand.route)
        if demand.a == demand.b:
            local += [demand.a] * bool(demand.erlangs)
        elif key in demands:
            repeated.append(f"{demand.a} → {demand.b}")
            demands[key] = replace(demand, erlangs=demands[key].erlangs + demand.erlangs)
        elif len(demands) == MAX_DEMANDS:
            raise NetworkError(f"It has more than {MAX_DEMANDS:,} demands. Leave out the least.")
        else:
            demands[key] = demand
    if not demands:
        raise NetworkError("It holds no traffic between two nodes. Give at least one demand.")
    if repeated:
        notices.append(f"Demands that are listed more than once were added up: {some(repeated)}.")
    if local:
        notices.append(
            f"Traffic from a node to itself uses no link, and was dropped: {some(local)}."
        )
    return tuple(demands.values()), tuple(notices)


def _likeness(table: Table, nodes: _Nodes) -> tuple[bool, ...]:
    found = header_roles(table)
    is_matrix = _matrix_top(table, nodes) is not None
    return "erlangs" in found, is_matrix, bool(table.rows) and "capacity" not in found


def _listed(table: Table, nodes: _Nodes, notices: list[str]) -> Iterator[Demand]:
    if len(table.rows) > 1 and all(
        len(row.cells) == len(table.rows) != 3 and all(map(is_number, row.cells))
        for row in table.rows
    ):
        raise NetworkError(
            "The matrix does not say which node is which. "
            "Put the nodes' names in its first row and its first column."
        )
    rows = listing(table, ("a", "b", "erlangs", "class", "route"), notices)
    if "erlangs" not in rows.columns:
        raise NetworkError("Its header has no column for the traffic. Name one 'erlangs'.")
    for where, row in rows:
        stops = re.split(r"->|[>→]", row["route"]) if row.get("route") else ()
        yield Demand(
            nodes.named(row["a"], where),
            nodes.named(row["b"], where),
            rows.numbers.erlangs(row["erlangs"], where),
            rows.numbers.whole(row.get("class") or "1", where, "the class", 1, 1000),
            tuple(nodes.named(stop.strip(), f"{where}, route") for stop in stops) or None,
        )


def _matrix_top(table: Table, nodes: _Nodes) -> int | None:
    """The index of the row of names above a matrix, or None if the table is no matrix."""
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        names = [cell for cell in row.cells if cell]
        known = sum(name in nodes for name in names)
        below = table.rows[index + 1 : index + HEADER_ROWS]
        if len(names) < 2 or not below:
            continue
        # An empty corner above rows of numbers marks a matrix, even if its names are all wrong.
        has_numbers = all(map(_is_amount, below[0].cells[_side(below[0]) + 1 :]))
        if not row.cells[0] and has_numbers and not any(map(is_number, names)):
            return index
        if 2 * known < len(names) or not known:
            continue
        if row.cells[0] not in nodes and (known > 1 or not is_number(names[-1])):
            return index
        # R leaves out the corner, so the rows below are one cell longer.
        is_short = all(len(other.cells) == len(row.cells) + 1 for other in below)
        return index if is_short and len(below) > 1 and _is_amount(below[0].cell(1)) else None
    return None


def _side(row: Row) -> int:
    """The column of a row's first cell."""
    return next(column for column, cell in enumerate(row.cells) if cell)


def _is_amount(cell: str) -> bool:
    return cell in _NO_TRAFFIC or is_number(cell)


def _matrix(table: Table, top: int, nodes: _Nodes, notices: list[str]) -> Iterator[Demand]:
    header, rows = table.rows[top], table.rows[top + 1 :]
    side = min(map(_side, rows))
    labels = header.cells[side:] if header.cell(side) in nodes else header.cells[side + 1 :]

    def is_total(name: str) -> bool:
        return name.casefold() in TOTALS and name not in nodes

    if any(map(is_total, [*labels, *(row.cell(side) for row in rows)])):
        notices.append("The matrix's totals were left out.")
    rows = [row for row in rows if not is_total(row.cell(side))]
    remarks = [
        label
        for column, label in enumerate(labels, side + 1)
        if label and label not in nodes and not any(is_number(row.cell(column)) for row in rows)
    ]
    if remarks:
        notices.append(f"Columns that were not used: {some(map(shown, remarks))}.")
    targets = [
        None if label in ("", *remarks) or is_total(label) else nodes.named(label, header.where)
        for label in labels
    ]
    sources = [nodes.named(row.cell(side), row.where) for row in rows]
    _refuse_repeats([(header.where, name) for name in targets if name], "columns")
    _refuse_repeats([(row.where, name) for row, name in zip(rows, sources, strict=True)], "rows")
    if lone := [name for name in targets if name and name not in sources]:
        notices.append(f"The matrix has no row, and so no calls from: {some(lone)}.")

    numbers = Numbers((cell for row in rows for cell in row.cells[side + 1 :]), table.separator)
    for source, row in zip(sources, rows, strict=True):
        for column, cell in enumerate(row.cells[side + 1 :]):
            if cell and (column >= len(labels) or not labels[column]):
                raise NetworkError(
                    f"{row.where}: {shown(cell)} has no node's name above it. Name the column, "
                    "and put quotes around a number that holds a comma."
                )
            target = targets[column] if cell not in _NO_TRAFFIC else None
            if target is None or (target == source and not is_number(cell)):
                continue
            if erlangs := numbers.erlangs(cell, row.where, f"the traffic to {target!r}"):
                yield Demand(source, target, erlangs)


def _refuse_repeats(names: Sequence[tuple[str, str]], what: str) -> None:
    seen = set()
    for where, name in names:
        if name in seen:
            raise NetworkError(f"{where}: the matrix has two {what} for {name!r}. Keep one.")
        seen.add(name)
