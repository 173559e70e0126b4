"""The classroom: lessons on the models' own pages, the opening page, and the papers checked."""

from pathlib import Path

from dashboard.pages._frame.app import App, Part
from dashboard.pages._learn.guide import Guide
from dashboard.pages._learn.lessons import SHIPPED, read_lessons
from dashboard.pages._learn.opening import Learn
from dashboard.pages._learn.papers import Papers

__all__ = ["classroom"]


def classroom(lessons: Path | None) -> tuple[Part, list[App]]:
    """The part that guides a lesson on every model's page, and the apps /learn and /papers.

    `lessons` is a lecturer's file or folder. Those come first, and replace any of the same name.
    """
    own = read_lessons(lessons) if lessons else {}
    every = own | {
        name: lesson for name, lesson in read_lessons(SHIPPED).items() if name not in own
    }
    return Guide(every), [Learn(every), Papers()]
