"""The built-in models lead with what their users came for, and show what that rests on."""

import html
import re

import pandas as pd
import pytest
from scipy import integrate, stats

import maxrel
from maxrel.report.page import as_page

LIVES = stats.weibull_min(2.1, scale=9000).ppf([(rank + 0.5) / 30 for rank in range(30)])
COSTS = {"cost_planned (NOK)": 22000, "cost_failure (NOK)": 85000}


def parts(*names):
    return pd.concat(pd.DataFrame({"case": name, "time (hours)": LIVES, **COSTS}) for name in names)


def pairs():
    """Cold standby with one repairer, whose MTTF is (2λ + μ) / λ²."""
    steps = [("both", "one"), ("one", "both"), ("one", "none"), ("none", "one")]
    rows = [
        (name, *step, rate)
        for name, repair in (("quick", 0.1), ("slow", 0.01))
        for step, rate in zip(steps, (0.001, repair) * 2, strict=True)
    ]
    return pd.DataFrame(rows, columns=["case", "from", "to", "rate (per hour)"])


def pumps():
    rows = [("single", "A", "A"), ("pair", "A", "A | B"), ("pair", "B", "A | B")]
    frame = pd.DataFrame(rows, columns=["case", "name", "system"])
    return frame.assign(**{"mtbf (hours)": 2773, "mttr (hours)": 32.5})


def elements():
    columns = {"case": ["north", "south"], "failure_rate (per year)": 2, "failures": 3, "cost (EUR)": 4321}
    return pd.DataFrame(columns)


def panels(result):
    return {axes.get_title("left").replace("\n", " "): axes for axes in result.plot().axes}


def words(result):
    page = re.sub(r"(?s)<(style|script|svg).*?</\1>", "", as_page(result))
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", page)).split())


@pytest.mark.parametrize(
    ("model", "table", "options", "sweep", "title", "sentence"),
    [
        *(
            (model, parts("a", "b"), {}, {"risk": [0.01, 0.05]}, "Replacement age (hours)", "Replace at")
            for model in ("weibull", "maxent-life", "rcm", "life-laws")
        ),
        ("markov", pairs(), {"down": "none"}, {"rate": [1, 2]}, "", "mean time to failure"),
        ("structure", pumps(), {}, {"mttr": [4, 8]}, "Availability in the long run", "availability is"),
        (
            "element-entropy",
            elements(),
            {},
            {"horizon": [1, 2]},
            "Provision for failures (EUR)",
            "A provision",
        ),
    ],
)
def test_few_cases_and_sweeps_lead_with_the_answer(model, table, options, sweep, title, sentence):
    few, swept = (maxrel.run(model, table, **options, **more) for more in ({}, {"sweep": sweep}))
    text = " ".join(str(few).split())
    assert "2 ok" not in text
    assert text.partition(" status ")[0].count(sentence) == 2
    assert next(iter(panels(few))) == (title or "Unavailability in the long run")
    assert next(iter(panels(swept))) == (title or "Mean time to failure (hours)")


def test_a_case_with_no_answer_is_still_counted():
    table = pairs()
    table.loc[7, "to"] = "none"
    assert str(maxrel.run("markov", table, down="none")).startswith("2 cases: 1 ok and 1 invalid.\n\nquick: ")


def test_a_watched_state_is_named_or_left_out():
    result = maxrel.run("markov", pairs(), down="none")
    mttf = panels(result)["Mean time to failure (hours)"]
    assert [bar.get_width() for bar in mttf.patches] == pytest.approx([102_000, 12_000])
    assert "mean_time" not in str(result).partition("States")[0]
    assert "Mean time (hours) to “one”" in panels(maxrel.run("markov", pairs()))
    mixed = maxrel.run("markov", pairs().assign(watch=["one"] * 4 + ["none"] * 4))
    assert '"one" in quick and "none" in slow' in words(mixed)


def test_a_page_shows_the_inputs_from_a_sheet_with_their_units():
    page = words(maxrel.run("weibull", parts("seal")))
    assert re.search(r"cost_ ?planned \(NOK\) cost_ ?failure \(NOK\) seal 22000 85000", page)
    assert "cost in NOK per hour" in page
    assert "mtbf (hours) mttr (hours) single A 2773 32.5" in words(maxrel.run("structure", pumps()))


def test_the_currency_of_a_sheet_beside_a_log_is_kept():
    fitted = pd.Timestamp("2020-01-01") + pd.to_timedelta([0, 90, 200, 330, 410, 530], "D")
    log = pd.DataFrame({"asset": "pump", "date": fitted})
    page = words(maxrel.run("weibull", pd.DataFrame([COSTS]), log=log, unit="days"))
    assert "cost in NOK per day" in page
    assert "22000 85000" in page


def test_a_cheaper_next_shutdown_is_told_unless_the_risk_forbids_it():
    result = maxrel.run("rcm", parts("impeller"), shutdown_every=3000)
    life = result.distribution()
    last, later = (
        (22000 * life.sf(age) + 85000 * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0]
        for age in (3000, 6000)
    )
    said = (
        f"at 6000 hours, is cheaper: a cost rate of {later:.4g} against {last:.4g}, but {life.cdf(6000):.1%}"
    )
    assert result.summary["replace_at"][0] == 3000
    assert said in result.summary["message"][0]
    assert said in words(result).partition("will have failed")[0]

    def told(**options):
        return "next shutdown" in maxrel.run("rcm", parts("impeller"), **options).summary["message"][0]

    assert told(shutdown_every=3000, risk=0.5)
    assert not told(shutdown_every=3000, risk=0.3)
    assert not told(shutdown_every=5000)
