"""The OR-convolution, and its transpose.

A link's state is the set of channels that are on, written as the bits of an index. A function of
the state is an array of 2^I logarithms, since heavy traffic gives weights of any magnitude.
"""

from collections.abc import Sequence

import numpy as np

from solvers._arrays import Floats, Ints
from solvers._compiled import compiled, hot
from solvers._errors import TooLargeError

# A subtraction may leave a result this many times smaller than its terms: 8 of 16 digits stay.
_MAX_CANCELLATION = 1e8
_PLANNED_CANCELLATION = 1e6
_MAX_PAIRS = 10**9

Factor = tuple[Floats, int]
"""The weights of a branch's states, and the number of such branches."""


class Transforms:
    """Convolutions through subset sums. Weights that are 1e-300 of the largest are dropped."""

    def __init__(self, sizes: Ints) -> None:
        self.sizes = sizes
        self.units = subset_totals(sizes)

    def convolve(self, f: Floats, g: Floats, capacity: int) -> Floats:
        """h(y) = Σ f(x) g(z) over x OR z = y, for the states y that fit the capacity.

        Summed over subsets, h is the product of f and g: O(I 2^I). But undoing those sums
        subtracts, which costs a factor of 1/p in accuracy for a channel that is on with chance
        p. So only the first, most popular channels are summed, as many as leave every state its
        digits. The others take three products each in place of two, and no subtraction.
        """
        first, second, fits = np.exp(f - f.max()), np.exp(g - g.max()), self.units <= capacity
        singles = 1 << np.arange(len(self.sizes) - 2)
        with np.errstate(invalid="ignore"):
            log_odds = np.logaddexp(f[singles] - f[0], g[singles] - g[0])
            cost = np.where(np.isfinite(log_odds), np.logaddexp(0, -log_odds), 0)
        summed = int(np.searchsorted(cost.cumsum(), np.log(_PLANNED_CANCELLATION)))
        possible = None
        while True:
            terms = _multiply(
                _subset_sums(first.copy(), summed),
                _subset_sums(second.copy(), summed),
                summed,
                self.sizes,
                capacity,
            )
            result = _subset_sums(terms.copy(), summed, sign=-1.0)
            doubtful = fits & (result * _MAX_CANCELLATION < terms)
            if doubtful.any():  # most often, these are states that cannot occur at all
                possible = self._possible(first, second) if possible is None else possible
                if (doubtful & possible).any():
                    summed = summed * 2 // 3
                    continue
            return _logarithm(np.where(fits & ~doubtful, result, 0)) + (f.max() + g.max())

    def correlate(self, outside: Floats, factors: Sequence[Factor], capacity: int) -> Floats:
        """m'(y) = Σ_z g(z) m(y OR z), up to a factor, where g is the convolution of `factors`.

        m never rises as channels are added, so no term is larger than the result, and all the
        channels can be summed.
        """
        bits = len(self.sizes)
        product = _subset_sums(np.exp(outside - outside.max()), bits, sign=-1.0, supersets=True)
        for weights, copies in factors:
            sums = _subset_sums(np.exp(weights - weights.max()), bits)
            product *= (sums / sums[-1]) ** copies
        return _logarithm(np.maximum(_subset_sums(product, bits, supersets=True), 0))

    def power(self, weights: Floats, copies: int, capacity: int) -> Floats:
        """Convolve so many copies of `weights`, by repeated squaring."""
        if copies == 1:
            return weights
        half = self.power(weights, copies // 2, capacity)
        even = self.convolve(half, half, capacity)
        return self.convolve(even, weights, capacity) if copies % 2 else even

    def _possible(self, first: Floats, second: Floats) -> np.ndarray:
        """Which states some pair gives. Counts of pairs are whole numbers, and lose no digits."""
        bits = len(self.sizes)
        pairs = _subset_sums(np.sign(first), bits) * _subset_sums(np.sign(second), bits)
        return _subset_sums(pairs, bits, sign=-1.0) > 0


class Pairs(Transforms):
    """The same convolutions pair by pair, in logarithms: O(4^I), but nothing underflows."""

    def __init__(self, sizes: Ints) -> None:
        super().__init__(sizes)
        self._pairs_left = _MAX_PAIRS

    def convolve(self, f: Floats, g: Floats, capacity: int) -> Floats:
        result = _pairwise(f, g, *self._states(f, g), transposed=False)
        return np.where(self.units <= capacity, result, -np.inf)

    def correlate(self, outside: Floats, factors: Sequence[Factor], capacity: int) -> Floats:
        for weights, copies in factors:
            g = self.power(weights, copies, capacity)
            outside = _pairwise(outside, g, *self._states(outside, g), transposed=True)
        return outside

    def _states(self, f: Floats, g: Floats) -> tuple[Ints, Ints]:
        first, second = np.flatnonzero(np.isfinite(f)), np.flatnonzero(np.isfinite(g))
        self._pairs_left -= len(first) * len(second)
        if self._pairs_left < 0:
            raise TooLargeError(
                f"Under an overload this heavy, exact cannot manage {len(self.sizes)} channels on "
                "this tree. Lower the traffic or the channels, or use rla or simulation."
            )
        return first, second


@compiled
def subset_totals(values: np.ndarray) -> np.ndarray:
    """For each state, the sum of `values` over the channels that are on."""
    totals = np.zeros(1 << len(values), dtype=values.dtype)
    for i, value in enumerate(values):
        totals[1 << i : 2 << i] = totals[: 1 << i] + value
    return totals


def _logarithm(values: Floats) -> Floats:
    return np.log(values, out=np.full_like(values, -np.inf), where=values > 0)


def _subset_sums(values: Floats, bits: int, sign: float = 1.0, supersets: bool = False) -> Floats:
    """Sum over subsets or supersets of the first `bits` channels, in place. Sign −1 undoes it."""
    _butterflies(values, bits, sign, supersets)
    return values


@hot
def _butterflies(values: Floats, bits: int, sign: float, supersets: bool) -> None:
    for bit in range(bits):
        step = np.uint64(1 << bit)  # unsigned indices cannot wrap round, so the loop vectorises
        for start in range(0, len(values), 2 << bit):
            off = np.uint64(start)
            source, target = (off + step, off) if supersets else (off, off + step)
            for k in range(step):
                values[target + k] += sign * values[source + k]


@compiled
def _multiply(f: Floats, g: Floats, summed: int, sizes: Ints, capacity: int) -> Floats:
    """Multiply pointwise in the first `summed` channels, and OR-convolve in the others.

    Split by the last channel, h₀ = f₀ ⊗ g₀ and h₁ = f₀ ⊗ g₁ + f₁ ⊗ (g₀ + g₁). The recursion keeps
    its own stack, and skips what cannot fit.
    """
    states, lanes = len(f), np.uint64(1 << summed)
    h = np.zeros(states)
    g = np.concatenate((g, np.empty(states)))  # with space for one g₀ + g₁ at each depth
    stack = np.empty((2 * len(sizes), 6), dtype=np.int64)
    stack[0], waiting = (len(sizes), 0, 0, 0, capacity, 0), 1
    while waiting:
        waiting -= 1
        bits, y, x = stack[waiting, 0], stack[waiting, 1], stack[waiting, 2]
        z, room = stack[waiting, 3], stack[waiting, 4]
        if stack[waiting, 5]:
            _add(g, np.uint64(states + (1 << bits)), np.uint64(z), np.uint64(1 << bits))
            z = states + (1 << bits)
        while bits > summed + 2:
            bits -= 1
            half, left = 1 << bits, room - sizes[bits]
            if left >= 0:
                stack[waiting] = bits, y + half, x, z + half, left, 0
                stack[waiting + 1] = bits, y + half, x + half, z, left, 1
                waiting += 2
        _two_channels(h, f, g, np.uint64(y), np.uint64(x), np.uint64(z), lanes)
    return h


@hot
def _add(g: Floats, target: np.uint64, source: np.uint64, length: np.uint64) -> None:
    for k in range(length):
        g[target + k] = g[source + k] + g[source + length + k]


@hot
def _two_channels(
    h: Floats, f: Floats, g: Floats, y: np.uint64, x: np.uint64, z: np.uint64, one: np.uint64
) -> None:
    """The recursion's last two steps, written out. The four states lie `one` apart."""
    two, three = one + one, one + one + one
    for k in range(one):
        f0, f1, f2, f3 = f[x + k], f[x + one + k], f[x + two + k], f[x + three + k]
        g0, g1, g2, g3 = g[z + k], g[z + one + k], g[z + two + k], g[z + three + k]
        h[y + k] += f0 * g0
        h[y + one + k] += f0 * g1 + f1 * (g0 + g1)
        h[y + two + k] += f0 * g2 + f2 * (g0 + g2)
        h[y + three + k] += f0 * g3 + f1 * (g2 + g3) + f2 * (g1 + g3) + f3 * (g0 + g1 + g2 + g3)


@compiled
def _pairwise(f: Floats, g: Floats, first: Ints, second: Ints, transposed: bool) -> Floats:
    result = np.full(len(f), -np.inf)
    for x in first:
        for z in second:
            source, target = (x | z, x) if transposed else (x, x | z)
            term = f[source] + g[z]
            if term > result[target] - 50:  # a smaller one would change no digit
                result[target] = np.logaddexp(result[target], term)
    return result
