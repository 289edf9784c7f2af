"""Exports as they come: each is a clean log in disguise, or has intervals that can be worked out by hand."""

import io
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import maxrel
from maxrel.history.rows.vocabulary import Word, meaning_of

SHARED = Path(__file__).parents[3] / "shared"


def terms(life=100, unit="days", **more):
    classes = {"class": ["original", "restored"], "life": [life, 0.3 * life], "min_share": [0.8, None]}
    return pd.DataFrame(classes).assign(unit=unit, **more)


def table(text):
    return pd.read_csv(io.StringIO(re.sub(r" *\| *", "\n", text)), dtype=str)


def lives(result):
    """The failures and the suspensions, each sorted."""
    found = result.extra["intervals"]
    return [sorted(found["time"][found["status"] == word].round(6)) for word in ("failed", "suspended")]


def read(text, unit="km", **options):
    return maxrel.audit(terms(unit=unit), table(text), **options)


def said(result):
    return " ".join(result.summary["message"])


def fleet(mean=100, assets=20, days=600, seed=0):
    """Simulated replacements of parts that wear out."""
    ages = np.random.default_rng(seed).gamma(12, mean / 12, (assets, int(3 * days / mean)))
    day = np.column_stack([np.arange(assets), np.arange(assets)[:, None] + ages.cumsum(axis=1)]).astype(int)
    asset, _ = np.nonzero(day < days)
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(day[day < days], unit="D")
    return pd.DataFrame({"asset": [f"bus-{n}" for n in asset], "date": dates})


@pytest.mark.parametrize(
    ("word", "cells"),
    [
        (Word.WORN, ["Corrective", "BREAKDOWN", "worn out", "CM", "Unplanned", "non-routine", "Wear damage"]),
        (Word.WORN, ["Unscheduled repair", "Planned corrective", "Scheduled inspection: worn"]),
        (Word.PLANNED, ["Preventive", "preventative", "PM", "Scheduled", "Campaign", "PMS"]),
        (Word.PLANNED, ["Removed, no fault found", "Planned replacement"]),
        (Word.DAMAGE, ["damage", "Accident, broken", "Seal failed, station flooded", "Operator error"]),
        (Word.NO_PART, ["No fault found", "NFF", "Adjusted only"]),
        (Word.INSPECTION, ["Inspection", "INSP", "Scheduled check"]),
        (Word.DONE, ["Replaced", "Inspect and replace"]),
        (Word.UNKNOWN, ["PM02", "Plant", "cannot say", "noise"]),
    ],
)
def test_the_usual_words_for_a_job(word, cells):
    assert [meaning_of(cell) for cell in cells] == [word] * len(cells)


@pytest.mark.parametrize(
    ("word", "cells"),
    [
        (Word.DONE, ["COMP", "CLOSE", "Closed, Completed", "TECO CNF PRC", "CLSD"]),
        (Word.OPEN, ["WAPPR", "INPRG", "Scheduled", "In progress", "Not completed", "REL NMAT", "On hold"]),
        (
            Word.CANCELLED,
            [
                "CAN",
                "Canceled",
                "Void",
                "REL DLFL",
                "Closed, Incomplete",
                "Closed - No access",
                "Closed - Raised in error",
            ],
        ),
        (Word.NO_PART, ["Closed - No fault found"]),
        (Word.UNKNOWN, ["Closed - unable to attend"]),
    ],
)
def test_the_usual_words_for_a_status(word, cells):
    assert [meaning_of(cell, of_state=True) for cell in cells] == [word] * len(cells)


@pytest.mark.parametrize("header", ["event", "Work Type", "Reason", "Why"])
def test_a_planned_change_is_a_suspension_and_fits_a_new_part(header):
    result = read(f"asset,meter,{header}| a,0,worn| a,70,preventive| a,160,breakdown", until=200)
    assert lives(result) == [[90], [40, 70]]
    assert result.summary[["assets", "planned"]].values.tolist() == [[1, 1]]


