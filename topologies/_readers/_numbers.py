"""Numbers with decimal points or commas, and with or without marks between thousands."""

import re
from collections.abc import Iterable

from topologies._inline import MAX_ERLANGS
from topologies._network import NetworkError, shown

_PLAIN = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<group>[.,'’ ])[0-9]{3}((?P=group)[0-9]{3})*"
    r"((?!(?P=group))(?P<decimal>[.,])[0-9]+)?"
)
# One and a bit, or over a thousand?
_TWO_WAYS = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，", "0123456789.,")


def is_number(text: str) -> bool:
    """Whether `text` is a number in any of the spellings that `Numbers` knows."""
    text = text.translate(_FULL_WIDTH)
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


class Numbers:
    """Reads the numbers of one table, whose `cells` and `separator` settle what 1,234 means."""

    def __init__(self, cells: Iterable[str] = (), separator: str = ",") -> None:
        marks = {_decimal_mark(cell) for cell in set(cells)} - {None}
        self._shown_mark = marks.pop() if len(marks) == 1 else None
        self._usual_mark = "," if separator == ";" else "."
        self._mixed = len(marks) > 1

    def erlangs(self, text: str, where: str, what: str = "the traffic") -> float:
        """A traffic in Erlangs."""
        value = self._read(text, where, what, whole=False)
        if value is None or not 0 <= value <= MAX_ERLANGS:
            raise NetworkError(
                f"{where}: {what} is {shown(text) if text else 'missing'}. "
                f"Give a number of Erlangs from 0 to {MAX_ERLANGS:,}, without a unit."
            )
        return abs(value)

    def whole(self, text: str, where: str, what: str, low: int, high: int) -> int:
        """A whole number from `low` to `high`."""
        value = self._read(text, where, what, whole=True)
        if value is None or not low <= value <= high or not value.is_integer():
            raise NetworkError(
                f"{where}: {what} is {shown(text)}. "
                f"Give a whole number from {low} to {high:,}, without a unit."
            )
        return int(value)

    def _read(self, text: str, where: str, what: str, whole: bool) -> float | None:
        text = text.translate(_FULL_WIDTH)
        if two_ways := _TWO_WAYS.fullmatch(text):
            mark = two_ways[1]
            decimal, thousands = text.replace(mark, "."), text.replace(mark, "")
            if self._shown_mark:
                return float(decimal if mark == self._shown_mark else thousands)
            # Guess only where the file's separator and the kind of number point the same way.
            if not self._mixed and whole != (mark == self._usual_mark):
                return float(thousands if whole else decimal)
            raise NetworkError(
                f"{where}: {what} is {text!r}, which is ambiguous: {float(decimal):g} or "
                f"{thousands}? Write {thousands} without a separator, or {text}0 for the fraction."
            )
        if grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped["group"], "")
        return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else None


def _decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves to be in use, if any."""
    if _TWO_WAYS.fullmatch(text):
        return None
    if grouped := _GROUPED.fullmatch(text):
        return grouped["decimal"] or {".": ",", ",": "."}.get(grouped["group"])
    return next((mark for mark in ".," if mark in text and _PLAIN.fullmatch(text)), None)
