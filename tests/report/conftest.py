import os
import shutil

import numpy as np
import pandas as pd
import pytest

import maxrel

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@maxrel.numeric
def spares(rate: maxrel.PerState, cost: maxrel.PerState, years: maxrel.PerCase = 1.0):
    """What will the spares cost?"""
    return {"demand": rate * years, "spend": rate * years * cost, "total": float(years * rate @ cost)}


@pytest.fixture(scope="session")
def user_model():
    """A model that has no description and no chart of its own."""
    return spares


@pytest.fixture(scope="session")
def sites():
    """Makes a table of so many cases. The total of case i is 30 (i + 1)."""

    def table(count):
        at = np.repeat(np.arange(count), 2)
        cases = [f"site {i}" for i in at]
        return pd.DataFrame(
            {"case": cases, "name": ["pump", "valve"] * count, "rate": at + 1.0, "cost": [10.0, 20.0] * count}
        )

    return table


@pytest.fixture(scope="session")
def awkward_names():
    """Names that mean something to a browser, a spreadsheet, matplotlib, rich, Jinja or a terminal."""
    return [
        "<script>document.title='x'</script>",
        '"><img src=x onerror=alert(1)>',
        "</text></svg><b>",
        "=1+1",
        "$x$",
        r"$\frac{$",
        "[red]",
        "[/bold] :smile:",
        "{{ 7 * 7 }}",
        "_hidden",
        "\x1b[2Jwiped",
        "\u202edesrever",
        "轴承",
    ]


@pytest.fixture(scope="session")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        pytest.skip("Chromium is not on PATH, and CHROMIUM does not name it")
    playwright = pytest.importorskip("playwright.sync_api")
    with playwright.sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=path, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Saves a result and opens it. Any request for another file, script error or dialog fails the test."""
    context = browser.new_context(viewport={"width": 1000, "height": 800}, offline=True)
    trouble = []

    def open_report(result):
        path = tmp_path / f"report-{len(context.pages)}.html"
        result.save(path)
        page = context.new_page()
        page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))
        page.on("console", lambda message: trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
        page.goto(path.as_uri())
        return page

    yield open_report
    context.close()
    assert trouble == []
