import io
import json
import zipfile
from contextlib import suppress

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from topologies import NetworkError
from topologies._readers import MAX_FILE_BYTES, decode_text, read_network, zoo_names, zoo_network

CLEAN = "a,b,capacity\nZürich,Genève,6\nGenève,São Paulo,1200\n"
LINKS = [("Zürich", "Genève", 6), ("Genève", "São Paulo", 1200)]

UNTIDY_GML = """Creator "someone"
graph [
  # no multigraph 1, though links repeat
  node [ id 0 label "Oslo" Longitude 10.7 Latitude 59.9 ]
  node [ id 1 label "Oslo" graphics [ x 1 y 2 ] ]
  node [ id 2 label "Troms&#248; [N]" Longitude 19 Latitude 69.6 ]
  node [ id 3 label "Alone" ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 0 ]
  edge [ source 1 target 2 capacity 5 ]
  edge [ source 1 target 2 capacity 7.000 ]
  edge [ source 2 target 2 ]
]"""


def links(network):
    return [(link.a, link.b, link.capacity) for link in network.links]


def workbook(**sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_give_the_same_text(encoding):
    assert decode_text(CLEAN.encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "a", "b"),
    [
        ("cp1252", "Århus", "Besançon"),
        ("cp1250", "Łódź", "Gdańsk"),
        ("cp1251", "Москва", "Казань"),
        ("cp932", "東京", "さっぽろ"),
        ("cp850", "Zürich", "Genève"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_told(encoding, a, b):
    network = read_network(f"from,to\n{a},{b}\n".encode(encoding), "links.csv")
    assert network.names == (a, b)
    assert "UTF-8" in network.notices[0]


@pytest.mark.parametrize(
    "text",
    [
        "Plan, May\r\nSource;Target;Capacity\r\nZürich;Genève;6\r\n;;\r\nGenève;São Paulo;1.200",
        "FROM\tTO\tCircuits\n Zürich \tGenève\t6,0\ngenève\tSão\xa0Paulo\t1 200\n",
        'sep=,\n,Node A,Node B,Trunks (n),Note\n,Zürich,Genève,6\n,Genève,São Paulo,"1,200",x',
        "capacity|to|from\r6|Genève|Zu\u0308rich\r1.2e3|São Paulo|Genève\r1206||Total\r",
        "Zürich,Genève,6\n# a remark\nGenève,São Paulo,1200\n",
        'Zürich Genève 6\nGenève "São Paulo" 1200\n',
        "a,b,capacity\nZürich,Genève,2\na,b,capacity\nGenève,Zürich,4\nGenève,São Paulo,1200\n",
    ],
)
def test_untidy_lists_equal_the_clean_one(text):
    assert links(read_network(text.encode(), "links.csv")) == LINKS


def test_nodes_named_a_and_b_are_no_header():
    assert len(read_network(b"A,B\nB,C\n", "x.csv").links) == 2
    assert len(read_network(b"A,B,3\nB,C,4\n", "x.csv").links) == 2
    assert links(read_network(b"A,B\nA,B\n", "x.csv")) == [("A", "B", None)]
    assert links(read_network(b"a,b\nA,B\n", "x.csv")) == [("A", "B", None)]


def test_a_workbook_is_read_from_the_sheet_with_the_links():
    data = workbook(
        Traffic=[("from", "to", "erlangs"), ("X", "Y", 1)],
        Links=[("Backbone",), (), ("From", "To", "Capacity"), *LINKS, (7, "=1+1", 3.0)],
    )
    network = read_network(data, "plan.xlsx")
    assert links(network) == [*LINKS, ("7", "=1+1", 3)]
    assert "'Links'" in network.notices[0]


def test_untidy_gml_is_tidied_and_each_change_is_told():
    network = read_network(UNTIDY_GML.encode(), "zoo.gml")
    assert network.names == ("Oslo", "Oslo (2)", "Tromsø [N]", "Alone")
    assert [link.circuits(100) for link in network.links] == [200, 12]
    assert (network.nodes[0].lon, network.nodes[0].lat) == (10.7, 59.9)
    told = " ".join(network.notices)
    for words in ("told apart", "Parallel", "to itself", "without a position", "2 parts"):
        assert words in told


@pytest.mark.parametrize(
    "write",
    [
        lambda graph: "\n".join(nx.generate_gml(graph)),
        lambda graph: "\n".join(nx.generate_graphml(graph)),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="edges")),
        lambda graph: json.dumps(nx.node_link_data(graph, edges="links")),
    ],
)
def test_what_networkx_writes_is_read_whatever_the_file_is_called(write):
    graph = nx.Graph()
    graph.add_node("Zürich", lon=8.5, lat=47.4)
    graph.add_weighted_edges_from(LINKS, weight="capacity")
    network = read_network(write(graph).encode("utf-16"), "upload")
    assert links(network) == LINKS
    assert network.nodes[0].lat == 47.4


def test_a_scenarios_own_network_is_read_back():
    for source in (UNTIDY_GML, CLEAN):
        network = read_network(source.encode(), "x")
        again = read_network(json.dumps(network.to_dict()).encode(), "x.json")
        assert (again.nodes, again.links) == (network.nodes, network.links)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", ["no table"]),
        (b"a,b,capacity\nX,Y,2.5", ["Line 2", "'2.5'", "whole"]),
        (b"a,b,capacity\nX,Y,-1", ["Line 2", "'-1'"]),
        (b"a,b,capacity\nX,Y,1.000", ["Line 2", "ambiguous"]),
        (b"a,b,capacity\n\nX,,1", ["Line 3", "two nodes"]),
        (b"a,b,capacity\nWashington, DC,Y,1", ["Line 2", "quotes"]),
        (b'a,b,capacity\nX,"Y,1\nY,Z,2\n', ["Line 2", "quotation mark"]),
        (b"a,b,capcity\nX,Y,1", ["'capcity'", "'capacity'"]),
        (b"b,capacity\nX,1", ["Line 1", "two ends"]),
        (CLEAN.encode() + b"Gen\xe8ve,Bern,1", ["Line 4", "UTF-8"]),
        (b"a,from,b\nX,Y,Z", ["'a'", "'from'"]),
        (b"left,right,size\nX,Y,1", ["Line 1", "source and target"]),
        (b"graph [\nnode [ id 0 ]\nedge [ source 0 target 9 ] ]", ["Line 3", "'9'"]),
        (b"graph [\nnode [ id 0 ", ["Line 2", "never closed"]),
        (b'<!DOCTYPE g [<!ENTITY e "x">]><graphml>&e;</graphml>', ["entities"]),
        (b'{"model": "fixed"}', ["scenario"]),
        (b'{"nodes": [,]}', ["Line 1", "JSON"]),
        (b"PK\x03\x04 broken", ["xlsx"]),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", ["not a text file"]),
    ],
)
def test_a_refusal_names_the_file_the_place_and_the_cause(data, words):
    with pytest.raises(NetworkError) as refusal:
        read_network(data, "folder/mine.txt")
    assert str(refusal.value).startswith("mine.txt: ")
    assert all(word in str(refusal.value) for word in words), refusal.value


