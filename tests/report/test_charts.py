import io
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.core.document import Paragraph
from maxrel.report.page import as_page


@maxrel.numeric
def echo(x: maxrel.PerState):
    """What was given?"""
    return {"same": x}


def bars(axes):
    return [bar.get_width() for bar in axes.patches]


def test_a_case_gets_a_panel_for_each_figure(user_model, sites):
    demand, spend = maxrel.run(user_model, sites(3)).plot("site 2").axes
    assert (bars(demand), bars(spend)) == ([3, 3], [30, 60])
    assert [text.get_text() for text in demand.get_yticklabels()] == ["pump", "valve"]


def test_several_cases_get_an_overview(user_model, sites):
    assert bars(maxrel.run(user_model, sites(3)).plot().axes[0]) == [30, 60, 90]


def test_cases_with_no_figures_of_their_own_stand_side_by_side():
    table = pd.DataFrame({"case": list("nnss"), "name": list("baab"), "x": [1, 2, 3, 4]})
    north, south = maxrel.run(echo, table).plot().axes
    assert (bars(north), bars(south)) == ([1, 2], [4, 3])
    assert north.get_xlim() == south.get_xlim()


@pytest.mark.parametrize("rate", [1.0, np.arange(120.0)])
def test_a_histogram_counts_every_case(user_model, sites, rate):
    (steps,) = maxrel.run(user_model, sites(60).assign(rate=rate)).plot().axes[0].patches
    assert steps.get_data().values.sum() == 60


def test_many_named_rows_show_the_largest_and_say_so():
    figure = maxrel.run(echo, pd.DataFrame({"name": [f"p{i}" for i in range(90)], "x": range(90)})).plot()
    assert bars(figure.axes[0]) == list(range(89, 64, -1))
    assert "25 of 90" in figure.get_supxlabel()


def test_many_numbered_rows_are_a_line():
    (line,) = maxrel.run(echo, x=np.arange(90.0)).plot().axes[0].lines
    assert line.get_ydata().tolist() == list(range(90))


def test_a_model_with_one_number_still_has_a_chart():
    @maxrel.numeric
    def doubled(x: maxrel.PerCase):
        """What is twice this?"""
        return {"twice": 2 * x}

    assert bars(maxrel.run(doubled, x=4).plot().axes[0]) == [8]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[0, 0], [1e308, -1e308, 1], [1e-300, 2e-300]])
def test_extreme_figures_are_drawn(values):
    stream = io.BytesIO()
    maxrel.run(echo, x=values).plot().savefig(stream, format="png")
    assert stream.getvalue().startswith(b"\x89PNG")


def test_an_unanswered_case_says_why_it_has_no_chart(user_model, sites):
    result = maxrel.run(user_model, sites(2).assign(rate=[1, 1, None, 1]))
    with pytest.raises(maxrel.MaxrelError, match=r"site 1.*invalid.*rate"):
        result.plot("site 1")


def test_a_figure_shows_in_a_notebook_and_leaves_the_settings_alone(user_model, sites):
    matplotlib.get_backend()
    before = matplotlib.rcParams.copy()
    assert ">valve</text>" in maxrel.run(user_model, sites(1)).plot()._repr_html_()
    assert matplotlib.rcParams == before


def test_a_description_of_words_alone_gets_tables_and_a_chart(user_model, sites):
    model = replace(user_model, describe=lambda result, medium: [Paragraph("Only words.")])
    page = as_page(maxrel.run(model, sites(1)))
    assert all(part in page for part in ("Only words.", "<td>valve</td>", "<svg"))


def test_a_chart_that_breaks_costs_only_itself(user_model, sites):
    page = as_page(maxrel.run(replace(user_model, plot=lambda result, position: 1 / 0), sites(1)))
    assert "could not be drawn (ZeroDivisionError" in page
    assert "<td>valve</td>" in page
