"""Assets that only two columns tell apart."""

import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.cli.request import _columns
from maxrel.core.errors import InputError
from tests.history.test_log_meters import DAY_ONE, terms

DAYS = terms(100, "days")
BOTH = {"asset": "Site + Lift No"}


def lifts(header="Site", life=100):
    """Six lifts at each of two sites. The parts of each last ``life`` days on average."""
    ages = np.cumsum([0, *[life - 10, life + 10] * 5])
    rows = [
        (site, f"Lift {lift}", DAY_ONE + pd.Timedelta(days=int(age + start)))
        for site, start in (("North", 0), ("South", life // 2))
        for lift in range(6)
        for age in ages
    ]
    return pd.DataFrame(rows, columns=[header, "Lift No", "date"])


def audited(log, **options):
    return maxrel.audit(DAYS, log, **options).summary.iloc[0]


@pytest.mark.parametrize(("header", "said"), [("Site", "at several sites"), ("Ward", 'its own "Lift 0"')])
def test_one_name_at_several_sites_is_refused_with_a_remedy_that_parts_them(header, said):
    message = audited(lifts(header))["message"]
    assert said in message
    assert f'--column "asset={header} + Lift No"' in message
    assert "one_kind" not in message
    given = ["asset=Lift No", f"asset={header} + Lift No"]
    found = audited(lifts(header), columns=_columns(given))
    assert (found["assets"], found["replacements"], found["naive_mean"]) == (12, 120, pytest.approx(100))


@pytest.mark.parametrize(("life", "verdict"), [(100, "inconclusive"), (60, "breach")])
def test_one_kind_gives_only_a_breach_that_holds_with_the_histories_apart(life, verdict):
    found = audited(lifts(life=life), one_kind=True)
    assert found["verdict"] == verdict
    assert 'separate histories under "Site"' in found["message"]


def test_a_joined_name_needs_all_its_parts():
    log = lifts()
    assert audited(log, columns=BOTH, where="Site=North")["assets"] == 6
    assert audited(log, columns=BOTH, assets=log[["Site", "Lift No"]].drop_duplicates())["assets"] == 12
    with pytest.raises(InputError, match='"Site" and "Lift No" together'):
        audited(log, columns=BOTH, assets=log[["Lift No"]].drop_duplicates())
    log.loc[3, "Site"] = " "
    assert "row 5, Site + Lift No: this cell is blank" in audited(log, columns=BOTH)["message"]


@pytest.mark.parametrize(("form", "since"), [("%d/%m/%Y", "2024-04-01"), ("%m/%d/%Y", "2024-01-04")])
def test_an_option_that_could_be_two_dates_is_read_like_the_log(form, since):
    log = lifts()
    log["date"] = (log["date"] - DAY_ONE + pd.Timestamp("2023-01-01")).dt.strftime(form)
    found, expected = (audited(log, columns=BOTH, since=day) for day in ("01/04/2024", since))
    assert 0 < found["replacements"] == expected["replacements"] < 120


def compressors(stations=("East", "West"), seed=0):
    """Simulated: three units a station, with four packings that last 100 days, and checks coded VFC."""
    random = np.random.default_rng(seed)
    rows = []
    for station in stations:
        for unit in ("K1", "K2", "K3"):
            for throw in "1234":
                days = np.cumsum([random.integers(100), *random.permutation([70, 90, 110, 130] * 2)])
                rows += [(station, unit, f"T{throw}", "CM", day) for day in days]
            rows += [(station, unit, "T2", "VFC", day) for day in random.integers(900, size=16)]
    log = pd.DataFrame(rows, columns=["Station", "asset", "Throw", "work_type", "date"])
    return log.assign(date=DAY_ONE + pd.to_timedelta(log["date"], unit="D"))


def test_rows_of_unknown_meaning_do_not_hide_positions():
    log = compressors(["East"])
    assert '--column "position=Throw"' in audited(log)["message"]
    found = audited(log, columns={"position": "Throw"}, words={"ignore": ["VFC"]})
    assert (found["replacements"], found["naive_mean"]) == (96, pytest.approx(100))


def test_overhauls_show_positions_though_no_code_is_known():
    log = compressors().replace({"CM": "Z1"})
    overhauls = log.drop_duplicates(["Station", "asset", "Throw"]).assign(date=DAY_ONE)
    checks = log[log["work_type"] == "VFC"]
    log = pd.concat([log, checks.assign(date=checks["date"] + pd.Timedelta(days=1))])
    found = audited(pd.concat([overhauls, log], ignore_index=True), columns={"asset": "Station + asset"})
    assert '--column "position=Throw"' in found["message"]


@pytest.mark.parametrize("columns", [{}, {"position": "Throw"}])
@pytest.mark.parametrize("words", [{}, {"ignore": ["VFC"]}])
def test_one_name_at_two_stations_is_refused_whatever_the_positions_and_words(columns, words):
    message = audited(compressors(), columns=columns, words=words)["message"]
    assert "at several sites" in message
    assert '--column "asset=Station + asset"' in message


def test_stations_and_positions_apart_give_the_true_life():
    columns = {"asset": "Station + asset", "position": "Throw"}
    found = audited(compressors(), columns=columns, words={"ignore": ["VFC"]})
    assert (found["assets"], found["replacements"], found["naive_mean"]) == (6, 192, pytest.approx(100))


@pytest.mark.parametrize("seed", range(5))
def test_columns_that_vary_at_random_and_an_asset_on_loan_are_not_refused(seed):
    log, random = compressors(["East"], seed), np.random.default_rng(seed)
    log = pd.concat([log, log[::10]], ignore_index=True)
    for header in ("Technician", "Shift", "Garage", "Site engineer", "Repair site"):
        log[header] = random.choice(["Ash", "Elm", "Oak"], len(log))
    log.loc[(log["date"] - DAY_ONE).dt.days.between(300, 500), "Station"] = "West"
    assert audited(log, columns={"position": "Throw"})["replacements"] >= 96