def test_sizes_are_limited():
    with pytest.raises(NetworkError, match="limit"):
        read_network(b" " * (MAX_FILE_BYTES + 1), "large.csv")
    with pytest.raises(NetworkError, match="2,000 nodes"):
        read_network("".join(f"n{i},n{i + 1}\n" for i in range(2000)).encode(), "long.csv")
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(51_000_000))
    with pytest.raises(NetworkError, match="unpacks"):
        read_network(file.getvalue(), "large.xlsx")


def test_every_network_of_the_zoo_opens_with_its_credit():
    assert len(zoo_names()) > 200
    assert all("Topology Zoo" in zoo_network(name).about for name in zoo_names())
    assert len(zoo_network("abilene").nodes) == 11
    with pytest.raises(NetworkError, match="'Abilene'"):
        zoo_network("Abileen")
    with pytest.raises(NetworkError, match="no network"):
        zoo_network("../sndlib/polska")


SAMPLES = [
    CLEAN.encode(),
    CLEAN.encode("utf-16"),
    UNTIDY_GML.encode(),
    "\n".join(nx.generate_graphml(nx.path_graph(3))).encode(),
    json.dumps(nx.node_link_data(nx.path_graph(3), edges="edges")).encode(),
    workbook(Links=LINKS),
]


@settings(derandomize=True, deadline=None, max_examples=400)
@given(
    st.sampled_from(SAMPLES),
    st.floats(0, 1),
    st.integers(0, 30),
    st.binary(max_size=6) | st.text('[]{}",;<>\n\t 01.-', max_size=6).map(str.encode),
)
def test_a_damaged_file_gives_a_network_or_a_refusal(sample, place, cut, inserted):
    at = int(place * len(sample))
    with suppress(NetworkError):
        assert read_network(sample[:at] + inserted + sample[at + cut :], "file").links
