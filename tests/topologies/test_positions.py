import numpy as np
import pytest
from scipy.spatial.distance import pdist

from topologies import Link, Network, Node, builtin
from topologies._positions import positions, project


def network(pairs, **places):
    names = dict.fromkeys([*places, *"".join(pairs.split())])
    nodes = tuple(Node(name, *places.get(name, ())) for name in names)
    return Network(nodes, tuple(Link(*pair) for pair in pairs.split()))


def lengths(network):
    points = dict(zip(network.names, positions(network), strict=True))
    return np.array([np.hypot(*(points[link.a] - points[link.b])) for link in network.links])


@pytest.mark.parametrize("name", ["link", "line-7", "ring-9", "grid-2", "grid-5"])
def test_shapes_have_links_of_one_length(name):
    assert lengths(builtin(name)) == pytest.approx(1)
    assert pdist(positions(builtin(name))).min() == pytest.approx(1)


def test_a_path_is_straight_and_a_mesh_is_round():
    assert np.ptp(positions(network("CA BD AB"))[:, 1]) == 0
    points = positions(builtin("mesh-6"))
    assert np.hypot(*(points - points.mean(axis=0)).T) == pytest.approx(1)


def test_other_networks_and_their_parts_keep_their_nodes_apart():
    tangle = network("AB AC AD AE BC EF EG XY YZ ZX", Q=())
    assert pdist(positions(tangle)).min() > 0.6
    assert lengths(tangle).max() < 1.5


def test_places_are_projected_and_the_date_line_does_not_tear_a_network():
    europe = network("AB", A=(10, 50), B=(20, 70))
    assert positions(europe) == pytest.approx(np.array([[5, 50], [10, 70]]))
    assert project(europe, [-10], [40])[0] == pytest.approx(-5)
    assert lengths(network("AB", A=(175, 0), B=(-175, 0))) == pytest.approx(10)


def test_nodes_without_a_place_go_near_their_neighbours_and_none_hides_another():
    partly = network("AM MB BL BK BC XY", A=(0, 0), B=(10, 0), C=(10, 0))
    points = dict(zip(partly.names, positions(partly), strict=True))
    assert np.hypot(*(points["M"] - (5, 0))) < 1
    assert np.hypot(*(points["L"] - points["B"])) < 2
    assert pdist(positions(partly)).min() > 0.1