def test_the_reason_outranks_the_work_type_and_a_sites_own_word_outranks_both():
    log = "asset,meter,Work Type,Reason,Code| a,0,CM,,| a,10,PM,worn,| a,30,CM,accident,| a,70,CM,worn,Z9"
    assert lives(read(log)) == [[10, 40], [20]]
    assert lives(read(log, words={"planned": "Z9"})) == [[10], [20, 40]]
    assert lives(read(log, words={"ignore": ["accident"]})) == [[10, 60], []]


def test_orders_that_were_not_done_are_left_out_counted_and_cited():
    result = read(
        "ASSETNUM,ACTFINISH,REPORTDATE,STATUS,WORKTYPE| a,2024-01-01,2023-12-01,CLOSE,CM|"
        "a,soon,2024-01-03,CAN,CM| a,,2024-01-04,WAPPR,CM| a,2024-01-20,2024-01-05,COMP,Inspection|"
        "a,2024-01-31,2024-01-06,COMP,CM",
        unit="days",
    )
    assert lives(result) == [[30], []]
    assert result.extra["left_out"][["row", "reason"]].values.tolist() == [
        [3, "cancelled order"],
        [4, "open order"],
        [5, "no part changed"],
    ]
    assert "1 cancelled order (log, row 3)" in said(result)
    assert any('"ACTFINISH" was taken as the date, and not "REPORTDATE"' in note for note in result.notes)


@pytest.mark.parametrize(
    "headers",
    [
        "Equipment,Actual Finish",
        "strAssets,dtmDateCompleted",
        "vehicle_name,completed_at",
        "bus,datetime",
        "Functional Loc.,Basic fin. date",
    ],
)
def test_the_headers_of_maintenance_systems(headers):
    assert lives(read(f"{headers}| a,2024-01-01| a,2024-01-11", unit="days")) == [[10], []]


def test_a_header_that_is_a_unit_is_a_meter_unless_it_may_be_labour():
    assert lives(read("unit,Miles| a,0| a,700", unit="miles")) == [[700], []]
    assert lives(read("engine,days| a,0| a,14", unit="weeks")) == [[2], []]
    assert lives(read("asset,date,Hours| a,2024-01-01,3| a,2024-01-03,2", unit="hours")) == [[48], []]


def test_hiding_failures_as_planned_or_by_ending_assets_is_shown():
    log = fleet(70)
    short = log.groupby("asset")["date"].diff() < pd.Timedelta("85D")
    hidden = maxrel.audit(terms(), log.assign(event=np.where(short, "planned", "replaced")))
    assert hidden.summary["verdict"][0] == "consistent"
    assert f'{short.sum()} planned changes. Had they failed, the verdict would be "breach"' in said(hidden)
    renamed = log.assign(asset=log["asset"] + "/" + short.groupby(log["asset"]).cumsum().astype(str))
    ends = renamed.assign(asset=renamed["asset"].shift(), event="end")[short]
    assert 'ended early. Had they failed, the verdict would be "breach"' in said(
        maxrel.audit(terms(), pd.concat([renamed, ends]))
    )


def test_a_part_in_both_tables_makes_a_case_of_each():
    log = pd.concat([fleet(100).assign(Part="Brake pads"), fleet(50, seed=1).assign(Part="wiper")])
    both = pd.concat([terms(100, part="brake pad"), terms(80, part="Wiper")])
    result, last = maxrel.audit(both, log), log["date"].max()
    alone = [
        maxrel.audit(terms(life), fleet(mean, seed=seed), until=last)
        for life, mean, seed in ((100, 100, 0), (80, 50, 1))
    ]
    assert result.summary["part"].tolist() == ["brake pad", "Wiper"]
    assert result.summary["observed_mean"].tolist() == [one.summary["observed_mean"][0] for one in alone]
    assert result.summary["verdict"][1] == "breach"
    with pytest.raises(maxrel.MaxrelError, match="has several parts"):
        result.plot("1")


