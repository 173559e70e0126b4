"""Compiled on/off sources, and the switch that their bursts meet. A mean burst lasts 1."""

from typing import NamedTuple

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import hot
from solvers._durations import duration, remainder
from solvers._errors import SolverError, TooLargeError
from solvers._events import push, replace_earliest
from solvers.burst._switch import Switch

MAX_SIMULATED_SOURCES = 100_000
MIN_SIMULATED_RHO = 1e-9  # with longer gaps, the clock is too coarse to time a burst


class Link(NamedTuple):
    """A simulated link: two heaps, of sources by their next start and of channels by their end."""

    starts: Floats
    sources: Ints
    ends: Floats
    channels: Ints
    rho: float
    distribution: int
    segmentation: bool


def new_link(switch: Switch, distribution: int, segmentation: bool) -> Link:
    """A link for `restart` to fill."""
    rho, channels, sources = switch
    if sources > MAX_SIMULATED_SOURCES:
        raise TooLargeError(
            f"sources is {sources:,}, and a simulation takes at most {MAX_SIMULATED_SOURCES:,} "
            "that share their channels. Use fewer, or a formula."
        )
    if 0 < rho < MIN_SIMULATED_RHO:
        raise SolverError(
            f"rho is {rho:g}, and bursts are too rare to simulate below {MIN_SIMULATED_RHO:g}. "
            "Raise the load, or use a formula."
        )
    usable = min(channels, sources)
    by_start, by_end = np.arange(sources), np.arange(usable)
    return Link(
        np.zeros(sources), by_start, np.zeros(usable), by_end, rho, distribution, bool(segmentation)
    )


@hot
def restart(link: Link, rng: np.random.Generator) -> None:
    """Set the clock to 0, and catch every source at a random moment of its cycle."""
    link.ends[:] = 0
    for source in range(len(link.sources)):
        left = remainder(link.distribution, rng)
        if rng.random() < link.rho / (1 + link.rho):
            admit(link, 0.0, left)
            start = left + duration(link.distribution, rng) / link.rho
        else:
            start = left / link.rho
        push(link.starts, link.sources, source, start, source)


@hot
def next_burst(link: Link, rng: np.random.Generator) -> tuple[int, float, float]:
    """The source, start and end of the next burst. Its fate does not change what follows it."""
    source, start = link.sources[0], link.starts[0]
    end = start + duration(link.distribution, rng)
    following = end + duration(link.distribution, rng) / link.rho
    replace_earliest(link.starts, link.sources, len(link.sources), following, source)
    return source, start, end


@hot
def admit(link: Link, start: float, end: float) -> float:
    """The time from which a burst is carried: its start, its end if never, or in between.

    Under segmentation, the burst that has been dumped for longest gets the next free channel.
    """
    if len(link.ends) == 0:
        return end
    free = link.ends[0]
    if free > (end if link.segmentation else start):
        return end
    replace_earliest(link.ends, link.channels, len(link.ends), end, link.channels[0])
    return max(start, free)
