"""The checked input that every multicast solver starts from, and the result it gives."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solvers._arrays import Floats, Ints, amounts, counts
from solvers._errors import SolverError, TooLargeError

MAX_CHANNELS = 500
MAX_CAPACITY = 100_000_000
_MAX_ERLANGS = 1e9


@dataclass(frozen=True)
class Solution:
    """Blocking in a multicast tree."""

    total: float
    """The share of all viewers' calls that is lost."""
    class_blocking: Floats
    """The share of the calls for each channel that is lost."""
    blocking: Floats
    """Entry (j, i) is the chance that a viewer at the lower end of link j is refused channel i."""
    link_blocking: Floats
    """Entry (j, i) is the chance that link j neither carries channel i nor has room for it."""
    carried: Floats
    """The mean number of busy units on each link, background calls included."""
    converged: bool
    iterations: int


def preferences(channels: int, popularity: float) -> Floats:
    """The share of viewers who want each channel, under the truncated geometric preference.

        α_i = p (1 − p)^(i − 1) / (1 − (1 − p)^I)

    At p = 0 all channels are equally popular; at p = 1 everyone wants the first.

    >>> preferences(3, 0.5).round(4)
    array([0.5714, 0.2857, 0.1429])
    """
    if (p := float(amounts(popularity, "popularity"))) > 1:
        raise SolverError(f"popularity is {p:g}. Use a number from 0 to 1.")
    weights = (1 - p) ** np.arange(int(counts(channels, "channels", 1, MAX_CHANNELS)))
    return weights / weights.sum()


@dataclass(frozen=True)
class Problem:
    """A tree and its traffic. The package's docstring explains the fields."""

    parents: Ints
    erlangs: Floats
    capacities: Ints
    sizes: Ints
    background: Floats

    @classmethod
    def checked(
        cls,
        parents: ArrayLike,
        erlangs: ArrayLike,
        capacities: ArrayLike,
        sizes: ArrayLike,
        background: ArrayLike,
    ) -> "Problem":
        """Check a caller's arguments. One number for any of the last three serves for all."""
        offered = _traffic(erlangs, "erlangs")
        if offered.ndim != 2 or not offered.size:
            raise SolverError("erlangs must be a matrix with a row per link, a column per channel.")
        links, channels = offered.shape
        if channels > MAX_CHANNELS:
            raise TooLargeError(
                f"There are {channels:,} channels, and the limit is {MAX_CHANNELS}. "
                "Leave out the least popular ones."
            )
        above = np.asarray(parents, dtype=object)
        if above.shape != (links,) or any(p not in range(-1, j) for j, p in enumerate(above)):
            raise SolverError(
                f"parents must give, for each of the {links:,} rows of erlangs, the index of an "
                "earlier link, or −1 for a link that leaves the source."
            )
        return cls(
            above.astype(np.int64),
            offered,
            _one_each(counts(capacities, "capacities", 0, MAX_CAPACITY), links, "capacities"),
            _one_each(counts(sizes, "sizes", 1, MAX_CAPACITY), channels, "sizes", "channels"),
            _one_each(_traffic(background, "background"), links, "background"),
        )

    def through(self) -> Floats:
        """The traffic for each channel of all the viewers downstream of each link."""
        erlangs = self.erlangs.copy()
        for j in np.flatnonzero(self.parents >= 0)[::-1]:
            erlangs[self.parents[j]] += erlangs[j]
        return erlangs

    def along_routes(self, link_blocking: Floats) -> Floats:
        """The blocking from the source down to each link's lower end, were links independent."""
        blocking = link_blocking.copy()
        for j in np.flatnonzero(self.parents >= 0):
            blocking[j] += blocking[self.parents[j]] * (1 - link_blocking[j])
        return blocking

    def shares(self) -> Floats:
        """Each population's part of a channel's traffic. With none, the end nodes count alike."""
        ends = np.isin(np.arange(len(self.parents)), self.parents, invert=True)
        weights = np.where(self.erlangs.any(axis=0), self.erlangs, ends[:, None])
        return weights / weights.sum(axis=0)

    def channel_shares(self) -> Floats:
        """Each channel's part of the traffic. With none, the channels count alike."""
        weights = self.erlangs.sum(axis=0) if self.erlangs.any() else np.ones(len(self.sizes))
        return weights / weights.sum()

    def solution(
        self,
        blocking: Floats,
        link_blocking: Floats,
        carried: Floats,
        converged: bool = True,
        iterations: int = 1,
    ) -> Solution:
        """The result, with its means. Rounding must not take a probability above 1."""
        blocking = np.minimum(blocking, 1)
        by_channel = np.minimum((blocking * self.shares()).sum(axis=0), 1)
        return Solution(
            total=min(float(by_channel @ self.channel_shares()), 1.0),
            class_blocking=by_channel,
            blocking=blocking,
            link_blocking=np.minimum(link_blocking, 1),
            carried=carried,
            converged=converged,
            iterations=iterations,
        )

    def folded(self) -> tuple["Problem", Ints, Ints]:
        """The tree with sibling subtrees that are alike folded into one, to be solved once.

        Also returns the siblings that each of its links stands for, and where each link of the
        whole tree is found in it.
        """
        links = len(self.parents)
        children: list[list[int]] = [[] for _ in range(links + 1)]  # the last are the source's
        for j, parent in enumerate(self.parents):
            children[parent].append(j)
        shapes, known = [0] * links, dict[tuple, int]()
        for j in reversed(range(links)):
            below = tuple(sorted(shapes[k] for k in children[j]))
            key = (self.capacities[j], self.background[j], self.erlangs[j].tobytes(), below)
            shapes[j] = known.setdefault(key, len(known))

        places, taken = np.full(links + 1, -1), dict[tuple[int, int], int]()
        for j, parent in enumerate(self.parents):
            places[j] = taken.setdefault((places[parent], shapes[j]), len(taken))
        kept = np.unique(places[:-1], return_index=True)[1]
        siblings = Counter(zip(self.parents.tolist(), shapes, strict=True))
        copies = np.array([siblings[self.parents[j], shapes[j]] for j in kept])
        tree = Problem(
            places[self.parents[kept]],
            self.erlangs[kept],
            self.capacities[kept],
            self.sizes,
            self.background[kept],
        )
        return tree, copies, places[:-1]


def _traffic(values: ArrayLike, name: str) -> Floats:
    erlangs = amounts(values, name)
    if (erlangs > _MAX_ERLANGS).any():
        raise SolverError(f"{name} must be at most {_MAX_ERLANGS:g}, but one is {erlangs.max():g}.")
    return erlangs


def _one_each(values: np.ndarray, count: int, name: str, things: str = "links") -> np.ndarray:
    if values.shape not in ((), (count,)):
        raise SolverError(f"{name} must be one number, or one for each of the {count:,} {things}.")
    return np.full(count, values)
