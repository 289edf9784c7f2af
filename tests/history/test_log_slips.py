"""Office slips in simulated logs: none may flip a verdict in silence."""

import math

import numpy as np
import pandas as pd
import pytest

import maxrel

UNTIL = "2025-12-31"
CLASSES = pd.DataFrame({"class": ["new", "used"], "life": [12, 4], "min_share": [0.875, None]})


def contracts(*names):
    return pd.DataFrame({"contract": names}).merge(CLASSES, how="cross").assign(unit="months")


def fleet(name, mean, seed=0, shape=4):
    """Forty cars for three years. The limits allow a mean of 11 months or more."""
    rng = np.random.default_rng(seed)
    lives = rng.weibull(shape, (40, 20)) * mean * 30.4375 / math.gamma(1 + 1 / shape)
    days = np.cumsum(np.column_stack([rng.uniform(0, 200, 40), lives]), axis=1)
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(days.ravel().astype(int), unit="D")
    log = pd.DataFrame(
        {"contract": name, "asset": np.repeat([f"Car {n}" for n in range(40)], 21), "date": dates}
    )
    return log[log["date"] <= UNTIL].sort_values("date", ignore_index=True)


def audited(log, until=UNTIL, name="Apex Rail", **options):
    return maxrel.audit(contracts(name), log, until=until, **options).summary.iloc[0]


def doubled(log, delay, every=15):
    again = log[5:-10:every]
    return pd.concat([log, again.assign(date=again["date"] + pd.Timedelta(delay))], ignore_index=True)


def redated(log, row, year):
    log = log.copy()
    log.loc[row, "date"] = log.loc[row, "date"].replace(year=year)
    return log


CHEAT, HONEST = fleet("Apex Rail", 10), fleet("Apex Rail", 10.9)


def test_the_clean_logs_have_no_doubt():
    cheat, honest = audited(CHEAT), audited(HONEST)
    assert (cheat["verdict"], honest["verdict"]) == ("breach", "inconclusive")
    assert "row" not in cheat["message"] + honest["message"]


@pytest.mark.parametrize("delay", ["14h", "1D", "3D", "10D"])
def test_double_entries_accuse_nobody(delay):
    found = audited(doubled(HONEST, delay))
    assert found["verdict"] == "inconclusive"
    assert np.isnan(found["p_value"])
    assert 'It would be "breach" as the log stands' in found["message"]
    assert f"row {len(HONEST) + 2} and" in found["message"]


def test_a_breach_that_survives_double_entries_stands():
    found = audited(doubled(CHEAT, "1D"))
    assert found["verdict"] == "breach"
    assert "double entries" in found["message"]


def test_a_breach_that_needs_one_short_interval_cites_it():
    log = doubled(HONEST, "1D", every=1000)
    between = 1 - (audited(log)["p_value"] + audited(HONEST)["p_value"]) / 2
    found = audited(log, confidence=between)
    assert found["verdict"] == "breach"
    assert f"rests on very short intervals (log, row {len(log) + 1})" in found["message"]


@pytest.mark.parametrize(("row", "year"), [(70, 2014), (70, 2020), (135, 2026), (135, 2052)])
def test_a_mistyped_year_is_cited_and_clears_nobody(row, year):
    found = audited(redated(CHEAT, row, year), until=None)
    assert found["verdict"] in ("breach", "inconclusive")
    assert f"row {row + 2}" in found["message"]


def test_a_stale_log_clears_nobody():
    found = audited(fleet("Apex Rail", 8), until="2026-12-31")
    assert found["verdict"] == "inconclusive"
    assert "no replacement from 2025-12" in found["message"]


def test_months_missing_from_the_middle_are_cited():
    found = audited(CHEAT[~CHEAT["date"].between("2024-07-01", "2025-02-01")])
    assert found["verdict"] != "consistent"
    assert "no replacement from 2024-06" in found["message"]


def test_work_done_once_a_quarter_is_no_silence():
    log = CHEAT.assign(date=CHEAT["date"].dt.to_period("Q").dt.start_time)
    assert "no replacement" not in audited(log)["message"]


@pytest.mark.parametrize("shape", [1, 4])
def test_clean_logs_are_seldom_doubted(shape):
    names = [f"fleet {seed}" for seed in range(200)]
    log = pd.concat([fleet(name, 11, seed, shape) for seed, name in enumerate(names)])
    messages = maxrel.audit(contracts(*names), log, until=UNTIL).summary["message"]
    assert messages.str.contains("Look for").sum() <= 3


def test_doubts_are_the_same_alone_and_in_a_batch():
    logs = {
        "doubled": doubled(HONEST, "1D"),
        "early": redated(CHEAT, 70, 2014),
        "stale": CHEAT[:110],
        "clean": CHEAT,
    }
    log = pd.concat([part.assign(contract=name) for name, part in logs.items()])
    batch = maxrel.audit(contracts(*logs), log, until=UNTIL).summary
    for at, name in enumerate(logs):
        pd.testing.assert_series_equal(audited(log, name=name), batch.iloc[at], check_names=False)


