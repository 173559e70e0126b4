"""What multicast saves: the same tree, with a stream for each viewer."""

import numpy as np
from numpy.typing import ArrayLike

from solvers.multicast._problem import Problem, Solution


def unicast(
    parents: ArrayLike,
    erlangs: ArrayLike,
    capacities: ArrayLike,
    sizes: ArrayLike = 1,
    background: ArrayLike = 0,
) -> Solution:
    """Blocking if viewers shared nothing, by fixed routing's `knapsack` approximation.

    Each viewer is a call that holds its channel's units on every link up to the source.

    >>> print(f"{unicast([-1], [[6, 4]], 15).total:.6f}")  # Erlang B
    0.036497
    """
    from scipy.sparse import csc_array  # slow to load, and the other methods do without it

    from solvers.fixed import knapsack

    tree = Problem.checked(parents, erlangs, capacities, sizes, background)
    links = len(tree.parents)
    kinds, kind_of = np.unique(tree.sizes, return_inverse=True)
    by_kind = tree.erlangs @ (kind_of[:, None] == np.arange(len(kinds)))
    routes: list[list[int]] = []
    for j, parent in enumerate(tree.parents):
        routes.append([*routes[parent], j] if parent >= 0 else [j])

    calls = [(routes[j], kinds[k], by_kind[j, k]) for j, k in np.argwhere(by_kind)]
    calls += [([j], 1, amount) for j, amount in enumerate(tree.background)]
    paths, held, offered = zip(*calls, strict=True)
    hops = [len(path) for path in paths]
    entries = np.repeat(held, hops), np.concatenate(paths), np.cumsum([0, *hops])
    circuits = csc_array(entries, shape=(links, len(calls)))
    found = knapsack(circuits, offered, tree.capacities, sizes=kinds)
    lost = found.link_blocking[:, kind_of]
    return tree.solution(
        tree.along_routes(lost), lost, found.carried, found.converged, found.iterations
    )
