"""Scenarios: a model, its fields and the methods to run. No part of this imports Panel."""

from dashboard.scenarios._fields import ScenarioError
from dashboard.scenarios._files import load
from dashboard.scenarios._models import from_dict
from dashboard.scenarios._result import Result
from dashboard.scenarios._scenario import Scenario

__all__ = ["Result", "Scenario", "ScenarioError", "from_dict", "load"]