def test_a_sale_ends_every_kind_of_part():
    log = "asset,meter,part,event| a,0,pad,| a,5,wiper,| a,20,,sold| b,0,pad,| b,50,pad,"
    assert lives(read(log, where="part=pad")) == [[50], [20]]
    assert lives(
        maxrel.audit(pd.concat([terms(part="pad"), terms(part="wiper")]).assign(unit="km"), table(log))
    ) == [
        [50],
        [15, 20],
    ]


def test_columns_that_do_not_take_turns_split_nothing():
    log = fleet()
    rng = np.random.default_rng(3)
    spare = {
        "Fitter": rng.choice(list("ABC"), len(log)),
        "Depot": log["asset"].str[-1],
        "Year": log["date"].dt.year,
    }
    log = log.assign(**spare, **{"Part Number": rng.choice(["P-1", "P-2"], len(log))})
    assert maxrel.audit(terms(), log).summary["verdict"][0] == "consistent"


def test_part_numbers_beside_the_classes_do_not_split_a_contract():
    contract = pd.DataFrame({"class": list("abc"), "life": [12, 8, 4], "Part": ["P1", "P1", "P2"]})
    assert len(maxrel.audit(contract, observed_mean=9).summary) == 1


ASSETS = "asset,start,end,model| a,0,100,x| b,10,,x| idle,5,65,y"


def test_assets_watched_from_new():
    log = "asset,meter| a,30| a,80| b,50"
    assert lives(read(log, start=0, until=100)) == [[30, 50, 50], [20, 50]]
    result = read(log, assets=table(ASSETS), until=90)
    assert lives(result) == [[30, 40, 50], [10, 40, 60]]
    assert result.summary["assets"][0] == 3
    assert "3 were there from the start, and count in the mean" in said(result)
    assert lives(read(log, assets=table(ASSETS), until=90, since=30)) == [[50], [10, 40]]
    assert lives(read(log, assets=table(ASSETS), until=90, where="model=y")) == [[], [60]]


def test_a_spreadsheets_day_numbers_are_dates():
    listed = table("asset,start,end| a,45292,45322| b,45292,")  # 45292 is 1 January 2024
    assert lives(read("asset,date| a,2024-01-11", "days", assets=listed, until="2024-02-10")) == [
        [10],
        [20, 40],
    ]
    assert lives(read("asset,fitted,removed| a,45292,45306", "weeks")) == [[2], []]


def test_every_position_of_a_listed_asset_starts_new():
    result = read("asset,meter,position| a,30,front| b,50,rear", assets=table(ASSETS), until=60)
    assert lives(result) == [[30, 40], [10, 30, 50, 55, 55, 60]]


def test_the_list_of_assets_can_say_whose_they_are():
    listed = table("asset,contract,start,end| a,x,0,50| b,y,0,50| c,y,0,45")
    both = pd.concat([terms(contract=name, unit="km") for name in "xy"])
    found = maxrel.audit(both, table("asset,meter| a,30| b,40"), assets=listed).extra["intervals"]
    assert found.groupby("case")["time"].agg(sorted).tolist() == [[20, 30], [10, 40, 45]]


@pytest.mark.parametrize(
    ("listed", "words"),
    [
        ("asset,start| a,0| A,5", "assets, row 3, asset: this asset is listed twice"),
        ("asset,start,end| a,9,5", "assets, row 2, end: this is before"),
        ("asset,start| a,2024-01-01", "assets, row 2, start: this is a date, but the lives go by meter"),
    ],
)
def test_a_faulty_list_of_assets_is_cited(listed, words):
    assert words in said(read("asset,meter| a,30| a,80", assets=table(listed)))


