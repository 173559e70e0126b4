"""Every app that the server offers, with the parts that each is put together from."""

from importlib import import_module
from pathlib import Path

from dashboard.pages._frame.app import App
from dashboard.pages._frame.page import Page
from dashboard.pages._learn import Guide, Learn, Papers, all_lessons
from dashboard.pages._take_away import TakeAway
from dashboard.pages._what_if import tools
from dashboard.scenarios._models import MODELS


def apps(own_lessons: Path | None = None) -> dict[str, App]:
    """The apps by route. A model's page is the class `ClosPage` of the module `_clos`."""
    lessons = all_lessons(own_lessons)
    shared = Guide(lessons), TakeAway()
    pages = {model: _page_class(model)(*tools(model), *shared) for model in MODELS}
    return {**pages, "learn": Learn(lessons, pages), "papers": Papers()}


def _page_class(model: str) -> type[Page]:
    return getattr(import_module(f"dashboard.pages._{model}"), f"{model.title()}Page")
