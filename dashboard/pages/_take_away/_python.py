"""A few lines of Python that give the numbers on the screen."""

import pprint
import textwrap
from typing import Any

from dashboard.pages._frame.links import needed_fields
from dashboard.pages._frame.sight import Sight
from dashboard.pages._take_away._scenario_file import filename

_MOST_CHARACTERS = 12_000
_MOST_DEMANDS = 500  # more could never fit, and take long to write out
_SOLVE = """\
result = scenario.solve()
for row in result.rows:  # the other scopes hold the numbers in the tables
    if row['scope'] == 'total':
        print(row['method'], row['blocking'])
for notice in result.notices:
    print(notice)
"""


def python_lines(sight: Sight) -> tuple[str, str]:
    """The code, and what the user must know to run it."""
    scenario = sight.scenario
    refused = [m for m in scenario.methods if sight.solving(scenario, m).error]
    methods = [m for m in scenario.methods if m not in refused] or list(scenario.methods)
    note = "Run it with the Python in which Busytone is installed."
    if left_out := [scenario._method(m).label for m in scenario.methods if m not in methods]:
        note += f" Left out, for want of an answer on this page: {', '.join(left_out)}."

    if len(getattr(scenario, "demands", None) or ()) <= _MOST_DEMANDS:
        # The screen's figures are at the sliders' position, whatever the scenario sweeps.
        shown = scenario.replace(about="", sweep=None, values=None, methods=methods)
        names = ("version", "model", *needed_fields(shown))
        lines = "".join(_entry(k, v) for k, v in shown.to_dict().items() if k in names)
        if len(lines) <= _MOST_CHARACTERS:
            return _program("from_dict", f"{{\n{lines}}}"), note
    name = filename(scenario)
    note += f" The scenario is too long to write out: press Save, and keep {name} in that folder."
    return _program("load", f"{name!r}, methods={methods!r}, sweep=None, values=None"), note


def _entry(name: str, value: Any) -> str:
    text = pprint.pformat(value, width=84, compact=True, sort_dicts=False)
    gap = "\n" + " " * 8 if "\n" in text else " "
    return f"    {name!r}:{gap}{textwrap.indent(text, ' ' * 8).lstrip()},\n"


def _program(function: str, arguments: str) -> str:
    opening = f"from dashboard.scenarios import {function}"
    return f"{opening}\n\nscenario = {function}({arguments})\n{_SOLVE}"
