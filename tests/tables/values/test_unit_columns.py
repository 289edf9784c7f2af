"""Units in a column of their own, and the other ways in which plant lists give a repair time."""

import pytest

import maxrel

CHAIN = "from,to,rate,unit ok,one,0.04,per_year one,down,0.02,1/yr one,ok,0.125,per_hour down,one,0.125,/h"


@pytest.fixture
def run(tmp_path):
    def run(text, model="structure", **options):
        (path := tmp_path / "plant.csv").write_text("\n".join(text.split()).replace("_", " "))
        options = {"system": "A|B", **options} if model == "structure" else {"down": "down", **options}
        return maxrel.run(model, path, **options)

    return run


@pytest.mark.parametrize(
    "text",
    [
        "name,MTBF,MTBF_unit,MTTR,MTTR_unit A,6,months,2,days B,6,months,2,days",
        "name,MTBF,MTTR,Unit_of_MTTR,MTBF_UoM A,6,2,d,mo B,0.5,48,h,years",
        "name,MTBF,Unit,MTTR,Unit A,6,months,2,days B,4380,h,2880,min",
        "name,Unit,MTBF,Unit,MTTR A,months,6,days,2 B,months,6,days,2",
        "name,MTBF,,MTTR, A,6,months,2,days B,6,months,2,days",
        "name,MTBF,MTTR,Unit A,4380,48,hours B,182.5,2,days",
        "name,MTBF_(years),MTTR,Unit A,0.5,48,hours B,0.5,2,days",
        "name,failure_rate,MTTR,Rate_unit,MTTR_unit A,2,48,per_year,h B,2,48,,h",
        "name,MTBF,MTTR,Unit A,4380,48,Crude_1 B,4380,48,Boiler_house",
        "name,MTBF,MTTR,Unit A,4380,48,100 B,4380,48,D",
        "name,MTBF_(h),MTTR,Repair_unit A,4380,2,days B,4380,2,days",
        "name,MTBF_(h),MTTR,Lead_time,Lead_time_unit,Checked A,4380,48,3,weeks,daily B,4380,48,5,weeks,daily",
        "name,MTBF_(h),MTTR_(min) A,4380,2880 B,4380,2880",
        "name,MTBF_(h),MTTR_(h) A,4380,48:00 B,4380,48",
        "name,MTBF_(years),MTTR A,0.5,48:00 B,0.5,48:00",
    ],
)
def test_a_pair_in_any_units(run, text):
    assert run(text).summary["unavailability"][0] == pytest.approx((48 / 4428) ** 2)


def test_rates_by_the_year_and_by_the_hour(run):
    one = 0.04 / 8760 / 0.125
    down = one * 0.02 / 8760 / 0.125
    row = run(CHAIN, "markov").summary.iloc[0]
    assert row["unavailability"] == pytest.approx(down / (1 + one + down), rel=1e-9)
    assert "Times are in hours" in row["message"]


def test_cases_keep_their_own_units(run):
    text = "case,from,to,rate,unit a,ok,down,2,per_year b,ok,down,4,per_hour"
    assert run(text, "markov").summary["mttf"].tolist() == pytest.approx([0.5, 0.25])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,MTBF,MTTR,Unit A,4380,48,hours B,182.5,2,cycles", "cannot be converted"),
        ("name,MTBF,MTTR,Unit A,4380,48,hours B,182.5,2,days C,1,1,", "row 4, Unit: this cell is blank"),
        ("name,MTBF,Unit,MTTR A,4380,hours,48 B,182.5,days,2", 'unit of "MTTR" is not known'),
        ("name,MTBF_(h),MTBF_unit A,6,months B,6,months", "Mend one"),
        ("name,MTBF,MTTR,Lead_time,Unit A,4380,48,3,weeks B,4380,48,2,days", "not clear which figures"),
        ("name,failure_rate,unit A,20,FIT B,30,FIT", "2e-8 per hour"),
        ("name,failure_rate,unit A,2,per_year B,3000,hours", "does not fit"),
    ],
)
def test_units_in_doubt_are_refused(run, text, words):
    with pytest.raises(maxrel.MaxrelError, match=words):
        run(text, time=1)


def test_times_in_the_answer_name_their_unit(run):
    result = run("name,MTBF_(years),MTTR_(hours) A,0.5,48 B,0.5,48")
    assert result.summary["mean_down_time"][0] == pytest.approx(24 / 8760)
    assert "--set time=1 (in years). Times are in years." in result.summary["message"][0]
    assert "outage, in years" in " ".join(str(result).split())


def test_the_column_that_names_the_elements_is_offered(run):
    text = "Site,Item,MTBF,MTTR N,A,4380,48 N,B,4380,48 N,C,4380,48"
    assert '--column "name=Item"' in run(text).summary["message"][0]
    assert run(text, columns={"name": "Item"}).summary["status"][0] == "ok"
