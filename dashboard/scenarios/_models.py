"""The list of models. Each is imported when first asked for, so that a run starts fast."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from dashboard.scenarios._fields import Choice, ScenarioError, refusal
from dashboard.scenarios._scenario import VERSION, Scenario

MODELS = ("fixed", "adaptive", "clos", "burst", "multicast")


def scenario_class(model: str) -> type[Scenario]:
    """The class `Clos` of the module `_clos`, and so on."""
    Choice(MODELS[0], options=MODELS).clean(model, "model")
    return getattr(import_module(f"dashboard.scenarios._{model}"), model.title())


def check_version(version: Any) -> None:
    """Refuse a format that this release does not know."""
    if version != VERSION or isinstance(version, bool):
        remedy = f"This release reads version {VERSION}: for a newer one, update Busytone."
        raise refusal("version", version, remedy)


def split_model(data: Any) -> tuple[type[Scenario], dict[str, Any]]:
    """A scenario's class, and its other fields."""
    if not isinstance(data, Mapping):
        raise refusal("The scenario", data, 'Give a JSON object, such as {"model": "fixed"}.')
    fields = {str(name): value for name, value in data.items()}
    check_version(fields.pop("version", VERSION))
    if "model" not in fields:
        raise ScenarioError(f"model is missing. Add it, as one of {', '.join(MODELS)}.")
    return scenario_class(fields.pop("model")), fields


def from_dict(data: Mapping[str, Any]) -> Scenario:
    """A scenario from the contents of its file. It reads no other file.

    >>> scenario = from_dict({"model": "fixed", "network": "link", "capacity": 15, "load": 1 / 3})
    >>> round(scenario.solve().rows[0]["blocking"], 6)
    0.036497
    """
    kind, fields = split_model(data)
    return kind(**fields)
