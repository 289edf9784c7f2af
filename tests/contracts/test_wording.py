"""What the findings say, and must not say."""

import openpyxl
import pandas as pd
import pytest

import maxrel
from maxrel.cli import main

CLASSES = pd.DataFrame({"class": ["new", "used"], "life": [12, 4]})
CAPPED = CLASSES.assign(Cap=[None, 0.1])


def message(table, **options):
    return maxrel.audit(table, observed_mean=9, **options).summary["message"][0]


def test_with_no_limit_none_is_said_to_be_met():
    said = message(CLASSES.assign(Allowance=[None, 0.1]), replacements=90)
    assert said.startswith("Consistent")
    assert "within" not in said
    assert "nothing was tested" in said
    assert '"Allowance"' in said


def test_an_exact_mean_names_the_unused_columns():
    assert '"Jobs done"' in message(CAPPED.assign(**{"Jobs done": 90}))
    assert "Jobs done" not in message(CAPPED.assign(**{"Jobs done": 90, "No. of replacements": 90}))


def test_the_suppliers_of_classes_are_not_taken_for_contracts():
    table = CAPPED.assign(Supplier=["Knorr", "Acme"])
    with pytest.raises(maxrel.MaxrelError, match="would split the rows"):
        message(table)
    assert message(table.assign(contract="pads")).startswith("Breach")


def test_draft_terms_are_not_called_agreed():
    terms = pd.DataFrame({"Option": ["tight", "loose"], "class": "used", "Cap": [0.05, 0.9]})
    own, tight, loose = maxrel.compare(CAPPED, terms, observed_mean=9).summary["message"]
    assert "agreed" in own
    assert "agreed" not in tight + loose
    assert "no finding against the contractor" in tight


def test_a_share_beyond_its_limit_is_not_left_to_accuse():
    result = maxrel.audit(CAPPED, observed_mean=11, replacements=20)
    assert result.summary["verdict"][0] == "inconclusive"
    assert "proves nothing alone" in repr(result)


def test_a_workbook_explains_every_column(tmp_path):
    result = maxrel.audit(CAPPED, observed_mean=9)
    result.save(tmp_path / "out.xlsx")
    rows = list(openpyxl.load_workbook(tmp_path / "out.xlsx")["columns"].values)[1:]
    assert [row[1] for row in rows] == [*result.summary.columns, *result.detail.columns]


def test_the_columns_needed_are_named_when_no_sheet_fits(tmp_path):
    with pd.ExcelWriter(tmp_path / "log.xlsx") as book:
        for sheet in "ab":
            pd.DataFrame({"colour": ["red"]}).to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(maxrel.MaxrelError, match=r"columns needed: asset, with some of contract, date"):
        maxrel.audit(CAPPED, tmp_path / "log.xlsx")


def test_only_selects_cases_by_name(tmp_path, capsys):
    table = pd.DataFrame({"contract": ["north", "south", "east"]}).merge(CAPPED, how="cross")
    table.assign(observed_mean=9).to_csv(tmp_path / "all.csv", index=False)
    with pytest.raises(SystemExit):
        main(
            [
                "audit",
                str(tmp_path / "all.csv"),
                "--only",
                "east",
                "--only",
                "north",
                "--summary",
                "--format",
                "csv",
            ]
        )
    shown = capsys.readouterr().out
    assert [name in shown for name in ("north", "south", "east")] == [True, False, True]
    chosen = maxrel.compare(table, only=["east", "north"]).summary
    assert chosen["case"].tolist() == ["north", "east"]
    with pytest.raises(maxrel.MaxrelError, match="Did you mean south"):
        maxrel.compare(table, only="sooth")


def test_a_page_shows_no_backticks_from_a_models_meanings():
    assert "`" not in maxrel.run("weibull", time=[16, 34, 53, 75, 93], at=50)._repr_html_()


@pytest.mark.parametrize(("mean", "cleared"), [(12.7, True), (3, False)])
def test_parts_that_outlast_the_best_class_are_no_finding_against_the_contractor(rail_cars, mean, cleared):
    found = maxrel.audit(rail_cars(observed_mean=mean, replacements=93, observed_sd=3.5)).summary.iloc[0]
    assert found["verdict"] == "unexplained"
    assert ("no finding against the contractor" in found["message"]) == cleared
    assert ("by chance in up to 5% of audits" in found["message"]) == cleared
