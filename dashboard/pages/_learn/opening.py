"""The opening page: the five models, then the lessons."""

import base64
from collections.abc import Mapping

from dashboard.pages._frame.app import NAVIGATION, App, address
from dashboard.pages._frame.html import Content, tag
from dashboard.pages._frame.layout import all_charts, all_tabs
from dashboard.pages._frame.page import Page
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.state import State
from dashboard.pages._frame.work import Desk, Pool
from dashboard.pages._learn.entries import Entry, within
from dashboard.pages._learn.guide import Guide, lesson_address
from dashboard.pages._learn.lessons import Lesson
from dashboard.pages._learn.thumbnail import thumbnail
from dashboard.scenarios._fields import Choice


class Learn(App):
    route = "learn"
    title = "Learn"

    def __init__(self, lessons: Mapping[str, Lesson], pages: Mapping[str, Page]) -> None:
        super().__init__()
        self.lessons, self.pages = lessons, pages
        for lesson in lessons.values():
            if not lesson.shipped:
                check_views(lesson, pages[lesson.model])

    def body(self, sight: Sight) -> Content:
        own = [lesson for lesson in self.lessons.values() if not lesson.shipped]
        shipped = [lesson for lesson in self.lessons.values() if lesson.shipped]
        return tag(
            "div",
            tag("h2", "How many calls does this network lose?", class_="headline"),
            tag(
                "p",
                "A call that finds no room is not queued: it is lost. Five models, from five ",
                tag("a", "papers", href=address(sight, "papers")),
                ", say how often that happens.",
                class_="lead",
            ),
            tag("div", (_model(sight, page) for page in self.pages.values()), class_="models"),
            [tag("h2", "Your lessons"), _lessons(sight, own)] if own else None,
            tag("h2", "Lessons"),
            tag(
                "p",
                "Each step sets the sliders and asks for a prediction. Reveal the answer, then "
                "move the sliders: its numbers follow.",
                class_="lead",
            ),
            _lessons(sight, shipped),
            tag(
                "p",
                "To change a lesson, save its file, edit it, and start with ",
                tag("code", "busytone --lessons FILE"),
                ".",
                class_="note",
            ),
            class_="learn",
        )


def check_views(lesson: Lesson, page: App) -> None:
    """Refuse a lesson that names a setting, a chart, a tab or a slider that its page lacks."""
    for number, step in enumerate(lesson.steps, 1):
        with within(f"{lesson.path}: step {number}"):
            with within("view"):
                Entry(step.view, [name for name in page.default_view if name not in Guide.settings])
            # Nobody works at this desk, so nothing slow is computed.
            sight = Sight(page, State(step.scenario, step.view), Desk(Pool(), lambda: None))
            for setting, offered in (("chart", all_charts), ("tab", all_tabs)):
                if wanted := step.view.get(setting):
                    Choice(wanted, options=list(offered(sight))).clean(wanted, setting)
            controls = [control.name for part in page.parts for control in part.controls(sight)]
            for slider in filter(None, step.view.get("sliders", "").split(",")):
                Choice(slider, options=["preset", *controls]).clean(slider, "An entry of sliders")


def _model(sight: Sight, page: Page) -> Content:
    dark = sight.look.dark
    picture = sight.later(("thumbnail", page.route, dark), lambda: thumbnail(page, dark)).value
    return tag(
        "a",
        tag("div", picture, class_="thumbnail"),
        tag("h3", page.title),
        tag("p", page.question),
        href=address(sight, page.route),
        class_="panel",
    )


def _lessons(sight: Sight, lessons: list[Lesson]) -> Content:
    return tag("ol", (_lesson(sight, lesson) for lesson in lessons), class_="lessons")


def _lesson(sight: Sight, lesson: Lesson) -> Content:
    steps = len(lesson.steps)
    file = tag(
        "a",
        "Its file",
        href=f"data:application/toml;base64,{base64.b64encode(lesson.content).decode()}",
        download=lesson.path.name,
        title=f"Save {lesson.path.name}, to edit it",
    )
    return tag(
        "li",
        tag("h3", tag("a", lesson.title, href=lesson_address(sight, lesson))),
        tag("p", lesson.about),
        tag("small", f"{NAVIGATION[lesson.model]} · {steps} step{'s' * (steps > 1)} · ", file),
        class_="panel",
    )
