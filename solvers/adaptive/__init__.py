"""Adaptive routing: each call takes the route with the most room (Liu and Baras 1999).

Describe the network as a `Problem`, and hand it to `fpa`, `state_dependent` or `simulate`.

>>> triangle = Routes([[[0], [1, 2]], [[1], [0, 2]], [[2], [0, 1]]])
>>> problem = Problem(triangle, capacities=[10, 10, 10], erlangs=[[7], [7], [7]], reservation=[2])
>>> state_dependent(problem).blocking.round(3).ravel()
array([0.07, 0.07, 0.07])
"""

from solvers.adaptive._fpa import fpa
from solvers.adaptive._problem import Problem, Routes
from solvers.adaptive._simulation import simulate
from solvers.adaptive._solution import Solution
from solvers.adaptive._state_dependent import state_dependent

__all__ = ["Problem", "Routes", "Solution", "fpa", "simulate", "state_dependent"]
