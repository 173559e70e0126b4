"""A page's diagram as a small picture."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from markupsafe import Markup

from dashboard.pages._frame.html import tag
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.plots._picture import Picture
from dashboard.plots._style import Look

_WIDTH, _HEIGHT = 420, 260


@cache
def thumbnail(page: Page, dark: bool) -> Markup:
    """The diagram that the page opens on, by its first method and without labels, as SVG."""
    state = page.open({})
    state = state.changing(methods=state.scenario.methods[:1])
    look = replace(Look(dark), width=_WIDTH, height=_HEIGHT)
    picture = page.diagram(Sight(page, state)).plot.picture(look)
    return tag("svg", _shapes(picture), viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")


def _shapes(picture: Picture) -> Iterator[Markup]:
    (left, right), (bottom, top) = (axis.limits or (0, 1) for axis in (picture.x, picture.y))

    def pixels(x: Any, y: Any) -> Any:
        across = (np.asarray(x) - left) / (right - left) * _WIDTH
        down = (top - np.asarray(y)) / (top - bottom) * _HEIGHT
        return across.round(1).tolist(), down.round(1).tolist()

    for row in _rows(picture, "areas"):
        corners = " ".join(f"{x},{y}" for x, y in zip(*pixels(row["xs"], row["ys"]), strict=True))
        yield tag("polygon", points=corners, fill=row["fill_color"])
    for row in _rows(picture, "segments"):
        (x1, x2), (y1, y2) = pixels((row["x0"], row["x1"]), (row["y0"], row["y1"]))
        yield tag(
            "line",
            x1=x1, y1=y1, x2=x2, y2=y2,
            stroke=row["line_color"],
            stroke_width=f"{row['line_width']:.1f}",
            stroke_dasharray=row["line_dash"] or None,
            opacity=row["line_alpha"],
        )  # fmt: skip
    for row in _rows(picture, "points"):
        (x, y), size = pixels(row["x"], row["y"]), row["size"]
        yield tag(
            "rect",
            x=x - size / 2, y=y - size / 2, width=size, height=size,
            rx=1 if row["marker"] == "square" else size / 2,
            fill=row["fill_color"],
            stroke=row["line_color"],
        )  # fmt: skip


def _rows(picture: Picture, layer: str) -> Iterator[dict[str, Any]]:
    columns = picture.layers.get(layer, {})
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
