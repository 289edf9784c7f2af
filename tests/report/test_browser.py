"""Reports as headless Chromium lays them out, sorts them and prints them."""

import io
import re

import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.registry.finding import find
from maxrel.report.words import printable

A4_TEXT_WIDTH = round(180 / 25.4 * 96)
CLASHES = """() => [...document.querySelectorAll("figure > svg")].flatMap((svg) => {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].filter((text) => text.textContent.trim())
        .map((text) => [text.textContent, text.getBoundingClientRect()]);
    const beyond = (a) => Math.max(
        frame.left - a.left, a.right - frame.right, frame.top - a.top, a.bottom - frame.bottom);
    const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 4;
    return texts.flatMap(([text, a], at) => [
        ...(beyond(a) > 2 ? [`${text} is cut off`] : []),
        ...texts.slice(0, at).filter(([, b]) => overlap(a, b)).map(([other]) => `${text} covers ${other}`),
    ]);
})"""


def assert_well_laid_out(page):
    """It has charts whose labels are whole and apart, and nothing is wider than a phone or an A4 sheet."""
    assert page.locator("figure > svg").count() > 0
    assert page.locator(".trouble").all_inner_texts() == []
    assert page.evaluate(CLASHES) == []
    for media, width in ("screen", 380), ("print", A4_TEXT_WIDTH):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert page.evaluate("document.documentElement.scrollWidth") <= width


def column(page, number):
    return page.locator(".sortable").first.locator(f"tbody td:nth-child({number})").all_text_contents()


@pytest.mark.parametrize("name", ["weibull", "maxent-life", "rcm", "structure", "element-entropy", "markov"])
def test_built_in_models(opened, name):
    result = maxrel.run(name, pd.read_csv(io.StringIO(find(name)[0].example), dtype=str))
    assert_well_laid_out(opened(result))


def test_a_wide_table_with_long_names_fits_the_paper(opened):
    @maxrel.numeric
    def wide(x: maxrel.PerCase):
        """What are many multiples of this?"""
        return {f"multiple_number_{k}": -x * 10.0 ** (3 * k - 20) for k in range(22)}

    names = ["W" * 26, "Northern depot, wheel bearings and their housings, " * 3, "x" * 200]
    assert_well_laid_out(
        opened(maxrel.run(wide, pd.DataFrame({"case": names, "x": [1.2345, 2.3456, 3.4567]})))
    )


def test_names_stay_text(opened, user_model, awkward_names):
    title = awkward_names[0]
    page = opened(
        maxrel.run(user_model, pd.DataFrame({"case": title, "name": awkward_names}), rate=1, cost=2)
    )
    assert page.title() == f"Spares: {title}"
    assert (page.locator("script").count(), page.locator("img, b").count()) == (1, 0)
    cells = page.locator("td").all_text_contents()
    drawn = [text.lstrip("\u200b") for text in page.locator("svg text").all_text_contents()]
    for name in map(printable, awkward_names):
        assert name in cells
        assert name in drawn or len(name) > 20
    assert_well_laid_out(page)


def test_sorting_is_by_value_with_blanks_last(opened, user_model):
    rates = [9, None, 100, 1e-7, 20.00002, 20.00001]
    page = opened(maxrel.run(user_model, pd.DataFrame({"case": list("abcdef"), "rate": rates, "cost": 1})))
    heading = page.get_by_role("button", name="total")
    heading.click()
    assert "".join(column(page, 1)) == "dafecb"
    heading.press("Enter")
    assert "".join(column(page, 1)) == "cefadb"
    heading.click()
    assert "".join(column(page, 1)) == "abcdef"


def test_filtering_and_printing_a_long_table(opened, user_model, sites):
    table = sites(130)
    page = opened(
        maxrel.run(user_model, table.assign(rate=np.where(table.index == 250, None, table["rate"])))
    )
    grid = page.locator(".sortable").first
    grid.get_by_role("searchbox").fill("SITE 127")
    assert column(page, 1) == ["site 127"]
    assert "1 of the 130 rows" in grid.locator("output").inner_text()
    grid.get_by_role("searchbox").fill("")
    grid.get_by_role("combobox").select_option("invalid")
    page.emulate_media(media="print")
    assert grid.locator("tbody tr:visible td:first-child").all_inner_texts() == ["site 125"]
    page.reload()
    assert grid.locator("tbody tr:visible").count() == 100
    assert "At most 100 rows" in grid.inner_text()
    assert grid.locator("th").first.inner_text() == "case"
    width, height = re.search(
        rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", page.pdf(prefer_css_page_size=True)
    ).groups()
    assert (float(width), float(height)) == pytest.approx((595, 842), abs=1)


def test_the_layout_check_sees_labels_that_collide(opened, user_model, sites):
    page = opened(maxrel.run(user_model, sites(1)))
    page.evaluate("document.querySelectorAll('svg text').forEach((text) => (text.style.fontSize = '60px'))")
    clashes = " ".join(page.evaluate(CLASHES))
    assert "covers" in clashes
    assert "cut off" in clashes


def test_the_rail_car_audit(opened, root):
    page = opened(maxrel.audit(root / "examples" / "rail-cars.csv"))
    assert page.locator(".finding .lead").inner_text() == "Breach:"
    assert page.locator("figure > svg").count() == 3
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") <= 3
    assert_well_laid_out(page)


def test_an_audit_with_awkward_names(opened, awkward_names):
    classes = ["</text><b>$x$", "\x1b[2J [red]", "A very long name for a class of part, lot 17"]
    table = pd.DataFrame({"class": classes, "life": [12e9, 8e9, 4e9], "max_share": [None, 0, 0]})
    page = opened(
        maxrel.audit(
            table.assign(contract=awkward_names[0], unit="$<i>$"), observed_mean=1e10, replacements=3
        )
    )
    assert (page.locator("script").count(), page.locator("b, i").count()) == (1, 0)
    assert "All </text><b>$x$" in page.locator("svg text").all_text_contents()
    assert_well_laid_out(page)


def test_a_portfolio_sorts_by_the_gravity_of_its_verdicts(opened, root):
    page = opened(maxrel.audit(root / "examples" / "portfolio.csv", root / "examples" / "portfolio-log.csv"))
    verdicts = ["breach", "unexplained", "inconclusive", "consistent"]
    assert [word for word in dict.fromkeys(column(page, 2)) if word in verdicts] == verdicts
    page.get_by_role("button", name="verdict").dblclick()
    assert [word for word in dict.fromkeys(column(page, 2)) if word in verdicts] == verdicts[::-1]
    assert_well_laid_out(page)


def test_a_comparison(opened, root):
    files = [root / "examples" / f"portfolio{part}.csv" for part in ("", "-terms", "-log")]
    result = maxrel.compare(*files)
    page = opened(result)
    headings = page.locator(".sortable").first.get_by_role("button").all_inner_texts()
    assert headings == ["contract", *result.summary["terms"].unique()]
    assert_well_laid_out(page)
