"""Where a model's page puts things: the sidebar, the headline figures, the cards and the tabs."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from dashboard.pages._frame.app import Card, Screen
from dashboard.pages._frame.controls import Control, dropdown, swatch
from dashboard.pages._frame.headline import headline, notices
from dashboard.pages._frame.html import Content, button, join, switcher, tag
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.table import Table, table_html
from dashboard.plots._chart import Chart
from dashboard.plots._style import Scale, Style

if TYPE_CHECKING:
    from dashboard.pages._frame.page import Page

_SLIDERS_WHEN_PRESENTING = 2


def page_screen(page: "Page", sight: Sight) -> Screen:
    """Ask the page and its parts for their pieces, and put each in its region."""
    regions: dict[str, str] = {"side": _sidebar(page, sight), "figures": headline(sight)}
    regions["sentence"] = join(tag("p", page.sentence(sight)), notices(sight))
    cards: dict[str, Card | None] = {"left": diagram_card(sight)}
    chooser = None
    if not sight.hurried:
        charts = all_charts(sight)
        chart = _chosen(charts, sight.view["chart"])
        chooser = switcher("Choose the chart", "chart", {t: t for t in charts}, chart, "tabs")
        cards |= {"inset": page.inset(sight), "right": charts[chart]()}
        regions["below"] = _tabs(sight)
    for slot, card in cards.items():
        heading = chooser if slot == "right" else None
        regions[f"{slot}-head"] = _card_head(card, heading) if card else ""
        regions[f"{slot}-foot"] = _card_foot(sight, card) if card else ""
    plots = {slot: card.plot for slot, card in cards.items() if card}
    return Screen(page.surround(sight, regions), plots)


def diagram_card(sight: Sight) -> Card:
    """The page's diagram, as its parts have amended it."""
    card = sight.app.diagram(sight)
    for part in sight.app.parts:
        card = part.amend(sight, card)
    return card


def all_charts(sight: Sight) -> dict[str, Callable[[], Card]]:
    """The charts of the page and its parts."""
    return {title: make for part in sight.app.parts for title, make in part.charts(sight).items()}


def all_tabs(sight: Sight) -> dict[str, Callable[[], Table | Content]]:
    """The tabs of the page and its parts, with the explanation last."""
    tabs = [tab for part in sight.app.parts for tab in part.tabs(sight).items()]
    return dict(sorted(tabs, key=lambda tab: tab[0] == "How it is computed"))


def _tabs(sight: Sight) -> Markup:
    tabs = all_tabs(sight)
    tab = _chosen(tabs, sight.view["tab"])
    content = tabs[tab]()
    body = table_html(sight, content) if isinstance(content, Table) else content
    return join(
        switcher("Choose what to show below", "tab", {t: t for t in tabs}, tab, "tabs"),
        tag("div", body, class_="tab", data_key=tab),
    )


def _chosen(options: Mapping[str, Any], wanted: str) -> str:
    return wanted if wanted in options else next(iter(options))


def _sidebar(page: "Page", sight: Sight) -> Markup:
    state = sight.state
    controls = [_preset_control(page, sight)]
    controls += [control for part in page.parts for control in part.controls(sight)]
    buttons = tag(
        "div",
        button("Undo", "undo", disabled=not state.history, title="Take back the last change"),
        button("Reset", "preset", title="Go back to the preset"),
        button(
            "Unpin" if state.baseline else "Pin as baseline",
            "pin",
            title="Keep the present result in the plots, to compare later ones with it",
        ),
        class_="buttons",
    )
    if sight.look.presenting:
        return join(_presented(sight, controls), buttons)
    more = [control.html for control in controls if control.more]
    return join(
        (control.html for control in controls if not control.more),
        buttons,
        tag("details", tag("summary", "More"), more, data_key="more") if more else None,
    )


def _presented(sight: Sight, controls: list[Control]) -> Markup:
    sliders = [c.name for c in controls if 'type="range"' in c.html and not c.more]
    chosen = sight.view["sliders"] or ",".join(sliders[:_SLIDERS_WHEN_PRESENTING])
    names = chosen.split(",")
    boxes = (
        tag(
            "label",
            tag(
                "input",
                type="checkbox",
                value=control.name,
                checked=control.name in names,
                data_action="choose_slider",
                data_name=chosen,
            ),
            control.label,
        )
        for control in controls
    )
    chooser = tag(
        "details", tag("summary", "Choose controls"), boxes, data_key="chooser", class_="chooser"
    )
    return join((control.html for control in controls if control.name in names), chooser)


def _preset_control(page: "Page", sight: Sight) -> Control:
    presets, key = page.kind._presets, sight.scenario._key()
    matching = [name for name, scenario in page.presets.items() if scenario._key() == key]
    name = sight.view["preset"] if sight.view["preset"] in matching else next(iter(matching), "")
    options = {name: preset.title for name, preset in presets.items()}
    if not name:
        origin = presets.get(sight.view["preset"])
        options = {"": f"{origin.title}, changed" if origin else "Your own", **options}
    about = presets[name].about if name else "Ready-made scenarios, most of them from the paper."
    return dropdown(sight, "preset", "Preset", about, options, name, action="preset")


def _card_head(card: Card, chooser: Markup | None) -> Markup:
    return join(
        chooser or tag("h2", card.title, title=card.title), tag("div", card.tools, class_="tools")
    )


def legend_and_note(card: Card) -> tuple[dict[str, tuple[Style, str]], str]:
    """The style and kind of each entry of a card's legend, by label, and the note below it."""
    plot, entries, note = card.plot, {}, card.note
    if isinstance(plot, Chart):
        for tiles in plot.tiles:
            if isinstance(tiles.colours, str):
                entries[tiles.label] = Style(tiles.colours), "bars"
        for series in plot.series:
            entries.setdefault(series.label, (series.style, series.kind))
        if zeros := plot.hides_zeros():
            note += f" A log axis cannot show where {' or '.join(zeros)} is zero."
    return {label: entry for label, entry in entries.items() if label}, note.strip()


def _card_foot(sight: Sight, card: Card) -> Markup:
    plot, (entries, note) = card.plot, legend_and_note(card)
    scales = [plot.scale] if isinstance(plot, Chart) else [plot.node_scale, plot.scale]
    legend = [tag("span", swatch(sight, *entry), label) for label, entry in entries.items()]
    return join(
        tag("div", legend, (colour_key(scale) for scale in scales if scale), class_="legend"),
        tag("p", note, class_="note", title=note),
    )


def colour_key(scale: Scale) -> Markup:
    """A scale's ramp over its labels."""
    ramp = tag("i", style=f"background: linear-gradient(to right, {', '.join(scale.ramp)})")
    ticks = tag("span", (tag("small", tick) for tick in scale.ticks))
    return tag("span", scale.title, tag("span", ramp, ticks, class_="ramp"), class_="key")
