"""Blocking probabilities: arrays in, result objects out.

Each model has a package of its own: `fixed`, `adaptive`, `clos`, `burst` and `multicast`.
The single-link formulas that they share are in `link`.
"""

from solvers._errors import SolverError, TooLargeError
from solvers._simulation import Estimate, Simulation, Snapshot

__all__ = ["Estimate", "Simulation", "Snapshot", "SolverError", "TooLargeError"]
