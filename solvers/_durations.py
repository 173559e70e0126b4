"""Random durations of mean 1, for the simulators' compiled loops."""

import math

import numpy as np

from solvers._compiled import hot
from solvers._errors import SolverError

DISTRIBUTIONS = ("exponential", "deterministic", "gaussian", "lognormal")
EXPONENTIAL, DETERMINISTIC, GAUSSIAN, LOGNORMAL = range(4)

_GAUSSIAN_SIGMA = 0.04
_LOGNORMAL_SIGMA = 1.0  # of the logarithm; the duration's own σ is 1.31 means


def distribution_code(name: str) -> int:
    """The number by which compiled code knows a distribution."""
    if name not in DISTRIBUTIONS:
        raise SolverError(f"distribution is {name!r}. Use one of {', '.join(DISTRIBUTIONS)}.")
    return DISTRIBUTIONS.index(name)


@hot
def duration(code: int, rng: np.random.Generator) -> float:
    """Draw one whole duration."""
    if code == EXPONENTIAL:
        return rng.standard_exponential()
    if code == DETERMINISTIC:
        return 1.0
    if code == GAUSSIAN:
        return 1.0 + _GAUSSIAN_SIGMA * rng.standard_normal()
    return math.exp(_LOGNORMAL_SIGMA * (rng.standard_normal() - _LOGNORMAL_SIGMA / 2))


@hot
def remainder(code: int, rng: np.random.Generator) -> float:
    """Draw what is left of a duration that is under way at a random moment.

    That is a uniform share of a length-biased duration. A simulation that starts from these is
    close to equilibrium; from an empty start, near-constant durations would move in waves.
    """
    if code == EXPONENTIAL:
        return rng.standard_exponential()
    biased = duration(code, rng)
    if code == GAUSSIAN:
        biased += _GAUSSIAN_SIGMA**2
    elif code == LOGNORMAL:
        biased *= math.exp(_LOGNORMAL_SIGMA**2)
    return biased * rng.random()
