"""Burst switching: the JET chain beside a sparse solver, Engset beside a peer, and simulation."""

import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from benchmarks._measure import Figure, best_seconds, peak_megabytes, peer
from solvers import burst, link

_RHO = 0.97 / 1.03  # load 0.97, with two sources to a channel


def _sparse_jet(rho: float, channels: int, sources: int) -> float:
    """Blocking from the paper's equations 2 to 7, with every state in one sparse matrix."""
    levels = sources - channels + 1
    state = np.arange((channels + 1) * levels)
    i, j = np.divmod(state, levels)
    starts = (sources - i - j) * rho
    rates = np.concatenate([starts, i, j])
    origins = np.tile(state, 3)
    targets = np.concatenate([state + np.where(i < channels, levels, 1), state - levels, state - 1])
    moves = rates > 0
    flow = sparse.csc_array((rates[moves], (targets[moves], origins[moves])))
    balance = (flow - sparse.diags_array(starts + i + j)).tocsc()
    # Fixing one likely state keeps the matrix sparse, which a row of ones would not.
    pinned = min(channels, int(sources * rho / (1 + rho))) * levels
    rest = state != pinned
    weights = np.ones(len(state))
    weights[rest] = spsolve(
        balance[rest][:, rest], -balance[:, [pinned]].toarray()[rest], permc_spec="MMD_AT_PLUS_A"
    )
    return 1 - (i @ weights) / (starts @ weights)


def _chain() -> Iterator[Figure]:
    usual, tenfold = (partial(burst.jet, _RHO, k, 2 * k) for k in (1000, 10_000))
    started = time.perf_counter()
    theirs = _sparse_jet(_RHO, 1000, 2000)
    sparse_seconds = time.perf_counter() - started
    what = "JET, K = 1,000 and M = 2,000"
    yield Figure(what, best_seconds(usual), "s", "scipy's spsolve", sparse_seconds, "50 ms")
    yield Figure(what, peak_megabytes(usual), "MB", target="50 MB")
    yield Figure("JET, relative difference from spsolve", abs(usual().blocking / theirs - 1), "")
    for unit, meter in (("s", best_seconds), ("MB", peak_megabytes)):
        yield Figure(
            "JET, K = 10,000 and M = 20,000", meter(tenfold), unit, "a tenth", meter(usual)
        )
    efficiency = partial(burst.efficiency, burst.jet, 0.001, 1000, 2000)
    yield Figure("Efficiency under JET, K = 1,000 and M = 2,000", best_seconds(efficiency), "s")


def _engset() -> Iterator[Figure]:
    """The peer is given the offered traffic, not ρ, so it iterates where we do not."""
    fast_engset = peer("fast_engset")
    for channels, sources in (30, 60), (1000, 2000):
        what = f"Engset, K = {channels:,} and M = {sources:,}"
        ours = partial(link.engset, _RHO, channels, sources)
        if fast_engset is None:
            yield Figure(what, best_seconds(ours), "s", "fast-engset is not installed")
            continue
        traffic = sources * _RHO / (1 + _RHO * (1 - ours()))
        theirs = partial(fast_engset.blocking_prob, channels, sources, traffic)
        yield Figure(what, best_seconds(ours), "s", "fast-engset", best_seconds(theirs))
        yield Figure(f"{what}, relative difference", abs(ours() / theirs().value - 1), "")


def _bursts_a_second(channels: int, threads: int | None = 1) -> float:
    simulation = burst.simulate(_RHO, channels, 2 * channels, calls=1_000_000)
    return simulation.cost / best_seconds(partial(simulation.run, threads))


def measure() -> Iterator[Figure]:
    yield from _chain()
    yield from _engset()
    one_core = _bursts_a_second(30)
    yield Figure("Simulation, K = 30 and M = 60, one core", one_core, "calls/s")
    for what, speed in (
        ("K = 30 and M = 60, all cores", _bursts_a_second(30, None)),
        ("K = 300 and M = 600, one core", _bursts_a_second(300)),
    ):
        yield Figure(f"Simulation, {what}", speed, "calls/s", "K = 30, one core", one_core)
