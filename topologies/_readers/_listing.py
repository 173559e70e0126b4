"""A table with one link or one demand to a row: its header, and the rows below it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches

from topologies._network import NetworkError, shown
from topologies._readers._columns import HEADER_ROWS, roles
from topologies._readers._draft import some
from topologies._readers._numbers import Numbers, is_number
from topologies._readers._tables import Row, Table

TOTALS = {"total", "totals", "total:", "sum", "grand total", "summe", "gesamt"}


@dataclass(frozen=True)
class Listing:
    """The rows of a list, and the column that holds each role."""

    rows: Sequence[Row]
    columns: dict[str, int]
    numbers: Numbers

    def __iter__(self) -> Iterator[tuple[str, dict[str, str]]]:
        for row in self.rows:
            yield row.where, {role: row.cell(column) for role, column in self.columns.items()}


def header_row(table: Table) -> int | None:
    """The index of the first row that names both ends of a link or a demand."""
    for index, row in enumerate(table.rows[:HEADER_ROWS]):
        if {"a", "b"} <= set(roles(row.cells)):
            return None if _is_data(row, table.rows[index + 1 :]) else index
    return None


def header_roles(table: Table) -> set[str | None]:
    """The roles that the table's header names; none if it has no header."""
    index = header_row(table)
    return set() if index is None else set(roles(table.rows[index].cells))


def listing(table: Table, wanted: Sequence[str], notices: list[str]) -> Listing:
    """Find the `wanted` columns. Without a header, the first three stand in that order."""
    index = header_row(table)
    if index is None:
        rows = _headless(table, wanted, notices)
        columns = {role: column for column, role in enumerate(wanted[:3])}
        width = max(2, min(3, max(len(row.cells) for row in rows)))
    else:
        header = table.rows[index]
        columns = _columns(header, wanted, notices)
        width = len(header.cells)
        rows = table.rows[index + 1 :]
        if rows and not (rows[0].cell(columns["a"]) or rows[0].cell(columns["b"])):
            rows = rows if any(map(is_number, rows[0].cells)) else rows[1:]  # a row of units
        if max(map(len, header.cells)) > 1:  # or else A,B may well be a link
            rows = [row for row in rows if row.cells != header.cells]

    kept = []
    for row in rows:
        if row.cell(columns["a"]) and row.cell(columns["b"]):
            kept.append(row)
        elif any(cell.casefold() in TOTALS for cell in row.cells):
            notices.append(f"{row.where} holds a total, and was left out.")
        else:
            raise NetworkError(
                f"{row.where}: {shown(', '.join(row.cells))} does not name two nodes. "
                "Fill in both ends, with the same separator as elsewhere, or remove it."
            )
        if len(row.cells) > width:
            raise NetworkError(
                f"{row.where}: it has {len(row.cells)} cells, but the table has {width} columns. "
                "Name every column, and put quotes around a name or a number that holds a comma."
            )
    amounts = [column for role, column in columns.items() if role not in ("a", "b", "route")]
    cells = (row.cell(column) for row in kept for column in amounts)
    return Listing(kept, columns, Numbers(cells, table.separator))


def _is_data(row: Row, below: Sequence[Row]) -> bool:
    """Whether a row such as A,B joins two nodes of those names, and is no header."""
    if any(map(is_number, row.cells)):
        return True
    if len(row.cells) > 2 or any(other.cells == row.cells for other in below):
        return False
    return all(len(cell) == 1 for cell in row.cells) and any(
        cell in row.cells for other in below for cell in other.cells
    )


def _columns(header: Row, wanted: Sequence[str], notices: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    unused = []
    for column, (cell, role) in enumerate(zip(header.cells, roles(header.cells), strict=True)):
        if role in columns:
            raise NetworkError(
                f"{header.where}: the columns {shown(header.cells[columns[role]])} and "
                f"{shown(cell)} could both be {role!r}. Rename or remove one."
            )
        if role and role in wanted:
            columns[role] = column
        elif cell:
            unused.append(cell)
    absent = [role for role in wanted if role not in columns]
    for cell in unused:
        if close := get_close_matches(cell[:100].casefold(), absent, n=1, cutoff=0.8):
            raise NetworkError(
                f"{header.where}: the column {shown(cell)} is unknown. Did you mean {close[0]!r}?"
            )
    if unused:
        hint = f" Name one {wanted[2]!r} to use it as that." if wanted[2] in absent else ""
        notices.append(f"Columns that were not used: {some(map(shown, unused))}.{hint}")
    return columns


def _headless(table: Table, wanted: Sequence[str], notices: list[str]) -> list[Row]:
    start = next((i for i, row in enumerate(table.rows) if len(row.cells) > 1), None)
    named = ", ".join(wanted[:3])
    if start is None:
        raise NetworkError(f"It holds no table. Give a header such as {named}, and rows below it.")
    first = table.rows[start]
    half_named = set(roles(first.cells)) & set(wanted[2:])
    if half_named or len(first.cells) > 3 or not is_number(first.cell(2) or "0"):
        raise NetworkError(
            f"{first.where}: the columns {shown(', '.join(first.cells))} do not name two ends. "
            f"Name them {named}; source and target, or from and to, also do."
        )
    notices.append(
        f"No header was found, so the columns were read as {named}, from {first.where.lower()} on."
    )
    return table.rows[start:]
