import base64
import threading

import pytest

from dashboard.pages._frame.layout import all_tabs, diagram_card
from dashboard.pages._frame.sight import Sight
from dashboard.pages._site import apps
from dashboard.pages._what_if._stepwise import stepwise
from dashboard.scenarios import ScenarioError
from dashboard.scenarios._edits import link_circuits
from dashboard.scenarios._headroom import worst

PAGES = apps()
METHODS = {"fixed": "efpa", "adaptive": "fpa", "multicast": "exact"}
TRIANGLE = "from,to,circuits\nHub,X,4\nHub,Y,5\nX,Y,6\nY,Z,3"


def act(sight, action, value="", name=""):
    return Sight(sight.app, sight.app.act(sight, action, name, value))


def uploaded(model, **query):
    page = PAGES[model]
    sight = Sight(page, page.open({"methods": METHODS[model], **query}))
    file = {"filename": "mine.csv", "base64": base64.b64encode(TRIANGLE.encode())}
    return act(sight, "upload_network", file)


@pytest.mark.parametrize("model", METHODS)
def test_an_uploaded_network_is_edited_ranked_and_planned(model):
    sight = uploaded(model, plan="2", rank="1")
    assert 'aria-label="Upload network"' in sight.app.screen(sight).regions["side"]
    sight = act(act(sight, "view", "1", "link"), "circuits", "8")
    assert link_circuits(sight.scenario) == [4, 8, 6, 3]

    ranking = all_tabs(sight)["Failures"]()
    assert sorted(ranking.columns[0].values) == ["Hub – X", "Hub – Y", "X – Y", "Y – Z"]
    assert diagram_card(sight).plot.scale.title == "Planned capacity"
    planned = act(sight, "apply_plan")
    assert worst(planned.shown)[0] <= 0.02
    assert "as planned" in planned.app.screen(planned).regions["banner"]

    cut = act(sight, "fail", "3")
    assert "no route" in cut.app.screen(cut).regions["banner"]
    assert act(cut, "apply_plan").scenario is cut.scenario


@pytest.mark.parametrize("model", [*METHODS, "clos"])
@pytest.mark.parametrize("text", ["nan", "-1", "100", "<b>"])
def test_a_links_nonsense_settings_are_ignored(model, text):
    page = PAGES[model]
    settings = dict.fromkeys(("plan", "suit", "edited", "difference", "link", "rank"), text)
    sight = Sight(page, page.open({}).viewing(**settings))
    assert not any(part.banner(sight) for part in page.parts)


def test_a_dropped_computation_stops_and_a_refusal_is_passed_on():
    ended = threading.Event()

    def endless(report):
        try:
            while True:
                report(0.5)
        finally:
            ended.set()

    steps = stepwise(endless)
    assert next(steps).progress == 0.5
    steps.close()
    assert ended.wait(60)

    def refused(report):
        raise ScenarioError("No.")

    with pytest.raises(ScenarioError):
        next(stepwise(refused))
