"""The three-stage Clos fabric, and where to draw it."""

from dataclasses import dataclass
from typing import NamedTuple

from topologies._network import NetworkError, shown

_BOX_WIDTH = 0.14
_BOX_HEIGHT = 0.7  # of a row; the rest is the gap between two switches
_INPUT_LENGTH = 0.22


class Box(NamedTuple):
    """A switch (columns 0 to 2) or a direction (column 3), by its centre and its size."""

    column: int
    row: int
    x: float
    y: float
    width: float
    height: float


class Wire(NamedTuple):
    """A link from row `a` of one column to row `b` of the next, with its two ends.

    Its `column` is the one that it leads into. In column 0 it is input `b` of switch `a`.
    """

    column: int
    a: int
    b: int
    x0: float
    y0: float
    x1: float
    y1: float


@dataclass(frozen=True)
class ClosFabric:
    """Three stages of v switches with v inputs and v outputs each, and v outgoing directions.

    Every switch has one link to each switch of the next stage, and every last-stage switch has
    one to each direction. Column k stands at x = k; rows run from y = 1 down to y = 0.

    >>> fabric = ClosFabric(4)
    >>> len(fabric.boxes), len(fabric.wires)
    (16, 64)
    """

    switches: int

    def __post_init__(self) -> None:
        if not isinstance(self.switches, int) or self.switches < 1:
            raise NetworkError(
                f"switches is {shown(self.switches)}. Give a whole number of 1 or more."
            )

    @property
    def boxes(self) -> list[Box]:
        """The switches and the directions, column by column."""
        return [
            Box(column, row, column, self._centre(row), _BOX_WIDTH, _BOX_HEIGHT / self.switches)
            for column in range(4)
            for row in range(self.switches)
        ]

    @property
    def wires(self) -> list[Wire]:
        """The links, in the order of `column`, `a`, `b`. Each has a port to itself at both ends."""
        rows, edge = range(self.switches), _BOX_WIDTH / 2
        inputs = [
            Wire(0, a, b, -edge - _INPUT_LENGTH, self._port(a, b), -edge, self._port(a, b))
            for a in rows
            for b in rows
        ]
        return inputs + [
            Wire(column, a, b, column - 1 + edge, self._port(a, b), column - edge, self._port(b, a))
            for column in (1, 2, 3)
            for a in rows
            for b in rows
        ]

    def _centre(self, row: int) -> float:
        return 1 - (row + 0.5) / self.switches

    def _port(self, row: int, port: int) -> float:
        return self._centre(row) + (self._centre(port) - 0.5) * _BOX_HEIGHT / self.switches
