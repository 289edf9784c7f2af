"""The reader with the built-in models' own schemas."""

import pandas as pd
import pytest

import maxrel
from tests.tables.samples import HEADER, RAIL, as_xlsx


def test_a_russian_export_gives_the_papers_shares(tmp_path):
    (path := tmp_path / "вагоны.csv").write_bytes(
        "Отчёт депо\r\n\r\n"
        "Договор;Class;Life (мес);Min share (%);Max share (%);Observed mean\r\n"
        "№ 7;оригинал;12;80;;10,25\r\n;аналог;8;;15;\r\n;восстановленный;4;;5;\r\nИтого;;;80;20;\r\n".encode(
            "cp1251"
        )
    )
    result = maxrel.audit(path, columns={"contract": "Договор"})
    assert result.summary[["case", "verdict"]].to_numpy().tolist() == [["№ 7", "breach"]]
    assert list(result.detail["share"]) == pytest.approx([0.6568085706, 0.2488828589, 0.0943085706])


def test_contracts_and_terms_in_one_workbook(tmp_path):
    terms = [["terms", "class", "max_share"], ["loose", "restored", 0.5]]
    (path := tmp_path / "book.xlsx").write_bytes(as_xlsx({"Terms": terms, "Rail": RAIL}))
    verdicts = maxrel.compare(path, limits=path).summary.set_index("terms")["verdict"]
    assert verdicts["loose"] == "consistent"


def test_a_mistyped_column_choice_stops_the_run():
    frame = pd.DataFrame(RAIL[1:], columns=HEADER).rename(columns={"max_share": "Cap"})
    with pytest.raises(maxrel.MaxrelError, match="Did you mean Cap"):
        maxrel.audit(frame, columns={"max_share": "Capp"})