def test_each_odometer_is_carried_to_the_last_day_at_its_own_rate():
    log = "bus,date,km| a,2024-01-01,900000| a,2024-01-11,901000| b,2024-01-01,0| b,2024-01-21,200"
    assert lives(read(log)) == [[200, 1000], [1000]]
    assert lives(read(log, until="2024-01-16")) == [[1000], [150, 500]]


def test_without_dates_a_meter_that_falls_accuses_nobody():
    reading = np.tile(np.arange(10) * 30_000 % 100_000, 4) + np.repeat(np.arange(4), 10)
    log = pd.DataFrame({"asset": np.repeat(list("abcd"), 10), "meter": reading})
    result = maxrel.audit(terms(30_000, "km"), log)
    assert result.summary["verdict"][0] == "inconclusive"
    assert "the meter falls (log, row 6 and 7 more)" in said(result)


@pytest.mark.parametrize("direction", [1, -1])
def test_end_rows_that_are_listed_apart_are_no_fall_of_the_meter(direction):
    fitted = pd.DataFrame({"asset": np.repeat(list("abcd"), 10), "meter": np.tile(np.arange(10) * 100, 4)})
    ends = pd.DataFrame({"asset": list("abcd"), "meter": 950, "event": "end"})
    result = maxrel.audit(terms(100, "km"), pd.concat([ends, fitted])[::direction])
    assert result.summary["verdict"][0] == "consistent"


def test_one_row_a_part_with_gaps():
    result = read(
        "asset,Date fitted,Date removed,event| a,2024-01-01,2024-01-11,worn| a,2024-02-01,2024-02-21,planned|"
        "a,2024-03-01,,| b,2024-01-01,2024-01-06,",
        unit="days",
        until="2024-03-31",
    )
    assert lives(result) == [[5, 10], [20, 30]]
    assert result.extra["intervals"]["row"].tolist() == [2, 3, 4, 5]


def test_parts_side_by_side_each_have_their_own_life():
    assert lives(read("asset,fitted,removed| a,0,50| a,0,70| a,50,| a,70,", until=100)) == [
        [50, 70],
        [30, 50],
    ]
    assert "row 2, removed: the part is removed before" in said(read("asset,fitted,removed| a,50,20"))


@settings(max_examples=15)
@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 30), st.booleans()), min_size=2, max_size=10))
def test_the_intervals_are_a_log_of_the_same_lives(entries):
    rows = [(asset, time, "planned" if planned else "replaced") for asset, time, planned in entries]
    first = maxrel.audit(terms(unit="km"), pd.DataFrame(rows, columns=["asset", "meter", "event"]), until=40)
    again = first.extra["intervals"][["asset", "fitted", "removed", "status"]]
    assert lives(maxrel.audit(terms(unit="km"), again, until=40)) == lives(first)


def taking_turns():
    log = fleet(50)
    return log.assign(contract=np.where(log.groupby("asset").cumcount() % 2, "North", "South"))


def test_a_part_ends_at_the_next_replacement_and_counts_for_whoever_fitted_it():
    log = "asset,meter,contract| a,0,x| a,10,other| a,30,x| a,70,x| a,75,other"
    assert lives(maxrel.audit(terms(unit="km", contract="x"), table(log), shared_assets=True)) == [
        [5, 10, 40],
        [],
    ]


def test_sharing_is_mentioned_only_where_the_classes_are_alike():
    both = pd.concat([terms(contract="North"), terms(contract="South")])
    unasked = maxrel.audit(both, taking_turns()).summary
    assert unasked["verdict"].tolist() == ["consistent"] * 2
    assert unasked["message"].str.contains('the verdict is "breach".*--set shared_assets=yes').all()
    unlike = both.assign(**{"class": ["original", "restored", "new", "used"]})
    assert "shared" not in said(maxrel.audit(unlike, taking_turns()))


def coded():
    log = fleet(70)
    short = log.groupby("asset")["date"].diff() < pd.Timedelta("75D")
    return log, np.where(short, "ZP", "ZC"), short


