"""Every app that the server offers, with the parts that each is put together from."""

from importlib import import_module
from pathlib import Path

from dashboard.pages._frame.app import App
from dashboard.scenarios._models import MODELS


def apps(lessons: Path | None = None) -> dict[str, App]:
    """The apps by route. A model's page is the class `ClosPage` of the module `_clos`, and so on."""
    site: dict[str, App] = {}
    for model in MODELS:
        try:  # TEMPORARY while the pages are being written
            page = getattr(import_module(f"dashboard.pages._{model}"), f"{model.title()}Page")
        except Exception as error:
            print(f"/{model} is not served: {error!r}")
            continue
        site[model] = page()
    return site
