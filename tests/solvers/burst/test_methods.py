import math
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq

from solvers import SolverError, link
from solvers.burst import Loss, efficiency, engset, erlang, jet, segmentation

METHODS = [erlang, engset, jet, segmentation]
each_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    ("switch", "expected"),
    [
        ((10_000, 120, 121), [0.07422177111, 0.9880723057, 0.008264452865, 0.008165886824]),
        ((4, 3, 6), [0.5155515775, 0.7795371498, 0.4546364219, 0.37888]),
        ((0.05, 64, 128), [3.082180202e-42, 1.322317053e-49, 1.321191761e-49, 2.242849579e-51]),
    ],
)
def test_known_values(switch, expected):
    found = [method(*switch).blocking for method in METHODS]
    assert found == pytest.approx(expected, rel=1e-9, abs=0)


@pytest.mark.parametrize("rho", [1e-7, 0.02, 1, 10_000])
@pytest.mark.parametrize(("K", "M"), [(1, 2), (30, 33), (40, 300)])
def test_segmentation_against_exact_fractions(rho, K, M):
    p = Fraction(rho) / (1 + Fraction(rho))
    excess = sum((n - K) * math.comb(M, n) * p**n * (1 - p) ** (M - n) for n in range(K, M + 1))
    expected = float(excess / (M * p))
    assert segmentation(rho, K, M).blocking == pytest.approx(expected, rel=1e-12, abs=0)


def test_engset_carries_the_mean_of_its_own_distribution():
    weights = [math.comb(6, n) * 4**n for n in range(4)]
    mean = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
    assert engset(4, 3, 6).utilisation == pytest.approx(mean / 3)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.floats(-300, 100) | st.floats(-3, 4), st.integers(1, 400), st.integers(1, 800))
def test_methods_are_ordered_and_conserve_traffic(exponent, K, M):
    rho = 10**exponent
    losses = {method: method(rho, K, M) for method in METHODS}
    for method, loss in losses.items():
        assert 0 <= loss.blocking <= 1
        assert 0 <= loss.utilisation <= 1
        if method is not engset:
            carried = M * rho / (1 + rho) * (1 - loss.blocking)
            assert K * loss.utilisation == pytest.approx(carried, rel=1e-11, abs=0)
    poisson, retrying, whole, cut = (loss.blocking for loss in losses.values())
    assert cut <= whole * (1 + 1e-11) + 1e-300
    assert whole <= min(poisson, retrying) * (1 + 1e-11) + 1e-300
    assert retrying == pytest.approx(link.engset(rho, K, M), rel=1e-11, abs=1e-300)


@pytest.mark.parametrize("method", [engset, jet])
def test_many_sources_are_poisson(method):
    assert method(1e-5, 15, 10**6).blocking == pytest.approx(link.erlang_b(10, 15), rel=1e-3)


@pytest.mark.parametrize("method", [engset, jet, segmentation])
@pytest.mark.parametrize("channels", [8, 20])
def test_a_channel_for_every_source_loses_nothing(method, channels):
    assert method(3, channels, 8) == Loss(0, pytest.approx(6 / channels))


@each_method
def test_no_load_and_no_channels(method):
    assert method(0, 3, 6) == Loss(0, 0)
    assert method(1, 0, 6) == method(0, 0, 6) == Loss(1, 0)
    assert efficiency(method, 0.01, 0, 6) == 0


@each_method
def test_without_conversion_each_wavelength_stands_alone(method):
    assert method(0.5, 120, 240, wavelengths=40) == method(0.5, 3, 6)
    assert efficiency(method, 0.01, 120, 240, wavelengths=40) == efficiency(method, 0.01, 3, 6)


@each_method
@pytest.mark.parametrize("target", [1e-30, 1e-3, 0.05])
@pytest.mark.parametrize(("K", "M"), [(3, 6), (30, 33), (30, 1000)])
def test_efficiency_is_what_is_carried_at_the_target(method, target, K, M):
    log_rho = brentq(lambda x: method(math.exp(x), K, M).blocking - target, -60, 20, maxiter=500)
    expected = method(math.exp(log_rho), K, M).utilisation
    assert efficiency(method, target, K, M) == pytest.approx(expected, rel=1e-8, abs=0)


def test_efficiency_where_the_target_is_never_reached():
    assert efficiency(jet, 0.001, 30, 30) == pytest.approx(1)
    assert efficiency(jet, 0.001, 30, 15) == pytest.approx(0.5)
    assert efficiency(segmentation, 0.2, 30, 33) == pytest.approx(1)


@each_method
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"rho": -1}, "rho"),
        ({"rho": 1e200}, "rho"),
        ({"channels": 2.5}, "channels"),
        ({"sources": 0}, "sources"),
        ({"sources": 10**7}, "1,000,000"),
        ({"wavelengths": 2}, "multiple"),
    ],
)
def test_bad_input_is_refused(method, change, words):
    with pytest.raises(SolverError, match=words):
        method(**{"rho": 1, "channels": 3, "sources": 6} | change)


@pytest.mark.parametrize("target", [0, 1, math.nan])
def test_a_target_is_a_share(target):
    with pytest.raises(SolverError, match="target"):
        efficiency(jet, target, 3, 6)
