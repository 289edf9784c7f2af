"""Which assets a log's figures count, for how long, and by which meter."""

import numpy as np
import pandas as pd
import pytest

import maxrel
from maxrel.compliance.view.outcomes import worst_first
from maxrel.report.page import as_page
from tests.history.test_log_meters import DAY_ONE, terms


def jobs(rows):
    log = pd.DataFrame(rows, columns=["asset", "part", "day", "Work Type"])
    return log.assign(date=DAY_ONE + pd.to_timedelta(log.pop("day"), "D"))


def plant(*others):
    """Six pumps have had seals, and three of them bearings. The watch lasts 1,000 days."""
    seals = [(f"P{n}", "seal", day + 7 * n, "CM") for n in range(6) for day in (300, 650)]
    bearings = [(f"P{n}", "bearing", 500 + 100 * n, "CM") for n in range(3)]
    return jobs([*seals, *bearings, ("P0", None, 1000, "Inspection"), *others])


def exponential_mean(log, **options):
    """Time in service over failures."""
    result = maxrel.run("weibull", log=log, shape=1, start="2020-01-01", only="bearing", **options)
    return result.summary.iloc[0]


@pytest.mark.parametrize(
    ("others", "assets", "said"),
    [
        ([], 6, '(3: "P3", "P4", "P5") count as holding such a part'),
        ([("P6", None, 400, "Inspection")], 7, '(4: "P3", "P4", "P5", "P6") count'),
        ([("P6", "seal", 400, "Cancelled")], 6, "(3: "),
        ([("C1", "compressor", 400, "CM")], 6, '(1: "C1") were taken to hold no such part'),
        ([("C1", "compressor", 400, "CM"), ("C1", None, 600, "Sold")], 6, "1 end row of assets without"),
    ],
)
def test_a_start_is_for_the_assets_that_only_other_jobs_name(others, assets, said):
    found = exponential_mean(plant(*others))
    assert (found["assets"], found["mttf"]) == (assets, pytest.approx(assets * 1000 / 3))
    assert said in found["message"]


def test_a_start_by_meter_completes_a_list_that_gives_dates():
    log = plant().assign(meter=lambda log: 10.0 * (log["date"] - DAY_ONE).dt.days)
    listed = pd.DataFrame({"asset": [f"P{n}" for n in range(6)], "Commissioned": DAY_ONE})
    options = {"log": log, "assets": listed, "unit": "hours", "shape": 1, "only": "bearing"}
    assert "add --start 0" in maxrel.run("weibull", **options).summary["message"][0]
    assert maxrel.run("weibull", start=0, **options).summary["mttf"][0] == pytest.approx(60_000 / 3)


def test_first_failures_that_only_start_a_life_are_counted_in_the_message():
    rows = [(f"P{n}", "seal", 100 * k + n * k, "CM") for n in range(4) for k in range(5)]
    assert "(4 in all, against 16 used)" in maxrel.run("weibull", log=jobs(rows)).summary["message"][0]


def test_a_first_fitting_with_an_unknown_word_is_not_cited_as_a_failure():
    words = ["Handover", "CM", "X9", "CM"]
    rows = [(f"P{n}", "seal", 100 * k + n * k, word) for n in range(4) for k, word in enumerate(words)]
    message = maxrel.run("weibull", log=jobs(rows)).summary["message"][0]
    assert '("X9") were taken for failures (log, row 4 and 3 more)' in message


def fleet(gone=(), word="Repurposed"):
    """Parts last 90 to 110 days. Every asset is inspected monthly, until it goes on day 420."""
    rows = []
    for n in range(12):
        end = 420 if n in gone else 900
        days = np.cumsum([n, *[90, 110] * 4])
        rows += [(f"T{n}", "pad", day, "CM") for day in days[days < end]]
        rows += [(f"T{n}", None, day, "Inspection") for day in range(15, end, 30)]
        rows += [(f"T{n}", None, end, word)] * (n in gone)
    log = jobs(rows)
    return log.assign(Qty=1 * (log["Work Type"] == "CM")).drop(columns="part")


