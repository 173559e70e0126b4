"""A result as JSON, as CSV, and as a table for the terminal."""

import csv
import json
import math
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from dashboard.scenarios._result import COLUMNS, SUMMARY_SCOPES, Result

_WORST_ROWS = 15
_TITLES = {
    "total": "All calls",
    "class": "Classes",
    "external": "External blocking",
    "internal": "Internal blocking",
    "demand": "Pairs",
    "link": "Links",
}


def write_json(result: Result, out: TextIO) -> None:
    """A row a line, so that half a million of them need not be held at once."""
    for opening, items in (('{"rows": [', result._each_row()), ('], "runs": [', result.runs)):
        out.write(opening)
        out.writelines(f"{',' * bool(i)}\n{json.dumps(item)}" for i, item in enumerate(items))
    out.write(f'], "notices": {json.dumps(result.notices)}}}\n')


def write_csv(result: Result, out: TextIO) -> None:
    """The rows, with the contract's columns."""
    write_cells(COLUMNS, ([row[name] for name in COLUMNS] for row in result._each_row()), out)


def write_cells(header: Sequence[str], rows: Iterable[Sequence[Any]], out: TextIO) -> None:
    """CSV in which a spreadsheet finds no formula."""
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)


def _inert(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    cell = cell.replace("\r", " ")
    return (
        f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell[:1] == "\t" else cell
    )


def write_table(result: Result, out: TextIO) -> None:
    """A table for each scope, with a column for each method. Long ones show their worst rows."""
    tables: dict[str, dict[tuple[Any, ...], dict[str, dict[str, Any]]]] = {}
    for x, answer in result._answers:
        for scope, rows in answer.scopes.items():
            for index, row in enumerate(rows.records()):
                key = (x, row["a"], row["b"], row["class"], index)
                tables.setdefault(scope, {}).setdefault(key, {})[answer.method] = row
    for scope, table in tables.items():
        keys, title = list(table), _TITLES[scope]
        if scope not in SUMMARY_SCOPES and len(keys) > _WORST_ROWS:
            worst = {k: max(row["blocking"] or 0 for row in table[k].values()) for k in keys}
            title += f": the worst {_WORST_ROWS} of {len(keys):,} (--format csv gives all)"
            keys = sorted(keys, key=worst.__getitem__, reverse=True)[:_WORST_ROWS]
        used = [i for i in range(4) if keys[0][i] is not None]
        methods = list(dict.fromkeys(method for key in keys for method in table[key]))
        lines = [[("x", "a", "b", "class")[i] for i in used] + methods]
        for key in keys:
            lines.append([printable(key[i]) for i in used])
            lines[-1] += [_figure(table[key].get(method)) for method in methods]
        out.write(f"{title}\n{aligned(lines)}\n")
    seconds: dict[str, float] = {}
    for run in result.runs:
        seconds[run["method"]] = seconds.get(run["method"], 0) + run["seconds"]
    out.write(f"Time: {', '.join(f'{method} {s:.3f} s' for method, s in seconds.items())}\n")


def aligned(lines: Sequence[Sequence[str]]) -> str:
    """Cells in columns."""
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "".join(f"  {'  '.join(map(str.ljust, line, widths))}".rstrip() + "\n" for line in lines)


def printable(value: object) -> str:
    """Text that cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def _figure(row: dict[str, Any] | None) -> str:
    if row is None or row["blocking"] is None:
        return "no calls"
    if row["low"] is None or math.isnan(row["low"]):
        return f"{row['blocking']:.6g}"
    return f"{row['blocking']:.4g} ({row['low']:.4g} to {row['high']:.4g})"