def two_kinds(header):
    return pd.concat([fleet().assign(**{header: 'Pad 5" $x'}), fleet(seed=1).assign(**{header: "Wiper"})])


TROUBLES = {
    "kinds": lambda: two_kinds("Component"),
    "kinds under any header": lambda: two_kinds("What"),
    "kinds in a free text": lambda: two_kinds("Text").pipe(
        lambda log: log.assign(Text=log["Text"] + " changed, ticket " + np.arange(len(log)).astype(str))
    ),
    "counts": lambda: fleet().assign(Qty=4),
    "sides": lambda: two_kinds("Axle").replace({'Pad 5" $x': "front", "Wiper": "rear"}),
    "unknown event": lambda: fleet().assign(event=["ZC"] * 5 + ["replaced"] * (len(fleet()) - 5)),
    "unknown codes": lambda: coded()[0].assign(**{"Order Type": coded()[1]}),
    "priority": lambda: coded()[0].assign(Priority=np.where(coded()[2], "Preventive", "Breakdown")),
    "notes": lambda: coded()[0].assign(Text=np.where(coded()[2], "Preventive change of all pads", "pads")),
    "blank reading": lambda: (
        fleet()
        .rename(columns={"date": "Signed"})
        .assign(meter=lambda log: np.where(log.index == 3, np.nan, 100 * log.index))
    ),
    "unknown causes": lambda: coded()[0].assign(Cause=coded()[1], **{"Work Type": "CM"}),
    "shared": taking_turns,
    "no asset": lambda: fleet().rename(columns={"asset": "Wagon"}),
}


@pytest.mark.parametrize("trouble", TROUBLES)
def test_each_trouble_gives_no_breach_and_every_remedy_works_when_pasted(trouble, command):
    terms(contract="North").to_csv("terms.csv", index=False)
    TROUBLES[trouble]().to_csv("log.csv", index=False)

    def audit(*options):
        done = command("audit", "terms.csv", "--log", "log.csv", "--format", "csv", "--summary", *options)
        return pd.read_csv(io.StringIO(done.out)).iloc[0] if done.out else {"message": done.err}

    first = audit()
    assert first.get("verdict") != "breach"
    pattern = r"""--(?:where|column|word|set) (?:"[^"]*"|'[^']*'|\w+=\w+)"""
    remedies = re.findall(pattern, " ".join(first["message"].split()))
    assert remedies
    for remedy in remedies:
        mended = audit(*shlex.split(remedy))
        assert mended.get("status") == "ok", (remedy, mended["message"])
        assert remedy not in mended["message"]


def shared_case(name):
    if not SHARED.is_dir():
        pytest.skip("the public logs and reference cases are not beside this checkout")
    return SHARED / name


BUSES = {"assets": SHARED / "data/logs/buses.csv"}


@pytest.mark.parametrize(
    ("log", "unit", "options", "figures"),
    [
        ("data/logs/bus-engines.csv", "miles", BUSES, (162, 124, 240027.208)),
        ("data/logs/bus-engines.csv", "miles", {**BUSES, "where": "model=a530875"}, (37, 33, 274926.68)),
        ("data/logs/valve-seats.csv", "days", {"start": 0}, (41, 46, 522.4531)),
        ("data/logs/brake-grids.csv", "days", {"start": 0}, (15, 24, 372.2523)),
        ("cases/logs/one-row-a-part.csv", "months", {"until": "2025-12-31"}, (20, 72, 11.323422)),
        (
            "cases/logs/work-orders.csv",
            "months",
            {"where": "Component=Brake pad", "until": "2025-12-30"},
            (30, 53, 11.599055),
        ),
    ],
)
def test_reference_logs(log, unit, options, figures):
    found = maxrel.audit(terms(unit=unit), shared_case(log), **options).summary.iloc[0]
    assert found[["assets", "replacements", "observed_mean"]].tolist() == pytest.approx(figures, rel=1e-7)