def test_an_asset_that_falls_silent_is_named_with_the_word_that_would_end_it():
    log, contract = fleet(gone=(2, 5)), terms(100, "days")
    found = maxrel.audit(contract, log).summary.iloc[0]
    assert 'rows stop early ("T2", "T5")' in found["message"]
    assert '--word "end=Repurposed"' in found["message"]
    assert "First, the end of each asset" in as_page(maxrel.audit(terms(135, "days"), log))
    for mended in (
        maxrel.audit(contract, log, words={"end": "Repurposed"}),
        maxrel.audit(contract, fleet((2, 5), "Auction")),
    ):
        assert mended.summary["observed_mean"][0] == pytest.approx(100, rel=0.01)
        assert "stop early" not in mended.summary["message"][0]


def test_assets_with_jobs_at_random_are_seldom_taken_for_silent():
    rng, size = np.random.default_rng(3), 300 * 10 * 12
    log = pd.DataFrame({"contract": rng.integers(300, size=size), "asset": rng.integers(10, size=size)})
    log["date"] = DAY_ONE + pd.to_timedelta(rng.integers(1500, size=size), "D")
    contracts = pd.DataFrame({"contract": range(300), "life": 125, "unit": "days"})
    messages = maxrel.audit(contracts, log).summary["message"]
    assert messages.str.contains("stop early").sum() <= 3


@pytest.mark.parametrize("distance", ["Odometer", "Odometer (miles)", "Miles"])
def test_the_meter_in_the_unit_of_the_lives_is_taken(distance):
    log = fleet().query("Qty == 1")
    days = (log["date"] - DAY_ONE).dt.days
    log = log.assign(**{distance: 70.0 * days, "Engine Hrs": 8.0 * days})
    for unit, mean in (("hours", 800), ("miles", 7000)):
        assert maxrel.audit(terms(mean, unit), log).summary["naive_mean"][0] == pytest.approx(mean)
    both = pd.concat([terms(800, "hours").assign(contract="a"), terms(7000, "miles").assign(contract="b")])
    found = maxrel.audit(both, pd.concat([log.assign(contract=name) for name in "ab"])).summary
    assert sorted(found["status"]) == ["invalid", "ok"]
    assert '--column "meter=' in found.query("status == 'invalid'")["message"].item()


def test_an_odometer_that_is_taken_for_hours_is_warned_of():
    log = fleet().assign(Odometer=lambda log: 8.0 * (log["date"] - DAY_ONE).dt.days)
    assert "taken to count hours" in maxrel.audit(terms(800, "hours"), log).summary["message"][0]


def test_harm_in_a_column_of_remarks_is_queried_but_not_a_name():
    log = fleet().query("Qty == 1").reset_index(drop=True)
    for header, cell, queried in (("Problem", "Ran dry", True), ("Fitter", "Frost", False)):
        marked = log.assign(**{header: np.where(log.index == 3, cell, "Noise")})
        assert (cell in maxrel.audit(terms(100, "days"), marked).summary["message"][0]) == queried


def test_work_orders_stand_beside_their_rows():
    log = fleet().query("Qty == 1").reset_index(drop=True)
    result = maxrel.audit(terms(100, "days"), log.assign(**{"WO #": 7000 + log.index}))
    parts = result.extra["intervals"].dropna(subset="last_row")
    for row, order in (("row", "work_order"), ("last_row", "last_work_order")):
        assert parts[order].tolist() == [str(7000 + line - 2) for line in parts[row]]
    assert "3 (7001)" in as_page(result)
    assert not any("WO #" in note for note in result.notes)


@pytest.mark.parametrize(("header", "word"), [("Work Type", "Repurposed"), ("Notes", "unit written off")])
def test_a_parting_word_is_queried_in_a_log_too_thin_to_show_silence(header, word):
    rows = [
        (f"T{n}", "pad", day + n, "CM") for n in range(8) for day in (0, 300, 610, 900)[: 4 - 2 * (n < 2)]
    ]
    log = jobs([*rows, ("T0", None, 500, "CM"), ("T1", None, 520, "CM")]).assign(Qty=[1] * len(rows) + [0, 0])
    log.loc[len(rows) :, header] = word
    message = maxrel.audit(terms(300, "days"), log.drop(columns="part")).summary["message"][0]
    assert '("T0", "T1")' in message
    assert f'--word "end={word}"' in message


def skids(names="AB"):
    """Two pumps on each skid, with a meter each. Seals last 1,000 to 5,000 hours at random."""
    rng, rows = np.random.default_rng(5), []
    for skid in range(6):
        for pump, pace in zip(names, (14, 8), strict=True):
            hours, first = np.cumsum([0, *rng.uniform(1000, 5000, 5)]), rng.uniform(0, 30_000)
            rows += [(skid, pump, DAY_ONE + pd.Timedelta(days=int(h / pace)), first + h) for h in hours]
    return pd.DataFrame(rows, columns=["asset", "Pump", "date", "Run hours"])


