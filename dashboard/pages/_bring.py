"""Choosing a network: built in, from the Topology Zoo, or uploaded with its traffic."""

import base64
from collections.abc import Mapping
from functools import cache

from markupsafe import Markup

from dashboard.pages._frame.app import Part
from dashboard.pages._frame.controls import Control, control, dropdown, typed, wired
from dashboard.pages._frame.html import join, tag
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.scenarios import ScenarioError
from dashboard.scenarios._network_fields import Demands
from topologies import read_demands, read_network, zoo_names, zoo_network
from topologies._builtin import TITLES
from topologies._readers import MAX_FILE_BYTES
from topologies._readers._draft import some

_UPLOADS = {
    "network": "GML, GraphML, node-link JSON, or a list of links in CSV, TSV or xlsx",
    "traffic": "A list of from, to and Erlangs, or a square matrix, in CSV, TSV or xlsx",
}


def network_control(sight: Sight, titles: Mapping[str, str] = TITLES) -> Control:
    """A list of the built-in networks and the present one, over the ways to bring another."""
    network = sight.scenario.network
    chosen = network if isinstance(network, str) else ""
    printed = any(network == preset.network for preset in sight.app.presets.values())
    own = (
        {}
        if chosen in titles
        else {chosen: chosen or ("From the paper" if printed else "Your own")}
    )
    about = sight.scenario._network.about[:200] or sight.scenario.param["network"].doc
    known = dropdown(
        sight, "network", "Network", about, {**own, **titles}, chosen, action="network"
    )
    return Control("network", "Network", join(known.html, _bring_control(sight).html))


def _bring_control(sight: Sight) -> Control:
    """One row for the sidebar: the Zoo's search box, and a button for each kind of upload."""
    kinds = list(_UPLOADS) if "demands" in sight.scenario.param else ["network"]
    search = tag(
        "input",
        type="text",
        list="zoo-names",
        value=typed(sight, "bring", ""),
        placeholder="Search Zoo",
        aria_label="Search the Topology Zoo",
        autocomplete="off",
        **wired("bring", "zoo"),
    )
    uploads = (
        tag(
            "label",
            f"↑ {kind.title()}",
            tag(
                "input",
                type="file",
                class_="unseen",
                aria_label=f"Upload {kind}",
                data_limit=MAX_FILE_BYTES,
                **wired("bring", f"upload_{kind}"),
            ),
            class_="button",
            title=f"Upload: {_UPLOADS[kind]}",
        )
        for kind in kinds
    )
    about = (
        f"Search the Topology Zoo's {len(zoo_names())} networks, or upload your own: GML, GraphML, "
        f"JSON, CSV, TSV or xlsx, of up to {MAX_FILE_BYTES / 1e6:g} MB."
    )
    row = tag("div", search, _zoo_list(), uploads, class_="bring")
    return control(sight, "bring", "Your own network", about, row)


class Bring(Part):
    """The actions of `network_control`, for a page that has `with_network`."""

    def on_network(self, sight: Sight, name: str, value: str) -> State:
        return sight.app.with_network(sight, value) if value else sight.state

    def on_zoo(self, sight: Sight, name: str, value: str) -> State:
        """Open the network of this name, or the only one whose name holds these letters."""
        wanted = value.strip().lower().removeprefix("zoo:")
        if not wanted:
            return sight.state
        found = [known for known in zoo_names() if wanted == known.lower()]
        found = found or [known for known in zoo_names() if wanted in known.lower()]
        if len(found) > 1:
            raise ScenarioError(f"{len(found)} networks match: {some(found)}. Choose one.")
        if not found:
            zoo_network(value)  # refuses, with the nearest name
        return sight.app.with_network(sight, f"zoo:{found[0]}")

    def on_upload_network(self, sight: Sight, name: str, value: Mapping[str, str]) -> State:
        network = read_network(base64.b64decode(value["base64"]), value["filename"])
        counts = f"{len(network.nodes):,} nodes and {len(network.links):,} links"
        return sight.app.with_network(sight, network).saying(f"{value['filename']}: {counts}.")

    def on_upload_traffic(self, sight: Sight, name: str, value: Mapping[str, str]) -> State:
        content, network = base64.b64decode(value["base64"]), sight.scenario._network
        demands, notices = read_demands(content, value["filename"], network)
        state = sight.state.changing(demands=Demands(demands), scale=1, sweep=None, values=None)
        erlangs = sum(demand.erlangs for demand in demands)
        counts = f"{len(demands):,} demands, of {erlangs:,.6g} Erlangs in all"
        return state.saying(" ".join([f"{value['filename']}: {counts}.", *notices]))


@cache
def _zoo_list() -> Markup:
    return tag("datalist", (tag("option", value=name) for name in zoo_names()), id="zoo-names")
