"""What the browser is told to do. take-away.js carries it out."""

import base64
import gzip
from typing import Any

_TYPES = {"json": "application/json", "csv": "text/csv", "svg": "image/svg+xml"}


def download(filename: str, content: bytes) -> dict[str, Any]:
    """Save a file. It travels compressed, since a table may have half a million rows."""
    return {
        "kind": "download",
        "filename": filename,
        "type": _TYPES[filename.rpartition(".")[2]],
        "gzip": base64.b64encode(gzip.compress(content, 6, mtime=0)).decode(),
    }


def png(filename: str, svg: str) -> dict[str, Any]:
    """Save an SVG image as pixels."""
    return {"kind": "png", "filename": filename, "svg": svg}


def report(filename: str, html: str) -> dict[str, Any]:
    """Typeset a page's formulas, and save it."""
    return {"kind": "report", "filename": filename, "html": html}


def copy_link(path: str, note: str = "") -> dict[str, Any]:
    """Copy an address of this server, under the name by which the browser knows it."""
    return {"kind": "link", "path": path, "note": note}


def copy_code(code: str, note: str) -> dict[str, Any]:
    """Copy some lines, and show them."""
    return {"kind": "code", "code": code, "note": note}
