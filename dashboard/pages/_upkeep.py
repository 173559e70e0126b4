"""What the server does when nobody is waiting: get ready, and give memory back."""

import ctypes
import gc
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from itertools import product
from typing import Any

from dashboard.pages._frame.app import App
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.session import POOL
from dashboard.plots._figure import rendered
from dashboard.plots._picture import Shape
from dashboard.plots._style import Look

_FIRST_PAGE_SECONDS = 4
_TIDY_EVERY_SECONDS = 5


def keep_up(site: Mapping[str, App], server: Any) -> None:
    """Warm up, then tidy each time that the last tab has gone. This never returns."""
    _warm_up([app for app in site.values() if isinstance(app, Page)])
    tidy = True
    while True:
        time.sleep(_TIDY_EVERY_SECONDS)
        if any(server.get_sessions(f"/{route}") for route in site):
            tidy = False
        elif not tidy:
            _give_memory_back()
            tidy = True


def _warm_up(pages: list[Page]) -> None:
    """Compile or load what the first page needs; and once that page is up, all the rest."""
    first = pages[0].open({}).scenario
    first._answer(first.methods[0])
    time.sleep(_FIRST_PAGE_SECONDS)
    for page in pages:
        for method in page.kind.param["methods"].known:
            for scenario in [s for s in page.presets.values() if method in s.methods][:1]:
                POOL.give_way()
                next(scenario._answers(method, threads=1))
    for log_x, log_y in product([False, True], repeat=2):
        POOL.give_way()
        rendered(Shape(Look(), bare=False, log=(log_x, log_y)))


def _give_memory_back() -> None:
    """The scenarios' caches hold on to the routes of users' networks, which can be large."""
    for name, module in list(sys.modules.items()):
        for value in vars(module).values() if name.startswith("dashboard.scenarios.") else ():
            if hasattr(value, "cache_clear"):
                value.cache_clear()
    gc.collect()
    if sys.platform == "linux":
        with suppress(AttributeError):  # only glibc has this, and only glibc needs it
            ctypes.CDLL(None).malloc_trim(0)
