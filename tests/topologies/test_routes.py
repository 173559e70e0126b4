import networkx as nx
import numpy as np
import pytest

from topologies import NetworkError, builtin, network_from_dict, shortest_routes
from topologies._routes import nodes_along


def all_routes(network, **options):
    pairs = np.nonzero(~np.eye(len(network.nodes), dtype=bool))
    return zip(*pairs, strict=True), shortest_routes(network, *pairs, **options)


@pytest.mark.parametrize(
    ("name", "nodes", "links"),
    [
        ("nsfnet", 13, 15),
        ("nsfnet-14", 14, 21),
        ("internet2", 56, 61),
        ("link", 2, 1),
        ("line-4", 4, 3),
        ("ring-30", 30, 30),
        ("mesh-5", 5, 10),
        ("grid-3", 9, 12),
    ],
)
def test_routes_are_as_short_as_networkx_finds(name, nodes, links):
    network = builtin(name)
    graph, (pairs, routes) = network.to_networkx(), all_routes(network)
    assert (len(network.nodes), len(network.links)) == (nodes, links)
    for r, (a, b) in enumerate(pairs):
        path = nodes_along(network, network.names[a], routes[r])
        assert nx.is_path(graph, path)
        assert path[-1] == network.names[b]
        assert len(path) - 1 == nx.shortest_path_length(graph, path[0], path[-1])


def test_the_seed_breaks_ties():
    links = [all_routes(builtin("grid-4"), seed=seed)[1].links.tolist() for seed in (1, 1, 2)]
    assert links[0] == links[1] != links[2]


def test_a_failure_moves_only_the_routes_that_used_the_link():
    network = builtin("grid-4")
    before, after = all_routes(network)[1], all_routes(network, failed=[4])[1]
    assert 4 not in after.links
    for r in range(len(before)):
        assert 4 in before[r] or before[r].tolist() == after[r].tolist()


def test_a_pair_that_is_cut_off_has_an_empty_route():
    assert shortest_routes(builtin("line-3"), [0, 1], [2, 2], failed=[0]).hops.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("links", "cause"),
    [
        ([], "no links"),
        ([{"a": "A", "b": "A"}], "itself"),
        ([{"a": "A", "b": "B"}, {"a": "B", "b": "A"}], "two links"),
        ([{"a": "A"}], "link 1 has no 'b'"),
        ([{"a": "A", "b": "B", "capcity": 1}], "Did you mean 'capacity'"),
        ([{"a": "A", "b": "B", "capacity": -1}], "capacity is -1"),
    ],
)
def test_a_faulty_network_is_refused_with_its_cause(links, cause):
    with pytest.raises(NetworkError, match=cause):
        network_from_dict({"links": links})
