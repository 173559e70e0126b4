"""The classroom: lessons on the models' own pages, the opening page, and the papers checked."""

from pathlib import Path

from dashboard.pages._learn.guide import Guide
from dashboard.pages._learn.lessons import SHIPPED, Lesson, read_lessons
from dashboard.pages._learn.opening import Learn
from dashboard.pages._learn.papers import Papers

__all__ = ["Guide", "Learn", "Papers", "all_lessons"]


def all_lessons(own: Path | None) -> dict[str, Lesson]:
    """A lecturer's file or folder of lessons, then the shipped ones that it does not replace."""
    first = read_lessons(own) if own else {}
    return first | {k: lesson for k, lesson in read_lessons(SHIPPED).items() if k not in first}
