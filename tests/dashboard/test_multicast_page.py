import numpy as np
import pytest

from dashboard.pages._bring import Bring
from dashboard.pages._frame.layout import all_charts, all_tabs
from dashboard.pages._frame.sight import Sight
from dashboard.pages._frame.table import Table, table_html
from dashboard.pages._multicast import MulticastPage
from dashboard.plots._style import BLOCKING
from topologies import network_from_dict

PAGE = MulticastPage(Bring())
TABLE_1 = {"preset": "multicast-table-1", "methods": "exact,rla"}


def look(**query):
    state = PAGE.open({name: str(value) for name, value in query.items()})
    assert state.message is None
    return Sight(PAGE, state)


def after(sight, action, name, value):
    return Sight(PAGE, PAGE.act(sight, action, name, value))


def draw_everything(sight):
    for card in (PAGE.diagram(sight), *(make() for make in all_charts(sight).values())):
        card.plot.picture(sight.look)
    for make in all_tabs(sight).values():
        if isinstance(content := make(), Table):
            table_html(sight, content)
    return PAGE.screen(sight)


def test_the_first_preset_shows_the_papers_numbers_and_its_route():
    sight = look(**TABLE_1)
    sentence, diagram = PAGE.sentence(sight), PAGE.diagram(sight).plot
    assert "source → hub → middle → far 1" in sentence
    assert "Exact 7.15%, RLA 8.68%" in sentence
    assert diagram.highlights[0].links == [0, 1, 2]
    assert diagram.node_colours[3] == BLOCKING.colours([0.07149])[0]
    assert diagram.link_colours[0] != diagram.link_colours[2]


def test_the_papers_table_is_laid_out_as_printed():
    columns = all_tabs(look(**TABLE_1))["As in the paper"]().columns
    first_row = [column.values[0] for column in columns]
    assert first_row[1:3] + first_row[4:6] == pytest.approx([56e-4, 64e-4, 27e-4, 28e-4], abs=5e-5)


def test_the_error_chart_is_rla_over_exact():
    sight = look(**TABLE_1)
    (series,) = all_charts(sight)["RLA's error"]().plot.series
    exact, rla = (sight.answers[m]["class"].blocking[7] for m in ("exact", "rla"))
    assert np.interp(2, series.x, series.y) == pytest.approx(rla / exact - 1, rel=1e-3)


def test_a_curve_names_the_simulated_points_that_cannot_settle():
    sight = look(erlangs=20, methods="simulation", calls=100)
    assert all_charts(sight)["vs load"]().note.startswith("At 34, 44, 54, 64, channels")


def test_blocking_by_channel_follows_the_chosen_population():
    def last_channel(population):
        chart = all_charts(look(**TABLE_1, population=population))["By channel"]().plot
        return chart.series[0].y[-1]

    assert [last_channel("far 2"), last_channel("near 1")] == pytest.approx([0.0715, 0.0382], 2e-3)
    assert last_channel("near 1") < last_channel("") < last_channel("far 2")


def test_the_single_link_adds_channel_blocking():
    sight = look(preset="multicast-link", methods="exact")
    call, channel = all_charts(sight)["By channel"]().plot.series
    assert (channel.y > call.y).all()
    assert "Unicast would refuse 39.8%" in PAGE.sentence(sight)  # Erlang B


def test_a_failure_cuts_viewers_off_but_leaves_the_picture_in_place():
    whole, failed = look(**TABLE_1), look(**TABLE_1, failed='[["hub", "middle"]]')
    assert "far 1 is cut off" in PAGE.sentence(failed)
    assert PAGE.diagram(failed).plot.points is PAGE.diagram(whole).plot.points
    assert "Out of service" in PAGE.sentence(after(failed, "tap", "link", 1))


def test_another_shape_forgets_the_old_source_and_failures():
    sight = look(network="balanced-tree", methods="rla", source="N3.3", failed='[["N1", "N1.1"]]')
    smaller = after(sight, "set", "depth", 1)
    assert (smaller.scenario.depth, smaller.scenario.failed) == (1, ())
    assert after(smaller, "undo", "", "").scenario._key() == sight.scenario._key()
    assert after(sight, "network", "network", "nsfnet").scenario._tree.source == "Seattle"


def test_only_few_channels_are_solved_exactly_under_the_slider():
    twelve, thirteen = (look(network="internet2", channels=n).scenario for n in (12, 13))
    assert [PAGE.slow(twelve, "exact"), PAGE.slow(thirteen, "exact")] == [False, True]
    assert not PAGE.slow(look(preset="multicast-500").scenario, "rla")


def test_past_the_exact_limit_rla_still_answers():
    screen = draw_everything(look(channels=40, methods="exact,rla", calls=1000))
    assert "By RLA" in screen.regions["sentence"]
    assert "limit of exact is 22" in screen.regions["sentence"]


@pytest.mark.parametrize(
    "query",
    [
        {"erlangs": 0},
        {"capacity": 0, "source_extra": 0, "y": "log"},
        {"channels": 1, "show": "class 8"},
        {"failed": '[["source", "hub"]]', "population": "far 1"},
        {"failed": '[["source", "hub"]]', "link": 3, "show": "each"},
        {"network": "nsfnet", "source": "Houston", "population": "nobody", "link": 999},
        {"network": "grid-4", "methods": "simulation", "by": "exact"},
        {"channels": 30, "methods": "exact"},
    ],
)
def test_every_chart_and_tab_draws(query):
    sight = look(**{"methods": "exact,rla,simulation,unicast", "calls": 1000} | query)
    assert "nan" not in draw_everything(sight).regions["sentence"]


def test_a_users_disconnected_network_with_its_names_as_text():
    links = [("s", "<b>"), ("<b>", "x"), ("<b>", "<i>"), ("y", "z")]
    network = network_from_dict({"links": [{"a": a, "b": b, "capacity": 3} for a, b in links]})
    state = PAGE.with_network(look(**TABLE_1), network).viewing(population="<i>")
    regions = draw_everything(Sight(PAGE, state)).regions
    assert "s → &lt;b&gt; → &lt;i&gt;" in regions["sentence"]
    assert "2 of the 4 populations" in regions["sentence"]
    assert 'data-key="capacity_scale"' in regions["side"].split("<details")[0]
