from itertools import product

import numpy as np
import pytest

from topologies import NetworkError
from topologies._clos import ClosFabric


@pytest.mark.parametrize("v", [1, 2, 5, 16])
def test_every_switch_is_wired_to_every_node_of_the_next_column(v):
    fabric = ClosFabric(v)
    assert len(fabric.ends) == 4 * v * v
    for column, a, b in product((1, 2, 3), range(v), range(v)):
        expected = [fabric.node(column - 1, a), fabric.node(column, b)]
        assert fabric.ends[fabric.link(column, a, b)].tolist() == expected


@pytest.mark.parametrize("v", [1, 3, 16])
def test_each_input_leads_to_the_nearest_switch(v):
    fabric = ClosFabric(v)
    for switch, entry in product(range(v), range(v)):
        start, end = fabric.ends[fabric.link(0, switch, entry)]
        distances = np.hypot(*(fabric.points[: 4 * v] - fabric.points[start]).T)
        assert end == fabric.node(0, switch) == distances.argmin()


def test_no_two_points_coincide_and_links_run_to_the_right():
    fabric = ClosFabric(16)
    assert len(np.unique(fabric.points, axis=0)) == 4 * 16 + 16 * 16
    assert (np.diff(fabric.points[fabric.ends, 0]) > 0).all()


@pytest.mark.parametrize("switches", [0, -1, 2.5, "4"])
def test_a_fabric_needs_a_whole_number_of_switches(switches):
    with pytest.raises(NetworkError, match="switches is"):
        ClosFabric(switches)