@pytest.mark.parametrize(
    "log",
    [skids().drop(columns="Run hours"), skids().query("date > @DAY_ONE"), skids(("Duty", "Standby"))[1:12]],
)
def test_pumps_that_an_unused_column_tells_apart_are_not_pooled(log):
    found = maxrel.run("weibull", log=log, unit="hours").summary.iloc[0]
    assert found["status"] == "invalid"
    assert '--column "position=Pump"' in found["message"]


def test_slips_of_one_meter_are_no_separate_histories():
    log = skids().query("Pump == 'A'").drop(columns="Pump")
    slipped = log.assign(Shift=np.random.default_rng(1).choice(list("XYZ"), len(log)))
    slipped.iloc[[2, 9, 15, 20, 33], 2] /= 10
    assert maxrel.run("weibull", log=slipped, unit="hours").summary["failures"][0] == 30


def test_a_first_reading_with_a_digit_too_many_is_the_one_cited():
    log = fleet().query("Qty == 1").reset_index(drop=True)
    log["Run hours"] = 5000 + 8.0 * (log["date"] - DAY_ONE).dt.days
    log.loc[0, "Run hours"] *= 10
    result = maxrel.audit(terms(800, "hours"), log)
    assert "estimated from their dates (log, row 2)" in result.summary["message"][0]
    assert as_page(result).count(">reading estimated<") == 1 + 11  # and the last part of all assets but one
    assert as_page(result).count(">11488<") == 12  # the last part of each asset runs to day 811
    assert "swapped" not in result.summary["message"][0]
    assert result.extra["intervals"]["time"][0] == pytest.approx(720)


def test_more_hours_than_the_calendar_has_are_cited():
    log = fleet().query("Qty == 1").assign(meter=lambda log: 40.0 * (log["date"] - DAY_ONE).dt.days)
    assert "than the calendar" in maxrel.audit(terms(4000, "hours"), log).summary["message"][0]
    assert "than the calendar" not in maxrel.audit(terms(4000, "km"), log).summary["message"][0]


@pytest.mark.parametrize(
    ("header", "stem", "status", "warned"),
    [("Where", "Throw ", "invalid", True), ("Where", "Fan ", "ok", True), ("Shift", "Shift ", "ok", False)],
)
def test_numbered_places_are_noticed_though_they_fail_at_random(header, stem, status, warned):
    log = fleet().query("Qty == 1")
    log = log.assign(**{header: [f"{stem}{n}" for n in np.random.default_rng(0).integers(1, 3, len(log))]})
    found = maxrel.run("weibull", log=log).summary.iloc[0]
    assert (found["status"], f'--column "position={header}"' in found["message"]) == (status, warned)


def test_a_column_of_the_contracts_classes_is_suggested_as_such():
    log = fleet().query("Qty == 1").reset_index(drop=True)
    log["Part grade"] = pd.Series(["original", "Restored"] * 5)
    message = maxrel.audit(terms(100, "days"), log).summary["message"][0]
    assert '--column "class=Part grade"' in message
    assert "one kind of part" not in message


def test_a_part_on_a_sold_asset_is_shown_with_the_day_of_the_sale():
    result = maxrel.audit(terms(100, "days"), fleet((2, 5), "Sold"))
    assert result.extra["intervals"].query("remark != ''")["asset"].tolist() == ["T2", "T5"]
    assert as_page(result).count(f">{DAY_ONE + pd.Timedelta(days=420):%Y-%m-%d}<") == 2


def test_a_dropped_digit_among_four_readings_spoils_no_life():
    log = fleet().query("Qty == 1").reset_index(drop=True).drop(range(4, 9))
    log["km"] = 300_000 + 170.0 * (log["date"] - DAY_ONE).dt.days
    log.loc[1, "km"] //= 10
    parts = maxrel.audit(terms(17_000), log).extra["intervals"][:3]
    assert parts["time"].tolist() == pytest.approx([90 * 170, 110 * 170, 90 * 170])
    assert parts["remark"].tolist() == ["reading estimated"] * 2 + [""]


