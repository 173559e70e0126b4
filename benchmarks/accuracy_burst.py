"""Erlang and Engset against the exact JET chain, and the chain against other distributions."""

from collections.abc import Iterator
from itertools import product

from benchmarks._measure import Errors
from solvers import burst

_CHANNELS = (3, 10, 30, 100, 300)
_SOURCES_A_CHANNEL = {"M/K 1.1 to 2": (1.1, 1.5, 2), "M/K 10 to 100": (10, 30, 100)}
_LOADS = {"load 0.3 to 0.7": (0.3, 0.5, 0.7), "load 0.85 to 1.05": (0.85, 0.95, 1.05)}
_RAREST = 1e-9  # below this, nobody needs a relative error
_SIMULATED = [*product((0.3, 1, 4), [3], [6]), (6, 30, 33), (20, 30, 33), (0.1, 30, 300)]


def _grid(ratios: tuple[float, ...], loads: tuple[float, ...]) -> Iterator[tuple[float, int, int]]:
    for channels, ratio, load in product(_CHANNELS, ratios, loads):
        sources = max(round(ratio * channels), channels + 1)
        switch = load * channels / (sources - load * channels), channels, sources
        if burst.jet(*switch).blocking >= _RAREST:
            yield switch


def measure() -> Iterator[Errors]:
    for method, size, load in product((burst.erlang, burst.engset), _SOURCES_A_CHANNEL, _LOADS):
        grid = _grid(_SOURCES_A_CHANNEL[size], _LOADS[load])
        errors = [method(*switch).blocking / burst.jet(*switch).blocking - 1 for switch in grid]
        yield Errors(method.__name__.title(), f"{size}, {load}", "the JET chain", errors)
    for distribution in "exponential", "lognormal", "gaussian", "deterministic":
        for label, method in ("JET", burst.jet), ("Segmentation", burst.segmentation):
            errors = []
            for switch in _SIMULATED:
                cut = method is burst.segmentation
                simulation = burst.simulate(*switch, segmentation=cut, distribution=distribution)
                errors.append(method(*switch).blocking / float(simulation.run()["total"].value) - 1)
            yield Errors(label, f"{distribution} periods", "simulation", errors)
