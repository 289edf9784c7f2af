"""What a log adds to a result, a page and a workbook, and to the life models."""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import optimize, stats

import maxrel

EXAMPLES = Path(__file__).parents[2] / "examples"
TERMS, ORDERS = EXAMPLES / "bus-parts.csv", EXAMPLES / "work-orders.csv"


@pytest.fixture(scope="module")
def result():
    return maxrel.audit(TERMS, ORDERS, until="2025-12-31")


def test_every_row_of_the_export_is_accounted_for(result):
    orders = pd.read_csv(ORDERS)
    rows = [*result.extra["intervals"]["row"], *result.extra["left_out"]["row"]]
    assert sorted(rows) == list(range(2, len(orders) + 2))
    cited = orders.iloc[result.extra["intervals"]["row"].to_numpy(int) - 2]
    assert cited["Equipment"].tolist() == result.extra["intervals"]["asset"].tolist()
    assert pd.to_datetime(cited["Actual Finish"]).tolist() == result.extra["intervals"]["fitted"].tolist()


def test_the_page_says_what_the_log_covers_and_lists_its_intervals(result, tmp_path):
    result.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "2023-01-01 to 2025-12-31" in page
    assert "Left out: cancelled order" in page
    assert page.count(">planned change<") == result.summary["planned"].sum()
    assert str(EXAMPLES) not in page


def test_the_workbook_opens_on_its_findings_and_names_no_folder(result, tmp_path):
    result.save(tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book.sheetnames[:5] == ["summary", "detail", "columns", "notes", "intervals"]
    assert book.active.title == "findings"
    assert any(str(row[0]).startswith("Breach: parts lasted") for row in book.active.values)
    assert book["intervals"].max_row == len(result.extra["intervals"]) + 1
    text = " ".join(str(cell) for sheet in book for row in sheet.values for cell in row)
    assert "work-orders.csv, row" in text
    assert EXAMPLES.name + "/" not in text.replace("\\", "/")


def test_a_name_stays_text_on_the_sheet_of_findings(tmp_path):
    terms = pd.read_csv(TERMS).assign(contract="=1+1").replace({"original": "=2+2"})
    maxrel.audit(terms, ORDERS).save(tmp_path / "book.xlsx")
    cells = [cell for row in openpyxl.load_workbook(tmp_path / "book.xlsx").active for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}


def test_the_saving_has_the_range_that_linear_programmes_give(result):
    row, price = result.summary.iloc[0], np.array([140, 85, 40])
    within = {"A_ub": [[12, 8, 4], [-12, -8, -4]], "b_ub": [row["mean_high"], -row["mean_low"]]}
    least, most = (
        sign * optimize.linprog(sign * price, **within, A_eq=[[1] * 3], b_eq=[1]).fun for sign in (1, -1)
    )
    fair = price @ [0.8, 0.15, 0.05]
    expected = row["replacements"] * (fair - np.array([most, least]))
    assert row[["saving_low", "saving_high"]].tolist() == pytest.approx(expected)
    assert row["currency"] == "EUR"


def test_the_command_writes_each_file_that_is_asked_for(command):
    assert command("audit", TERMS, "--log", ORDERS, "--out", "a.json", "--out", "b.csv").status == 0
    assert sorted(path.name for path in Path().iterdir()) == ["a.json", "b.csv"]


def test_one_part_of_a_contract_can_be_chosen():
    assert maxrel.audit(TERMS, ORDERS, only="depot north (wiper)").summary["part"].tolist() == ["Wiper"]


def test_terms_that_are_compared_list_the_intervals_once(result):
    limits = pd.DataFrame({"terms": "loose", "class": ["original"], "min_share": [0.4]})
    compared = maxrel.compare(TERMS, limits, ORDERS, until="2025-12-31")
    assert len(compared.extra["intervals"]) == len(result.extra["intervals"])
    assert re.search(
        r"Depot North \(Brake pad\) +breach.*\nDepot North \(Wiper\) +consistent", repr(compared)
    )
    assert compared.summary["planned"].tolist() == np.repeat(result.summary["planned"], 2).tolist()


def test_a_life_model_fits_the_intervals_of_each_part(result):
    fitted = maxrel.run("weibull", log=ORDERS, until="2025-12-31", unit="months")
    assert fitted.summary["case"].tolist() == ["Brake pad", "Wiper"]
    pads = result.extra["intervals"].query("part == 'Brake pad'")
    records = stats.CensoredData.right_censored(pads["time"], pads["status"] == "suspended")
    shape, _, scale = stats.weibull_min.fit(records, floc=0)
    assert fitted.summary[["shape", "scale"]].iloc[0].tolist() == pytest.approx([shape, scale], rel=1e-4)
    assert "cancelled orders" in fitted.summary["message"][0]
    assert maxrel.run("weibull", pads).summary["shape"][0] == pytest.approx(shape, rel=1e-4)


def test_what_a_sale_names_is_no_kind_of_part_to_a_life_model():
    log = pd.DataFrame({"asset": "a", "meter": [0, 9, 20, 28, 33], "part": ["pad"] * 4 + ["Vehicle"]})
    found = maxrel.run("weibull", log=log.assign(event=["worn"] * 4 + ["sold"])).summary
    assert found[["case", "failures", "units"]].values.tolist() == [["pad", 3, 4]]


def test_a_life_model_names_the_meter_that_it_does_not_go_by():
    days = np.array([0, 9, 20, 28, 41])
    log = pd.DataFrame({"asset": "a", "date": np.datetime64("2024-01-01") + days, "Running hours": 7 * days})
    by_date, by_meter = (
        maxrel.run("weibull", log=log, unit=unit).summary.iloc[0] for unit in (None, "hours")
    )
    assert '"Running hours" was not. To go by that meter, add --unit "hours"' in by_date["message"]
    assert by_meter["scale"] == pytest.approx(7 * by_date["scale"])


@pytest.mark.parametrize("model", ["maxent-life", "rcm"])
def test_every_life_model_gives_from_a_log_what_it_gives_from_the_intervals(model):
    logged = maxrel.run(model, log=ORDERS, where="Component=Wiper", risk=0.1)
    typed = maxrel.run(model, logged.extra["intervals"][["time", "status"]], risk=0.1)
    assert logged.summary["replace_at"][0] == pytest.approx(typed.summary["replace_at"][0])
    assert "cancelled orders" in " ".join(repr(logged).split())


@pytest.mark.parametrize("options", [{"start": 0}, {"one_kind": "yes"}, {"assets": ORDERS}, {"where": "a=b"}])
def test_an_option_for_a_log_needs_a_log(options):
    for model, table in (("weibull", "valves.csv"), ("contract-audit", "rail-cars.csv")):
        with pytest.raises(maxrel.MaxrelError, match=r"--log|no column"):
            maxrel.run(model, EXAMPLES / table, **options)


def test_a_page_of_the_summary_alone_still_gives_the_grounds_of_a_verdict(command):
    command("audit", TERMS, "--log", ORDERS, "--summary", "--out", "page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert "What was assumed" in page
    assert "fitted in row" not in page


def test_breaches_with_no_error_are_counted_apart():
    one = pd.read_csv(EXAMPLES / "rail-cars.csv")
    table = pd.concat(
        [one.assign(contract="a"), one.assign(contract="b"), one.assign(contract="c", replacements=None)]
    )
    assert "includes 1 with no allowance for chance" in " ".join(repr(maxrel.audit(table)).split())
