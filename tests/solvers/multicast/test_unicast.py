import numpy as np
from numpy.testing import assert_allclose

from solvers.link import kaufman_roberts
from solvers.multicast import exact, unicast


def test_one_finite_link_is_kaufman_roberts():
    erlangs = [[0, 0, 0], [1, 0.5, 0.25], [2, 0, 1]]
    result = unicast([-1, 0, 0], erlangs, [9, 999, 999], [1, 3, 1], [0.5, 0, 0])
    link = kaufman_roberts([4.75, 0.5], [1, 3], 9)
    assert_allclose(result.blocking, np.tile(link.blocking[[0, 1, 0]], (3, 1)))


def test_sharing_streams_loses_fewer_viewers(paper_tree):
    assert unicast(*paper_tree(2)).total > 10 * exact(*paper_tree(2)).total
