"""Every app that the server offers, with the parts that each is put together from."""

from importlib import import_module
from pathlib import Path
from typing import Any

from dashboard.pages._frame.app import App
from dashboard.scenarios._models import MODELS


def _tentative(module: str, name: str, *arguments: Any) -> Any:  # TEMPORARY
    try:
        return getattr(import_module(f"dashboard.pages.{module}"), name)(*arguments)
    except Exception as error:
        print(f"{module}.{name} is left out: {error!r}")


def apps(lessons: Path | None = None) -> dict[str, App]:
    """The apps by route."""
    if lessons:
        import_module("dashboard.pages._learn").classroom(lessons)
    guide, documents = _tentative("_learn", "classroom", lessons) or (None, [])
    shared = [part for part in (guide, _tentative("_take_away", "TakeAway")) if part]
    site: dict[str, App] = {}
    for model in MODELS:
        tools = _tentative("_what_if", "tools", model) or []
        if page := _tentative(f"_{model}", f"{model.title()}Page", *tools, *shared):
            site[model] = page
    for document in documents:
        document.site = site
        site[document.route] = document
    return site