def test_unnamed_cylinders_have_no_known_life():
    assert "no part's life is known" in said(
        maxrel.audit(terms(), shared_case("data/logs/cylinders.csv"), start=0)
    )


@pytest.mark.parametrize("cell", ["Un-planned", "not preventive", "Ｃｏｒｒｅｃｔｉｖｅ"])
def test_a_negated_word_is_a_failure(cell):
    assert meaning_of(cell) == Word.WORN


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Planned", "N,Y,N", [[20], [10]]),
        ("PMNUM", ",PM-7,", [[20], [10]]),
        ("Breakdown", "X,,X", [[20], [10]]),
        ("Failed", "1,0,1", [[20], [10]]),
        ("Cancelled", ",X,", [[30], []]),
        ("Closed", "yes,no,yes", [[30], []]),
    ],
)
def test_a_column_of_yes_and_no_says_what_its_header_does(header, cells, expected):
    rows = "|".join(f"a,{meter},{cell}" for meter, cell in zip((0, 10, 30), cells.split(","), strict=True))
    assert lives(read(f"asset,meter,{header}|{rows}")) == expected


def test_a_breach_waits_until_every_code_is_known_or_the_exceptions_are():
    log = coded()[0].assign(**{"Order Type": coded()[1]})
    assert '("ZC" and "ZP")' in said(maxrel.audit(terms(), log)) or '("ZP" and "ZC")' in said(
        maxrel.audit(terms(), log)
    )
    verdicts = [
        maxrel.audit(terms(), log, words={"replaced": codes}).summary["verdict"][0]
        for codes in ("ZC", ["ZC", "ZP"])
    ]
    assert verdicts == ["inconclusive", "breach"]


def test_naming_one_code_leaves_a_third_in_doubt():
    log = fleet(100)
    checks = log[::2].assign(date=log["date"] + pd.Timedelta("45D"), Code="Z5")
    log = pd.concat([log.assign(Code=np.where(log.index % 9, "Z1", "Z2")), checks]).rename(
        columns={"Code": "Order type"}
    )
    result = maxrel.audit(terms(), log, words={"planned": "Z2"})
    assert 'It would be "breach" as the log stands' in said(result)
    assert '--word "ignore=Z5"' in said(result)
    text = np.where(log["Order type"] == "Z5", "Inspected, no fault found", "Renewed")
    told = log.assign(**{"Order type": "Corrective", "Work done": text})
    assert 'It would be "breach" as the log stands' in said(maxrel.audit(terms(), told))
    mended = maxrel.audit(terms(), told, columns={"reason": "Work done"})
    assert lives(mended) == lives(maxrel.audit(terms(), fleet(100), until=told["date"].max()))


def test_a_part_found_worn_at_an_inspection_was_changed():
    assert lives(read("asset,meter,Work Type,Reason| a,0,CM,| a,10,CM,Inspection| a,15,,Inspection")) == [
        [10],
        [5],
    ]


def test_hours_that_rise_with_the_date_are_a_meter_and_calendar_hours_are_named():
    log = fleet().assign(Hours=lambda rows: (rows["date"] - pd.Timestamp("2020-01-01")).dt.days * 10)
    days = maxrel.audit(terms(), log).summary["naive_mean"][0]
    assert maxrel.audit(terms(1000, "hours"), log).summary["naive_mean"][0] == pytest.approx(10 * days)
    unknown = maxrel.audit(terms(1000, "hours"), log.rename(columns={"Hours": "Hrs on clock"}))
    assert re.search('24 a day.*--column "meter=Hrs on clock"', said(unknown))


def test_a_number_is_the_same_with_zeros_after_its_point():
    log = "asset,meter,Cost| a,0,5.50| a,10,0.0| a,30,5.5| a,70,0"
    assert lives(read(log, where="Cost!=0")) == lives(read(log, where="Cost=5.5")) == [[30], []]


