"""HTML from Python. Plain strings are always escaped; only `Markup` passes as it is."""

from collections.abc import Iterable
from functools import lru_cache
from html import escape as _escaped
from typing import Any, TypeAlias

from markdown_it import MarkdownIt
from markupsafe import Markup
from mdit_py_plugins.dollarmath import dollarmath_plugin

Content: TypeAlias = str | Iterable["Content"] | None

_VOID = {"br", "hr", "img", "input"}
_MARKDOWN = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
_MARKDOWN.use(dollarmath_plugin, allow_labels=False)


def tag(element: str, /, *children: Content, **attributes: Any) -> Markup:
    """`tag("a", text, href=url, class_="x")`. An attribute that is None or False is left out."""
    written = ""
    for name, value in attributes.items():
        if value is not None and value is not False:
            text = "" if value is True else _escaped(str(value))
            written += f' {name.rstrip("_").replace("_", "-")}="{text}"'
    rest = "" if element in _VOID else f"{_joined(children)}</{element}>"
    return Markup(f"<{element}{written}>{rest}")


def join(*children: Content) -> Markup:
    """Several pieces, one after another."""
    return Markup(_joined(children))


def _joined(content: Content) -> str:
    if content is None:
        return ""
    if isinstance(content, str):
        return content if isinstance(content, Markup) else _escaped(content)
    return "".join([_joined(piece) for piece in content])


@lru_cache(maxsize=256)
def markdown(text: str) -> Markup:
    """Markdown with $TeX$ and tables. HTML in it stays text."""
    return tag("div", Markup(_MARKDOWN.render(text)), class_="prose")


def button(label: Content, action: str, name: str = "", value: object = "", **more: Any) -> Markup:
    """A button that calls `on_<action>(sight, name, value)` of whichever part has that."""
    return tag(
        "button", label, type="button", data_action=action, data_name=name, value=value, **more
    )


def switcher(
    title: str, setting: str, options: dict[str, str], chosen: str, kind: str = "pills"
) -> Markup:
    """A row of buttons that choose a setting of the page. `options` maps values to labels."""
    buttons = (
        button(
            label, "view", setting, value, aria_pressed=str(value == chosen).lower(), title=title
        )
        for value, label in options.items()
    )
    return tag("div", buttons, class_=kind, role="group", aria_label=title)


def select(action: str, name: str, options: dict[str, str], chosen: str, /, **more: Any) -> Markup:
    """A drop-down list. `options` maps values to labels."""
    listed = _options(tuple(options.items()), chosen)
    return tag("select", listed, data_action=action, data_name=name, **more)


@lru_cache(maxsize=128)  # a list of nodes is long, and seldom changes
def _options(options: tuple[tuple[str, str], ...], chosen: str) -> Markup:
    return join(tag("option", text, value=v, selected=v == chosen) for v, text in options)


def progress(share: float, label: str) -> Markup:
    """A thin bar."""
    return tag("progress", value=f"{share:.2f}", max=1, aria_label=label)
