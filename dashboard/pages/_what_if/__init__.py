"""The tools for asking "what if": bring a network, change it, rank its failures, and plan it."""

from dashboard.pages._bring import Bring
from dashboard.pages._frame.app import Part
from dashboard.pages._what_if._editing import Editing
from dashboard.pages._what_if._planning import Planning
from dashboard.pages._what_if._ranking import Ranking
from dashboard.scenarios._models import scenario_class


def tools(model: str) -> list[Part]:
    """The parts that suit a model. One with no network can only ask how much load fits."""
    if "network" not in scenario_class(model).param:
        return [Planning()]
    return [Bring(), Editing(), Ranking(), Planning()]
