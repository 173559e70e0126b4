"""The names that people give to the columns of a list of links or of traffic."""

import re
from collections.abc import Sequence

HEADER_ROWS = 50
"""How far down a header is looked for."""

_PLACES = ("", "node", "site", "city", "end", "endpoint", "switch", "router", "id", "name")
_ENDS = {
    "a": ("a", "source", "src", "from", "origin", "start", "u", "1", "von", "quelle"),
    "b": (
        "b",
        "target",
        "dst",
        "dest",
        "destination",
        "sink",
        "to",
        "end",
        "v",
        "z",
        "2",
        "nach",
        "ziel",
    ),
}
NAMES = {
    **{
        role: {name for end in ends for place in _PLACES for name in (end + place, place + end)}
        - {"1", "2"}
        for role, ends in _ENDS.items()
    },
    "capacity": {
        "capacity",
        "capacities",
        "cap",
        "circuits",
        "trunks",
        "channels",
        "linkcapacity",
        "capacitycircuits",
        "kapazität",
    },
    "background": {"background", "backgroundtraffic", "backgrounderlangs"},
    "erlangs": {
        *("erlangs", "erlang", "erl", "traffic", "load", "demand", "value", "intensity", "verkehr"),
        *(
            "offered",
            "offeredtraffic",
            "offeredload",
            "offerederlangs",
            "trafficerlangs",
            "trafficerl",
        ),
    },
    "class": {"class", "callclass", "serviceclass", "trafficclass"},
    "route": {"route", "path"},
}
_ROLES = {name: role for role, names in NAMES.items() for name in names}


def roles(cells: Sequence[str]) -> list[str | None]:
    """What each cell would mean in a header, whatever its case, spacing and unit in brackets."""
    return [_ROLES.get(re.sub(r"[(\[].*|[\W_]", "", cell[:100].casefold())) for cell in cells]