def test_a_sale_under_another_contract_is_queried_and_a_spelling_is_not():
    rows = [
        (f"T{n}", "pad", day + n, "CM") for n in range(8) for day in (0, 300, 610, 900)[: 4 - 2 * (n < 1)]
    ]
    log = pd.concat([jobs(rows).assign(contract=name) for name in ("Acme", "Brand")], ignore_index=True)
    log = pd.concat([log, jobs([("T0", None, 500, "Sold")]).assign(contract="ACME")]).drop(columns="part")
    contracts = pd.concat([terms(300, "days", contract=name) for name in ("Acme", "Brand")])
    result = maxrel.audit(contracts, log)
    assert result.summary["message"].str.contains('not this contract\'s ("T0")', regex=False).tolist() == [
        0,
        1,
    ]
    assert not any("different names" in note for note in result.notes)
    assert maxrel.run("weibull", log=log).summary["case"].tolist() == ["Acme", "Brand"]


def test_planned_rows_that_a_remark_calls_inspections_accuse_nobody():
    log = fleet().query("Qty == 1").drop(columns="Qty").assign(Text="New pads")
    visits = log[::2].assign(**{"Work Type": "PM", "Text": "Inspection only, no parts used"})
    log = pd.concat([log, visits.assign(date=visits["date"] + pd.Timedelta(days=45))])
    found = maxrel.audit(terms(112, "days"), log).summary.iloc[0]
    assert found["verdict"] == "inconclusive"
    assert 'It would be "breach" as the log stands' in found["message"]
    assert '--word "ignore=Inspection only, no parts used"' in found["message"]
    mended = maxrel.audit(terms(112, "days"), log, words={"ignore": "Inspection only, no parts used"})
    assert mended.summary["naive_mean"][0] == pytest.approx(100)


def test_no_start_is_asked_for_where_one_was_given():
    rows = [(f"P{n}", "seal", 100 * k + n * k, "CM") for n in range(4) for k in range(5)]
    assert "--start" not in maxrel.run("weibull", log=jobs(rows), start="2020-01-01").summary["message"][0]


def test_the_bounds_beside_a_count_are_labelled_with_their_own_level(root):
    contract, log = root / "examples/teardown.csv", pd.read_csv(root / "examples/teardown-log.csv")
    counted = maxrel.audit(contract, log)
    alone = maxrel.audit(contract, log.drop(columns="class"), confidence=0.975)
    assert counted.summary["mean_high"][0] == pytest.approx(alone.summary["mean_high"][0])
    assert "each at 97.5% confidence, as one of two tests" in as_page(counted)
    assert counted.extra["intervals"]["class"].ne("").sum() == counted.summary["parts_known"][0]


def test_a_part_that_is_booked_on_an_inspection_was_changed():
    log = fleet()
    booked = log.assign(**{"Work Type": log["Work Type"].mask(log.index % 3 == 0, "Inspection")})
    plain, found = (maxrel.audit(terms(100, "days"), each).summary.iloc[0] for each in (log, booked))
    assert found["observed_mean"] == plain["observed_mean"]
    by_default = maxrel.audit(terms(100, "days"), log.assign(Qty=1)).summary.iloc[0]
    assert by_default["observed_mean"] == plain["observed_mean"]
    assert "360 inspections with a count above 0" in by_default["message"]


@pytest.mark.parametrize(("where", "failures"), [("asset=T-1", 8), ("asset~T-1", 24), ("asset!=T-1", 88)])
def test_a_filter_takes_all_spellings_of_an_asset_together(where, failures):
    log = fleet().query("Qty == 1").reset_index(drop=True)
    log["asset"] = log["asset"].str.replace("T", "T-").mask(log.index == 12, "t 1")
    assert maxrel.run("weibull", log=log, where=where).summary["failures"][0] == failures


def test_a_listed_asset_holds_only_its_own_kinds_of_part():
    log = plant(("C1", "compressor", 400, "CM"))
    listed = pd.DataFrame({"asset": [*(f"P{n}" for n in range(6)), "C1", "C2"]})
    found = exponential_mean(log, assets=listed)
    assert found["mttf"] == pytest.approx(7000 / 3)
    assert '(1: "C1") were taken to hold no' in found["message"]
    assert '(1: "C2") count as holding' in found["message"]
    by_part = pd.concat([listed[:7].assign(part="Bearings"), listed[6:].assign(part="compressor")])
    found = exponential_mean(log, assets=by_part)
    assert (found["mttf"], "Listed" in found["message"]) == (pytest.approx(7000 / 3), False)
    assert exponential_mean(log, assets=by_part.drop(6))["mttf"] == pytest.approx(6000 / 3)


