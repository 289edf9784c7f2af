"""Assets that only two columns tell apart."""

import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.cli.request import _pairs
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
    found = audited(lifts(header), columns=_pairs(given, "--column", "", joined=["asset"]))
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
