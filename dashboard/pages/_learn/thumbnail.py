"""A page's diagram as a small picture."""

from dataclasses import replace
from functools import cache

from markupsafe import Markup

from dashboard.pages._frame.html import tag
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.svg import picture_svg
from dashboard.plots._style import Look

_WIDTH, _HEIGHT = 420, 260


@cache
def thumbnail(page: Page, dark: bool) -> Markup:
    """The diagram that the page opens on, by its first method and without labels, as SVG."""
    state = page.open({})
    state = state.changing(methods=state.scenario.methods[:1])
    look = replace(Look(dark), width=_WIDTH, height=_HEIGHT)
    picture = page.diagram(Sight(page, state)).plot.picture(look)
    picture.layers.pop("labels", None)
    for columns in picture.layers.values():
        columns["tip"] = [""] * len(columns["tip"])
    drawing = picture_svg(picture, page.route)
    return tag("svg", drawing, viewBox=f"0 0 {_WIDTH} {_HEIGHT}", aria_hidden="true")