def test_a_handover_is_pointed_out_though_the_verdict_is_withheld():
    log = fleet(50, days=1200)
    log = log.assign(contract=np.where(log["date"] < "2024-06-01", "Old", "New"))
    assert "--set shared_assets=yes" in said(maxrel.audit(terms(contract="Old"), log, until="2026-04-01"))


@pytest.mark.parametrize("log", ["asset,meter| a,0| a,inf", "asset,fitted,removed| a,0,5| a,5,inf"])
def test_an_infinite_reading_is_cited(log):
    assert "log, row 3: a reading is infinite" in said(read(log))


def test_columns_of_dates_are_offered_as_times_and_never_as_assets():
    log = "Pump,Start,Stop| P1,2021-05-15,2021-05-25| P2,2021-02-08,2021-02-28"
    with pytest.raises(maxrel.MaxrelError, match="asset=Pump"):
        read(log)
    with pytest.raises(maxrel.MaxrelError, match='"fitted=Start" --column "removed=Stop"'):
        read(log, columns={"asset": "Pump"})
    assert lives(read(log, "days", columns={"asset": "Pump", "fitted": "Start", "removed": "Stop"})) == [
        [10, 20],
        [],
    ]


def test_a_sale_ends_the_whole_asset_whatever_part_or_position_it_names():
    log = table(
        "asset,meter,part,position,event| a,0,pad,L,| a,5,pad,R,| "
        "a,20,Vehicle,,sold| b,0,pad,L,| b,50,pad,L,|"
        "c,9,Vehicle,,sold"
    )
    assert lives(maxrel.audit(terms(unit="km"), log, where="part=pad")) == [[50], [15, 20]]
    assert lives(maxrel.audit(terms(unit="km", part="pad"), log)) == [[50], [15, 20]]
    assert lives(maxrel.audit(terms(unit="km", part="pad"), log, start=0)) == [[5, 50], [9, 9, 15, 20, 50]]


def test_a_part_that_went_back_to_the_store_was_never_fitted():
    log = "asset,date,qty| a,2024-01-01,1| a,2024-02-01,1| a,2024-02-03,-1| a,2024-03-01,1"
    assert lives(read(log, unit="days")) == [[60], []]


def test_a_column_may_give_the_unit_of_the_meter():
    assert "the meter is in miles, but the lives are in km" in said(
        read("asset,meter,Meter Unit| a,0,mi| a,9,mi")
    )
    assert "is in km and miles" in said(read("asset,meter,Meter Unit| a,0,km| a,9,mi"))


@pytest.mark.parametrize("slip", ["zeros", "bare numbers", "positions", "list"])
def test_a_history_under_two_names_clears_nobody(slip):
    log, options = fleet(70, assets=40, days=400).assign(position="LF"), {"until": "2024-02-04"}
    assert maxrel.audit(terms(), log, **options).summary["verdict"][0] == "breach"
    slipped = (log.groupby("asset").cumcount() == 1) & (log.index < 0.7 * len(log))
    if slip == "positions":
        log.loc[slipped, "position"] = "Left front"
    elif slip == "list":
        options["assets"] = pd.DataFrame({"asset": [f"V{n}" for n in range(15)], "start": "2023-06-01"})
    else:
        log.loc[slipped, "asset"] = log["asset"].str.replace("bus-", "bus-00" if slip == "zeros" else "")
    result = maxrel.audit(terms(), log, **options)
    assert result.summary["verdict"][0] == "inconclusive"
    assert "spell them alike" in said(result)


def test_blank_contracts_among_written_ones_accuse_nobody():
    log = pd.concat([fleet(100), fleet(40, seed=1).assign(asset=lambda rows: "own " + rows["asset"])])
    log = log.assign(Vendor=np.where(log["asset"].str.startswith("own"), None, "North"))
    result = maxrel.audit(terms(contract="North"), pd.concat([log, log[:1]]))
    assert 'It would be "breach" as the log stands, and "consistent"' in said(result)
    assert "Rows with a blank contract" in said(result)
