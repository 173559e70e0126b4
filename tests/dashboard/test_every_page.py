"""What holds on all five pages, whatever the address says."""

from urllib.parse import parse_qsl

import pytest

from dashboard.pages._frame.layout import all_charts, all_tabs
from dashboard.pages._frame.links import query_text
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.work import Desk, Pool
from dashboard.pages._site import apps
from dashboard.scenarios._fields import Real
from dashboard.scenarios._models import MODELS

SITE = apps()
HOSTILE = ("", "-1", "1e999", "nan", "9" * 30, "<img src=x>", "z:broken", "[[]]", "null", "\0")


def drawn(page, state):
    """The page's HTML, with only the quick answers: nobody works at this desk."""
    sight = Sight(page, state, Desk(Pool(), lambda: None))
    screen = page.screen(sight)
    for plot in screen.plots.values():
        plot.picture(sight.look)
    return "".join(screen.regions.values())


@pytest.mark.parametrize("model", MODELS)
def test_every_preset_survives_its_link(model):
    page = SITE[model]
    for name in page.presets:
        state = page.open({"preset": name})
        state = state.but(baseline=state.scenario.replace(about="z: 50% & more", seed=7))
        reopened = page.open(dict(parse_qsl(query_text(page.query(state)), keep_blank_values=True)))
        assert reopened.message is None
        assert reopened.scenario.to_dict() == state.scenario.to_dict()
        assert reopened.baseline.to_dict() == state.baseline.to_dict()


@pytest.mark.parametrize("model", MODELS)
def test_any_address_gives_a_page_and_stays_text(model):
    page = SITE[model]
    for value in HOSTILE:
        for name in [*page.kind._fields(), *page.default_view, "baseline", "version", value]:
            state = page.open({"seed": "7", name: value})
            assert name == "seed" or state.scenario.seed == 7
            if value in ("-1", "<img src=x>"):
                assert "<img src=x" not in drawn(page, state)


@pytest.mark.parametrize("model", MODELS)
def test_every_chart_and_tab_draws_with_a_field_at_its_least(model):
    page = SITE[model]
    for name, field in page.kind._fields().items():
        if isinstance(field, Real):
            state = page.open({"preset": next(iter(page.presets)), name: str(field.bounds[0])})
            sight = Sight(page, state, Desk(Pool(), lambda: None))
            for chart in all_charts(sight):
                assert "Preset" in drawn(page, state.viewing(chart=chart, y="log"))
            for tab in all_tabs(sight):
                assert "Preset" in drawn(page, state.viewing(tab=tab))


def test_a_link_never_makes_the_server_read_a_file(tmp_path):
    (tmp_path / "links.csv").write_text("a,b\nSecret,B\n")
    state = SITE["fixed"].open({"network": str(tmp_path / "links.csv")})
    assert state.scenario.network == "nsfnet"
    assert "command line only" in state.message.text
