from itertools import product

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from solvers import SolverError, TooLargeError
from solvers.link import engset
from solvers.multicast import preferences, single_link


def enumerated(erlangs, capacity, sizes, background):
    """Channel and call blocking, from every state of the channels and the background."""
    channels = len(sizes)
    total, off, refused = 0, np.zeros(channels, object), np.zeros(channels, object)
    for state in product((0, 1), repeat=channels):
        odds = mpmath.fprod(mpmath.expm1(a) for a, on in zip(erlangs, state, strict=True) if on)
        free = capacity - int(np.dot(state, sizes))
        for calls in range(free + 1):
            weight = odds * mpmath.mpf(background) ** calls / mpmath.factorial(calls)
            total += weight
            for i in np.flatnonzero(np.equal(state, 0)):
                off[i] += weight
                refused[i] += weight * int(free - calls < sizes[i])
    return (refused / off).astype(float), (refused / total).astype(float)


@pytest.mark.parametrize("background", [0, 0.7, 1e5])
@pytest.mark.parametrize("scale", [0, 1e-12, 1, 40, 1e4])
def test_agrees_with_enumerating_every_state(scale, background):
    rng = np.random.default_rng(1)
    for channels in (1, 2, 3, 5, 6, 7):
        erlangs, sizes = scale * rng.exponential(size=channels), rng.integers(1, 5, channels)
        capacity = int(rng.integers(0, sizes.sum() + 2))
        link = single_link(erlangs, capacity, sizes, background)
        channel, call = enumerated(erlangs, capacity, sizes, background)
        assert_allclose(link.channel_blocking, channel, rtol=1e-9, atol=1e-190)
        assert_allclose(link.call_blocking, call, rtol=1e-9, atol=1e-190)


def test_call_blocking_follows_equation_2():
    erlangs = 5 * preferences(8, 0.2)
    link, on = single_link(erlangs, 4), -np.expm1(-erlangs)
    expected = (1 - on) * link.channel_blocking / (1 - on * link.channel_blocking)
    assert_allclose(link.call_blocking, expected)
    assert_allclose(link.time_blocking[[0, 7]], [0.07739938466, 0.2662226062], rtol=1e-8)


@pytest.mark.parametrize("erlangs", [0.2, 0.7, 10, 100])
def test_equal_channels_are_an_engset_system(erlangs):
    link = single_link(np.full(500, erlangs), 250)
    assert_allclose(link.channel_blocking, engset(np.expm1(erlangs), 250, 500), rtol=1e-9)


def test_preferences_at_both_ends():
    assert preferences(4, 0).tolist() == [0.25] * 4
    assert preferences(3, 1).tolist() == [1, 0, 0]
    with pytest.raises(SolverError, match="popularity"):
        preferences(3, 1.5)


def test_limits():
    with pytest.raises(TooLargeError, match="501 channels"):
        single_link(np.ones(501), 10)
    with pytest.raises(TooLargeError, match="larger unit"):
        single_link([1, 1], 10**6, 10**6)
