"""Several links' free circuits side by side in one integer, so that one subtraction serves all.

Each link has a field of bits, topped by a guard bit that is set. Taking more circuits than are free
borrows that bit, so a call fits exactly if every guard survives the subtraction.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from solvers._arrays import Ints
from solvers._compiled import hot

_WORD_BITS = 63


class Packing(NamedTuple):
    """Route r takes `needs[e]` from the word `words[e]`, for e from `starts[r]` to the next."""

    starts: np.ndarray
    words: np.ndarray
    needs: Ints
    guards: int
    field_bits: int
    fields: int
    """The links in a word."""
    empty: Ints
    """The words of a network that carries no call."""


def pack(circuits: csc_array, capacities: Ints) -> Packing:
    """Pack Kelly's A and C."""
    field_bits = int(max(capacities.max(), circuits.data.max(initial=1))).bit_length() + 1
    fields, links = _WORD_BITS // field_bits, np.arange(len(capacities))
    into_words = csc_array((1 << field_bits * (links % fields), (links // fields, links)))
    needs = into_words @ circuits.astype(np.int64)
    starts, words, amounts = needs.indptr, needs.indices, needs.data
    count, routes = needs.shape
    if count * routes <= 3 * needs.nnz:
        # Loops of one length are quicker than shorter ones whose end the processor cannot foresee.
        starts, words = np.arange(routes + 1) * count, np.tile(np.arange(count), routes)
        amounts = needs.toarray().T.ravel()
    guards = sum(1 << (field_bits * field - 1) for field in range(1, fields + 1))
    indices = starts.astype(np.uint32), words.astype(np.uint32)
    return Packing(*indices, amounts, guards, field_bits, fields, into_words @ capacities + guards)


@hot
def admit(packing: Packing, free: Ints, route: int) -> bool:
    """Take a call's circuits if they are all free."""
    entries = range(packing.starts[np.uint32(route)], packing.starts[np.uint32(route + 1)])
    guards = packing.guards
    for e in entries:
        guards &= free[packing.words[e]] - packing.needs[e]
    fits = guards == packing.guards
    for e in entries:
        free[packing.words[e]] -= packing.needs[e] * fits
    return fits


@hot
def release(packing: Packing, free: Ints, route: int) -> None:
    """Give a call's circuits back."""
    for e in range(packing.starts[np.uint32(route)], packing.starts[np.uint32(route + 1)]):
        free[packing.words[e]] += packing.needs[e]


@hot
def free_circuits(packing: Packing, free: Ints, link: int) -> int:
    """One link's field."""
    word, field = divmod(np.uint32(link), np.uint32(packing.fields))
    return (free[word] >> (packing.field_bits * np.int64(field))) & (
        (1 << (packing.field_bits - 1)) - 1
    )
