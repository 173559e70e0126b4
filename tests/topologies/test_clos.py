from itertools import pairwise, product

import pytest

from topologies import NetworkError
from topologies._clos import ClosFabric


@pytest.mark.parametrize("switches", [1, 2, 5, 16])
def test_every_switch_is_wired_to_every_switch_of_the_next_stage(switches):
    wires = [(wire.column, wire.a, wire.b) for wire in ClosFabric(switches).wires]
    assert wires == list(product(range(4), range(switches), range(switches)))


@pytest.mark.parametrize("switches", [1, 3, 16])
def test_wires_end_on_their_boxes_at_ports_of_their_own(switches):
    fabric = ClosFabric(switches)
    boxes = {(box.column, box.row): box for box in fabric.boxes}
    for wire in fabric.wires:
        right = boxes[wire.column, wire.b if wire.column else wire.a]
        assert wire.x1 == pytest.approx(right.x - right.width / 2)
        assert abs(wire.y1 - right.y) < right.height / 2
        if wire.column:
            left = boxes[wire.column - 1, wire.a]
            assert wire.x0 == pytest.approx(left.x + left.width / 2)
            assert abs(wire.y0 - left.y) < left.height / 2
    assert len({(wire.x0, wire.y0) for wire in fabric.wires}) == 4 * switches**2
    assert len({(wire.x1, wire.y1) for wire in fabric.wires}) == 4 * switches**2


def test_boxes_do_not_overlap():
    column = [box for box in ClosFabric(16).boxes if box.column == 1]
    assert all(a.y - b.y > a.height for a, b in pairwise(column))


@pytest.mark.parametrize("switches", [0, -1, 2.5, "4"])
def test_a_fabric_needs_a_whole_number_of_switches(switches):
    with pytest.raises(NetworkError, match="switches is"):
        ClosFabric(switches)