@pytest.mark.parametrize("spelling", ["CAR ", "Car-", "car_", "Car"])
def test_an_asset_is_one_however_it_is_spelt(spelling):
    log = CHEAT.copy()
    log.loc[50::8, "asset"] = log["asset"].str.replace("Car ", spelling)
    found = audited(log)
    assert found["observed_mean"] == audited(CHEAT)["observed_mean"]
    assert "read as one (log, row 52 and" in found["message"]


@pytest.mark.parametrize("names", [("007", "7"), ("1-11", "11-1"), ("car 1.2", "car 12")])
def test_different_numbers_are_different_assets(attach, names):
    log = attach({"asset": names, "meter": [0, 5]}, until=9).linked["log"]
    assert sorted(log.rows["length"]) == [4, 9]


def two_a_car(header):
    number = CHEAT["asset"].str[4:].astype(int)
    return CHEAT.assign(asset=number // 2, **{header: np.where(number % 2, "Front", "Rear")})


def test_a_position_is_part_of_the_asset():
    log = two_a_car("Position")
    assert audited(log)["observed_mean"] == audited(CHEAT)["observed_mean"]
    log.loc[60, "Position"] = None
    assert "row 62, Position: this cell is blank" in audited(log)["message"]


def test_an_unused_column_of_sides_is_refused_if_it_splits_an_asset():
    assert '--column "position=Axle"' in audited(two_a_car("Axle"))["message"]
    assert audited(two_a_car("Axle").assign(asset=CHEAT["asset"]))["verdict"] == "breach"


def test_sales_are_no_replacements():
    sold = pd.DataFrame({"contract": "Apex Rail", "asset": [f"Car {n}" for n in range(30)], "Action": "Sold"})
    log = pd.concat([HONEST[HONEST["date"] < "2025-06-01"], sold.assign(date=pd.Timestamp("2025-06-01"))])
    ended = audited(log, until="2025-06-02")
    assert ended["replacements"] == len(log) - 70
    remarked = audited(log.rename(columns={"Action": "Remarks"}), until="2025-06-02")
    assert remarked["verdict"] == "inconclusive"
    assert f"row {len(log) - 28} and 29 more" in remarked["message"]


BOTH = pd.concat([CHEAT, fleet("Nordbahn", 12, seed=1)], ignore_index=True)


def test_office_headers_are_known_and_the_better_of_two_wins():
    log = BOTH.set_axis(["Contractor", "Vehicle", "Date fitted"], axis=1)
    expected = audited(CHEAT)["observed_mean"]
    assert audited(log)["observed_mean"] == expected
    assert (
        audited(log.assign(**{"Contract ID": log["Contractor"], "Contractor": "x"}))["observed_mean"]
        == expected
    )
    with pytest.raises(maxrel.MaxrelError, match="two columns for contract"):
        audited(log.assign(Supplier="x"))


def test_a_log_is_not_pooled_across_an_unused_column():
    log = BOTH.rename(columns={"contract": "Done by"})
    with pytest.raises(maxrel.MaxrelError, match="contract=Done by"):
        audited(log)
    with pytest.raises(maxrel.MaxrelError, match="contract=Done by"):
        maxrel.audit(contracts("Apex Rail").rename(columns={"contract": "Done by"}), log)
    assert audited(log[: len(CHEAT)])["verdict"] == "breach"


@pytest.mark.parametrize("name", ["Apex Rail Ltd", "Apex Rial", "Apex"])
def test_rows_under_a_near_name_are_cited_and_clear_nobody(name):
    log = CHEAT.copy()
    log.loc[45::7, "contract"] = name
    found = audited(log)
    assert found["verdict"] == "inconclusive"
    assert f"left out (log, row 47 and {len(log[45::7]) - 1} more)" in found["message"]


def test_another_lot_is_no_near_name():
    log = BOTH.replace({"Apex Rail": "Brake lot 1", "Nordbahn": "Brake lot 2"})
    assert "left out" not in audited(log, name="Brake lot 1")["message"]


@pytest.mark.parametrize("names", [["Apex Rail"], ["Nordbahn", "Apex Rail"]])
def test_a_page_on_one_contract_names_no_other(tmp_path, names):
    log = pd.concat([BOTH, CHEAT.assign(contract="Kestrel & Sons")])
    result = maxrel.audit(contracts(*names), log, only="apex rail" if names[1:] else None)
    result.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert result.summary["case"].tolist() == ["Apex Rail"]
    assert "were left out" in page
    assert "Nordbahn" not in page
    assert "Kestrel" not in page


def test_a_terminal_shows_the_doubts_of_contracts_that_get_no_section():
    names = ["a", "b", "c", "d"]
    log = pd.concat(
        [*(CHEAT.assign(contract=name) for name in "abc"), doubled(HONEST, "1D").assign(contract="d")]
    )
    for run in (maxrel.audit, maxrel.compare):
        assert "double entries" in " ".join(repr(run(contracts(*names), log=log, until=UNTIL)).split())
