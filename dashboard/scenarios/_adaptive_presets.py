"""The two examples of Liu and Baras with their eight tables, and networks to explore."""

import json
from importlib.resources import files
from typing import Any

from dashboard.scenarios._scenario import Preset


def _example(number: int, methods: list[str]) -> dict[str, Any]:
    file = files("dashboard.scenarios") / "data" / f"liu-baras-{number}.json"
    return json.loads(file.read_text(encoding="utf-8")) | {"methods": methods}


_MESH = _example(1, ["fpa", "state-dependent", "simulation"])
_COMMERCIAL = _example(2, ["fpa", "simulation"])

PRESETS = {
    "adaptive-rescue": Preset(
        "Help, harm and rescue",
        "Detours help at light load and hurt in overload. Reservation keeps the good part.",
        {
            "network": "mesh-6",
            "capacity": 20,
            "load": 0.45,
            "max_hops": 2,
            "hop_cost": 20,
            "reservation": [3],
            "methods": ["state-dependent", "simulation"],
        },
    ),
    "adaptive-table-1": Preset(
        "Example one, Table 1: medium traffic",
        "Five nodes, three classes. For small calls the paper's method is six times too high.",
        _MESH,
    ),
    "adaptive-table-2": Preset(
        "Example one, Table 2: heavy traffic",
        "Twice the traffic, and no reservation: detours take circuits from direct calls.",
        _MESH | {"scale": 2},
    ),
    "adaptive-table-3": Preset(
        "Example one, Table 3: reservation",
        "Reservation on every route shuts out the large calls. The paper's FPA column differs.",
        _MESH | {"scale": 2, "reservation": [2, 4, 6], "reserve_first_route": True},
    ),
    "adaptive-table-4": Preset(
        "Example two, Table 4: nominal traffic",
        "A commercial network of 16 nodes and 2,030 routes, on which the paper's FPA ran for 94 s.",
        _COMMERCIAL,
    ),
    **{
        f"adaptive-table-{table}": Preset(
            f"Example two, Table {table}: traffic × {scale}",
            "Most calls are lost on the link from 0 to 14, which no route can avoid.",
            _COMMERCIAL | {"scale": scale},
        )
        for table, scale in ((5, 1.2), (6, 1.4), (7, 1.6), (8, 1.8))
    },
    "adaptive-nsfnet": Preset(
        "NSFNet",
        "A sparse backbone, with the least hop limit that connects every pair.",
        {"network": "nsfnet", "load": 0.025, "methods": ["fpa", "simulation"]},
    ),
    "adaptive-internet2": Preset(
        "Internet2",
        "56 nodes, where connecting every pair takes routes of up to 19 hops.",
        {"network": "internet2", "load": 0.0012, "methods": ["fpa", "simulation"]},
    ),
}
