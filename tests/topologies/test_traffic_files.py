import io
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from topologies import NetworkError, builtin
from topologies._readers import read_demands, read_network

NETWORK = read_network("a,b\nZürich,Genève\nGenève,São Paulo".encode(), "links.csv")
TRAFFIC = {("Zürich", "Genève"): 2.5, ("Genève", "São Paulo"): 1.875}


def read(text, network=NETWORK, encoding="utf-8"):
    data = text if isinstance(text, bytes) else text.encode(encoding)
    return {(d.a, d.b): d.erlangs for d in read_demands(data, "traffic.csv", network)[0]}


@pytest.mark.parametrize(
    "text",
    [
        "a,b,erlangs\nZürich,Genève,2.5\nGenève,São Paulo,1.875\n",
        "Busy hour\n\nFrom;To;Traffic [Erl]\nzürich; GENÈVE ;2,5\nGenève;São Paulo;1,875\n;;\n",
        'source,target,load\nZürich,Genève,"2,5"\nGenève,São Paulo,"1,875"\nTotal,,4.375',
        "Zürich\tGenève\t2.5\nGenève\tSão Paulo\t1.875",
        "a,b,erlangs\nZürich,Genève,2\nZürich,Genève,.5\nZürich,Zürich,9\nGenève,São Paulo,1.875",
        ",Zürich,Genève,São Paulo\nZürich,0,2.5,0\nGenève,0,0,1.875\nSão Paulo,0,0,0\n",
        ",Genève,São Paulo,Remarks\nZürich,2.5,,checked\nGenève,,1.875",
        "a,b,traffic\n,,Erl\nZürich,Genève,2.5\nGenève,São Paulo,1.875\n",
        "Matrix\nfrom/to;São Paulo;Genève;Total\nGenève;1,875;x;1,875\nZürich;-;2,5;2,5\nSum;1;2;3",
        '"Zürich","Genève","São Paulo"\n"Zürich",0,2.5,0\n"Genève",0,0,1.875\n"São Paulo",0,0,0',
        '[{"a": "Zürich", "b": "Genève", "erlangs": 2.5},'
        ' {"a": "Genève", "b": "São Paulo", "erlangs": 1.875}]',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252", "mac_roman"])
def test_untidy_traffic_equals_the_clean_one(text, encoding):
    assert read(text, encoding=encoding) == TRAFFIC


def test_the_networks_names_settle_the_code_page():
    network = read_network("a,b\nPlzeň,Brno".encode(), "links.csv")
    assert read("a,b,erlangs\nPlzeň,Brno,1", network, "cp1250") == {("Plzeň", "Brno"): 1}


def test_matrices_of_nodes_named_by_letters_and_numbers():
    assert read(",A,B\nA,0,1\nB,2,0", builtin("link")) == {("A", "B"): 1, ("B", "A"): 2}
    assert read(",1,2\n1,0,3\n2,4,0", builtin("ring-30")) == {("1", "2"): 3, ("2", "1"): 4}
    assert read("1,2,3\n2,1,4", builtin("ring-30")) == {("1", "2"): 3, ("2", "1"): 4}
    assert read("A,B,3\nB,A,4", builtin("link")) == {("A", "B"): 3, ("B", "A"): 4}


def test_a_workbooks_numbers_are_never_ambiguous_and_a_bare_formula_is_no_zero():
    def matrix(value):
        book, file = Workbook(), io.BytesIO()
        for row in ((None, "Genève", "São Paulo"), ("Zürich", "2,5"), ("Genève", None, value)):
            book.active.append(row)
        book.save(file)
        return file.getvalue()

    assert read(matrix(1.875)) == TRAFFIC
    with pytest.raises(NetworkError, match=r"Row 3.*=1\+1"):
        read(matrix("=1+1"))


def test_classes_and_routes_are_read_and_changes_are_told():
    text = "a,b,erlangs,class,route\nA,C,1,2,A > b > C\nA,B,1,,\nA,B,2,1,\nC,C,1,,"
    demands, notices = read_demands(text.encode(), "t.csv", builtin("ring-5"))
    assert [demand.to_dict() for demand in demands] == [
        {"a": "A", "b": "C", "erlangs": 1, "class": 2, "route": ["A", "B", "C"]},
        {"a": "A", "b": "B", "erlangs": 3},
    ]
    assert "added up" in notices[0] and "to itself" in notices[1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a,b,erlangs\nZürich,Genève,1\nGenève,Sao Paolo,1", ["Line 3", "'São Paulo'"]),
        (",Zürich,Geneva\nZürich,0,1", ["Line 1", "'Genève'"]),
        ("a,b,erlangs\nZürich,Genève,2,5", ["Line 2", "comma"]),
        ("a;b;erlangs\nZürich;Genève;1.234", ["Line 2", "ambiguous"]),
        ("a\tb\terlangs\nZürich\tGenève\t1,234", ["Line 2", "ambiguous"]),
        ("a,b,erlangs\nZürich,Genève,", ["Line 2", "missing"]),
        ("a,b,erlangs\nZürich,Genève,nan", ["Line 2", "'nan'"]),
        ("a,b,erlangs\nZürich,Genève,-2", ["Line 2", "'-2'"]),
        ("a,b,capacity\nZürich,Genève,2", ["'erlangs'"]),
        (",Zürich,Genève\nZürich,0,2,5", ["Line 2", "no node's name above"]),
        (",Zürich,Genève\nZürich,0,2\nzürich,0,1", ["Line 3", "two rows"]),
        (",Zürich,Genève\nZürich,0,0", ["no traffic"]),
        ("0,1\n1,0", ["first row"]),
    ],
)
def test_a_refusal_names_the_line_and_the_cause(text, words):
    with pytest.raises(NetworkError) as refusal:
        read(text)
    assert all(word in str(refusal.value) for word in words), refusal.value


CELLS = ["", "A", "b", "C", "to", "from", "erlangs", "route", "Total", "1", "2,5", "1.000", '"']


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=4), st.sampled_from(",;\t"))
def test_any_table_gives_demands_or_a_refusal(rows, separator):
    network = builtin("ring-5")
    with suppress(NetworkError):
        for (a, b), erlangs in read("\n".join(map(separator.join, rows)), network).items():
            assert a != b and {a, b} <= set(network.names) and erlangs >= 0