def test_a_stated_end_reading_is_not_overruled_by_an_estimate_and_repeats_no_row():
    log = fleet((2,), "Sold").assign(km=lambda log: 100.0 * (log["date"] - DAY_ONE).dt.days)
    ends = {f"T{n}": 42_000 if n == 2 else 99_000 for n in range(12)}
    listed = pd.DataFrame(
        {"asset": list(ends), "end": list(ends.values()), "As of": ["06/30/2025", "08/11/2024"] * 6}
    )
    result = maxrel.audit(terms(10_000), log, assets=listed, until=str(DAY_ONE + pd.Timedelta(days=900)))
    parts = result.extra["intervals"]
    assert (parts["fitted"] + parts["time"]).groupby(parts["asset"]).max().to_dict() == pytest.approx(ends)
    assert "duplicate" not in result.extra["left_out"]["reason"].tolist()
    assert "different units" not in result.summary["message"][0]
    earlier = maxrel.audit(terms(10_000), log, assets=listed, until=str(DAY_ONE + pd.Timedelta(days=600)))
    assert earlier.extra["intervals"].eval("fitted + time").max() == pytest.approx(60_000)


@pytest.mark.parametrize("header", ["Fault", "Defect", "Problem Code"])
def test_unknown_causes_under_a_header_of_faults_accuse_nobody(header):
    log = fleet().query("Qty == 1").reset_index(drop=True)
    log[header] = np.where(np.random.default_rng(0).random(len(log)) < 0.35, "Rodents", "Worn")
    found = maxrel.audit(terms(130, "days"), log).summary.iloc[0]
    assert (found["verdict"], '"Rodents"' in found["message"]) == ("inconclusive", True)
    assert (
        maxrel.audit(terms(130, "days"), log, words={"replaced": "Rodents"}).summary["verdict"][0] == "breach"
    )


def test_the_last_date_of_filtered_rows_is_not_called_the_logs():
    message = maxrel.run("weibull", log=plant(), start="2020-01-01", where="part=seal").summary["message"][0]
    assert f"the kept rows' last date, {DAY_ONE + pd.Timedelta(days=685):%Y-%m-%d}" in message


@pytest.mark.parametrize("row", [0, 8])
def test_a_digit_too_many_is_mended_beside_an_undated_start_or_end(row):
    log = fleet().query("Qty == 1").reset_index(drop=True)
    log["km"] = 50_000 + 100.0 * (log["date"] - DAY_ONE).dt.days
    listed = pd.DataFrame({"asset": log["asset"].unique(), "start": 41_000, "end": 135_000})
    slipped = log.assign(km=log["km"].mask(log.index == row, 10 * log["km"]))
    right, found = (
        maxrel.audit(terms(10_000), each, assets=listed).extra["intervals"] for each in (log, slipped)
    )
    assert found["time"].tolist() == pytest.approx(right["time"].tolist())


def test_a_part_refused_for_what_a_column_does_to_another_is_told_how_to_run_alone():
    pads = fleet().query("Qty == 1").reset_index(drop=True)
    rails = pd.concat(
        [pads.assign(Text="one"), pads.assign(Text="two", date=pads["date"] + pd.Timedelta(days=40))]
    )
    chains = pads.assign(part="chain", Text=np.where(pads.index % 20, "renew", "renew at night"))
    log = pd.concat([rails.assign(part="rail"), chains])
    assert '--where "part=chain"' in maxrel.run("weibull", log=log, only="chain").summary["message"][0]
    assert maxrel.run("weibull", log=log, where="part=chain").summary["failures"][0] == 96


def test_a_withheld_breach_leads_the_inconclusive():
    log = fleet().query("Qty == 1").reset_index(drop=True)
    unclear = np.where(np.random.default_rng(0).random(len(log)) < 0.35, "Rodents", "Worn")
    both = pd.concat([log.assign(contract="a", Cause="Worn"), log.assign(contract="b", Cause=unclear)])
    contracts = pd.concat([terms(117, "days", contract="a"), terms(130, "days", contract="b")])
    summary = maxrel.audit(contracts, both).summary
    assert (summary["verdict"].tolist(), worst_first(summary).tolist()) == (["inconclusive"] * 2, [1, 0])
