import networkx as nx
import pytest

from topologies import NetworkError, builtin, network_from_dict
from topologies._trees import balanced_tree, paper_tree, shortest_path_tree, tree_positions


def network(*pairs, lone=()):
    links = [{"a": a, "b": b} for a, b in pairs]
    return network_from_dict({"links": links, "nodes": [{"name": name} for name in lone]})


def test_the_papers_tree_has_three_long_routes_and_two_short():
    tree = shortest_path_tree(paper_tree(), "source")
    assert [len(tree.route(name)) for name in tree.populations] == [3, 3, 3, 2, 2]
    assert [tree.nodes[j] for j in tree.route("far 2")] == ["hub", "middle", "far 2"]
    assert not tree.has_cycles


@pytest.mark.parametrize(("depth", "fan_out"), [(0, 5), (1, 12), (3, 2), (4, 1)])
def test_balanced_trees(depth, fan_out):
    tree = shortest_path_tree(balanced_tree(depth, fan_out), "source")
    assert [len(tree.route(name)) for name in tree.populations] == [depth + 1] * fan_out**depth


def test_a_balanced_tree_has_a_limit():
    with pytest.raises(NetworkError, match="depth is 10 and fan_out is 9"):
        balanced_tree(10, 9)


@pytest.mark.parametrize("name", ["nsfnet", "internet2", "grid-4", "mesh-4"])
def test_routes_are_shortest_paths_from_any_source(name):
    graph = builtin(name)
    for source in graph.names:
        tree = shortest_path_tree(graph, source)
        hops = nx.shortest_path_length(graph.to_networkx(), source)
        assert {node: len(tree.route(node)) for node in graph.names} == hops
        for node, parent, link in zip(tree.nodes, tree.parents, tree.links, strict=True):
            assert graph.link_index(node, (*tree.nodes, source)[parent]) == link
        assert tree.has_cycles


def test_a_failure_reroutes_viewers_but_does_not_move_them():
    ring = builtin("ring-5")
    tree = shortest_path_tree(ring, "A", frozenset({ring.link_index("B", "C")}))
    assert tree.populations == ("C", "D")
    assert tree.nodes == ("E", "D", "C")


def test_end_nodes_out_of_reach_are_populations_that_are_cut_off():
    tree = shortest_path_tree(network("ab", "cd", "de", lone="z"), "a")
    assert set(tree.populations) == set("bcez")
    assert (tree.nodes, tree.left_out, tree.route("e")) == (("b",), ("d",), [])


def test_a_source_needs_someone_to_serve():
    with pytest.raises(NetworkError, match="another source"):
        shortest_path_tree(network("ab", "bc", "ca", lone="z"), "z")
    with pytest.raises(NetworkError, match="Did you mean 'source'"):
        shortest_path_tree(paper_tree(), "sorce")


@pytest.mark.parametrize("failed", [(), (0,), (1,)])
def test_every_node_has_a_place_of_its_own_to_the_right_of_its_parent(failed):
    tree = shortest_path_tree(paper_tree(), "source", frozenset(failed))
    places = tree_positions(tree)
    assert len({tuple(place) for place in places.values()}) == len(places)
    assert places.keys() == {"source", *tree.nodes}
    assert all(places[node][0] == len(tree.route(node)) for node in tree.nodes)
