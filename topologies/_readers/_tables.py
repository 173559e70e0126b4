"""Rows of text cells, from CSV, TSV or an xlsx workbook."""

import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, NamedTuple

from topologies._network import NetworkError
from topologies._readers._columns import HEADER_ROWS, roles
from topologies._readers._text import tidy

MAX_UNPACKED_BYTES = 50_000_000
MAX_CELLS = 5_000_000


class Row(NamedTuple):
    """A row that is not empty, without its trailing empty cells."""

    where: str
    cells: list[str]

    def cell(self, column: int | None) -> str:
        """The text in `column`, which may be absent."""
        return self.cells[column] if column is not None and column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """A text file or a sheet, without its empty rows and its empty columns on the left."""

    rows: list[Row]
    separator: str = ""
    sheet: str = ""


def is_workbook(data: bytes) -> bool:
    """Whether `data` is packed as xlsx is."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise NetworkError("It is an old .xls workbook, or has a password. Save it as plain xlsx.")
    return data.startswith(b"PK\x03\x04")


def text_table(text: str) -> Table:
    """Split text at commas, semicolons, tabs, bars or spaces, whichever makes a table of it."""
    if stated := re.match(r'"?sep=(.)"?[ \t,;]*(?=[\r\n])', text, re.IGNORECASE):  # Excel's hint
        text = text[stated.end() :]
    separators = stated[1] if stated and stated[1] in "\t;,| :" else "\t;,| "
    separator = max(separators, key=lambda separator: _fitness(text, separator))
    try:
        return Table(_trimmed(_split(text, separator)), separator)
    except csv.Error:
        raise NetworkError(
            "One cell runs on and on. Look for a quotation mark that is never closed."
        ) from None


def workbook_tables(data: bytes) -> list[Table]:
    """The visible sheets of an xlsx workbook."""
    import zipfile

    from openpyxl import load_workbook  # slow to load

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it skips
            unpacked = sum(member.file_size for member in archive.infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise NetworkError(
                    f"It unpacks to {unpacked:,} bytes, and the limit is "
                    f"{MAX_UNPACKED_BYTES:,}. Save the one sheet as CSV."
                )
            values, formulas = (
                load_workbook(io.BytesIO(data), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            parts = (name for name in archive.namelist() if "worksheets/" in name)
            computed = any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in parts)
            sheets = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            budget = iter(range(MAX_CELLS))
            return [
                Table(
                    _trimmed(_cells(sheet, formulas[sheet.title] if computed else None, budget)),
                    sheet=sheet.title if len(sheets) > 1 else "",
                )
                for sheet in sheets
            ]
    except NetworkError:
        raise
    except Exception:  # a damaged workbook can fail in zip, zlib, XML or openpyxl, in any way
        raise NetworkError(
            "It is not an xlsx workbook, or is damaged. Save it again, as xlsx or CSV."
        ) from None


def _split(text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    line = 1
    for cells in reader:
        where, line = f"Line {line}", reader.line_num + 1
        if any(cell.count("\n") and separator in cell.partition("\n")[2] for cell in cells[-1:]):
            raise NetworkError(f"{where}: a quotation mark is never closed. Close or remove it.")
        if cells:
            yield Row(where, [tidy(cell) for cell in cells])


def _fitness(text: str, separator: str) -> tuple[bool, bool, int]:
    """Whether `separator` reveals a header, and how many of the first rows get one width."""
    rows = []
    try:
        for row in islice((row for row in _split(text, separator) if any(row.cells)), HEADER_ROWS):
            rows.append(row.cells)
    except (csv.Error, NetworkError):
        pass  # reported later, if this separator wins
    widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    regular = max(widths.values(), default=0)
    # Names and titles hold spaces, so these separate only where nothing else does.
    marked = separator != " " and 2 * widths.total() >= min(len(rows), 4) > 0
    has_header = any({"a", "b"} <= set(roles(cells)) for cells in rows)
    return marked, has_header, regular


def _cells(sheet: Any, formulas: Any, budget: Iterator[int]) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs state them wrongly
    if formulas is not None:
        formulas.reset_dimensions()
        formulas = formulas.iter_rows(values_only=True)
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if next(islice(budget, len(values), None), None) is None:
            raise NetworkError(f"It has more than {MAX_CELLS:,} cells. Save the one sheet as CSV.")
        # A formula that was never calculated must not pass for an empty cell.
        written = values if formulas is None else next(formulas)
        cells = [
            _text(raw if value is None else value)
            for value, raw in zip(values, written, strict=True)
        ]
        yield Row(f"Row {number}", cells)


def _text(value: object) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps 1.234 from being taken for thousands.
        return str(int(value)) if value.is_integer() else re.sub(r"\.\d{3}$", r"\g<0>0", str(value))
    return "" if value is None else tidy(str(value))


def _trimmed(rows: Iterable[Row]) -> list[Row]:
    kept = []
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
        comment = len(row.cells) == 1 and row.cells[0].startswith(("#", "//"))
        if row.cells and not comment:
            kept.append(row)
    starts = (next(i for i, cell in enumerate(row.cells) if cell) for row in kept)
    if margin := min(starts, default=0):
        return [Row(row.where, row.cells[margin:]) for row in kept]
    return kept
