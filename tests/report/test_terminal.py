import io

import pandas as pd
import pytest

import maxrel
from maxrel.core.document import Bullets, Grid, Heading, Paragraph
from maxrel.report.terminal import as_text, print_result, printable


def words(text):
    return " ".join(text.split())


def test_one_case_shows_its_figures_and_rows(user_model, sites):
    lines = [line.split() for line in repr(maxrel.run(user_model, sites(1))).splitlines()]
    assert ["total", "30"] in lines
    assert ["valve", "1", "20"] in lines


def test_a_batch_fits_a_screen_and_says_what_it_left_out(user_model, sites):
    table = sites(300)
    table.loc[580:, "rate"] = None
    text = repr(maxrel.run(user_model, table))
    assert len(text.splitlines()) < 55
    assert text.startswith("300 cases: 290 ok and 10 invalid.")
    for said in (
        "first 10 of 300 cases",
        "site 290, invalid",
        "site 295 and 4 more",
        "10 of 580 rows",
        "--out",
    ):
        assert said in words(text)


def test_summary_only_has_no_detail(user_model, sites):
    stream = io.StringIO()
    print_result(maxrel.run(user_model, sites(2)), summary_only=True, file=stream)
    assert "site 1 ok 60" in words(stream.getvalue())
    assert "valve" not in stream.getvalue()


@pytest.mark.parametrize("width", [12, 40, 80, 200])
def test_a_wide_table_is_split_and_no_figure_is_cut(width):
    figures = {f"figure_{at}": [123456 + at] for at in range(14)}
    text = as_text([Grid(pd.DataFrame({"case": ["north"], **figures}))], width)
    rows = [line.split() for line in text.splitlines() if line.startswith("north")]
    assert [cell for row in rows for cell in row[1:]] == [str(123456 + at) for at in range(14)]
    assert max(map(len, text.splitlines())) <= max(width, len("north  figure_"))


def test_names_stay_text_in_every_block(awkward_names):
    for name in awkward_names:
        grid = Grid(pd.DataFrame({name: [name]}))
        text = as_text([Heading(name), Paragraph(name, lead=name), Bullets((name,)), grid], 100)
        assert text.count(printable(name)) == 6
        assert "\x1b" not in text


def test_a_terminal_gets_our_colours_and_no_codes_of_the_user(user_model, sites, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    stream = io.StringIO()
    result = maxrel.run(user_model, sites(2).replace("pump", "\x1b[2J"))
    print_result(result, file=stream)
    assert "\x1b[1m" in stream.getvalue()
    assert "\x1b[2J" not in stream.getvalue()
    assert "\x1b" not in repr(result)


def test_a_stream_that_lacks_a_letter_still_gets_the_table(user_model, sites):
    stream = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    print_result(maxrel.run(user_model, sites(1).replace("pump", "é")), file=stream)
    stream.flush()
    assert b"\\xe9" in stream.buffer.getvalue()
