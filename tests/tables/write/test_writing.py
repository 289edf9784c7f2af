import csv
import io
import json
import os
from types import SimpleNamespace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrel.core.errors import InputError
from maxrel.core.result import Result
from maxrel.tables.write import arrow_tables, csv_json, xlsx
from maxrel.tables.write.result import check_target, whole_file, write_result

AWKWARD = [
    "=1+1",
    "+1",
    "-A1",
    "@x",
    "<script>",
    "<r>&</r>",
    "a\x1b[31m",
    'a,"b"',
    "a\nb",
    "{=1}",
    "007",
    "Ж",
]


def result_of(names=("A", "B", "C"), counts=(2, 0, 1), values=(0.1 + 0.2, np.nan, np.inf)):
    owner = np.repeat(np.arange(len(names)), counts)
    summary = pd.DataFrame({"case": names, "terms": "t", "status": "ok", "entropy": np.array(values, float)})
    detail = summary[["case", "terms"]].iloc[owner].assign(name="x", entropy=np.arange(len(owner)) + 0.5)
    cuts = summary[["case", "terms"]].iloc[-1:].assign(order=2)
    record = SimpleNamespace(
        model=SimpleNamespace(path=None, labels=("terms",), summary={"entropy": "in nats"}, detail={}),
        owners={"detail": owner, "cuts": np.array([len(names) - 1])},
        sources={},
        options={},
    )
    return Result("m", summary, detail, {"cuts": cuts}, ("a note",), record)


def written(result, format, summary_only=False):
    write_result(result, stream := io.BytesIO(), format, summary_only)
    return io.BytesIO(stream.getvalue())


def strict_json(stream):
    return json.load(stream, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))


@pytest.fixture(params=[4, 65_536])
def piece(request, monkeypatch):
    monkeypatch.setattr(arrow_tables, "PIECE", request.param // 2)
    monkeypatch.setattr(csv_json, "PIECE", request.param)


@pytest.mark.usefixtures("piece")
def test_json():
    whole = strict_json(written(result_of(), "json"))
    assert (whole["model"], whole["notes"]) == ("m", ["a note"])
    assert [case["entropy"] for case in whole["cases"]] == [0.30000000000000004, None, "inf"]
    assert [len(case["detail"]) for case in whole["cases"]] == [2, 0, 1]
    assert whole["cases"][2]["detail"] == [{"name": "x", "entropy": 2.5}]
    assert [case["cuts"] for case in whole["cases"]] == [[], [], [{"order": 2}]]
    assert "detail" not in strict_json(written(result_of(), "json", True))["cases"][0]


@pytest.mark.usefixtures("piece")
@pytest.mark.parametrize("format", ["csv", "parquet"])
def test_detail_is_joined_to_summary(format):
    result = result_of()
    read = {
        "csv": lambda stream: pd.read_csv(stream, engine="pyarrow"),
        "parquet": pd.read_parquet,
    }[format]
    summary = result.summary.rename(columns={"entropy": "case_entropy"})
    expected = summary.merge(result.detail, how="left")[
        ["case", "terms", "name", "entropy", "status", "case_entropy"]
    ]
    pd.testing.assert_frame_equal(read(written(result, format)), expected, check_exact=True)
    pd.testing.assert_frame_equal(read(written(result, format, True)), result.summary, check_exact=True)


@pytest.mark.parametrize("format", ["csv", "json", "xlsx", "parquet"])
def test_a_result_with_no_detail_is_written(format):
    assert written(result_of(counts=(0, 0, 0)), format).getvalue()


@given(
    st.lists(st.tuples(st.text(), st.floats(allow_nan=False, allow_infinity=False)), min_size=1, max_size=4)
)
def test_any_name_and_number_survive_json(pairs):
    names, values = zip(*pairs, strict=True)
    cases = strict_json(written(result_of(names, [1] * len(names), values), "json"))["cases"]
    assert [(case["case"], case["entropy"]) for case in cases] == pairs


def test_names_stay_text_in_csv():
    text = written(result_of(AWKWARD, [1] * 12, [-1] * 12), "csv").getvalue().decode()
    rows = list(csv.DictReader(io.StringIO(text)))
    expected = ["'=1+1", "'+1", "'-A1", "'@x", "<script>", "<r>&</r>", r"a\x1b[31m", *AWKWARD[7:]]
    assert [row["case"] for row in rows] == expected
    assert float(rows[0]["case_entropy"]) == -1


def test_names_stay_text_in_xlsx():
    from python_calamine import CalamineWorkbook

    stream = written(result_of(AWKWARD, [1] * 12, [1] * 12), "xlsx")
    assert {cell.data_type for cell in openpyxl.load_workbook(stream)["summary"]["A"]} == {"s"}
    rows = CalamineWorkbook.from_filelike(io.BytesIO(stream.getvalue())).get_sheet_by_index(0).to_python()
    assert [row[0] for row in rows[1:]] == AWKWARD


def test_a_workbook_has_real_numbers_and_frozen_headers():
    book = openpyxl.load_workbook(written(result_of(), "xlsx"))
    assert book.sheetnames == ["summary", "detail", "cuts", "columns", "notes"]
    assert [cell.value for cell in book["summary"]["D"]] == [
        "entropy",
        pytest.approx(0.3, rel=1e-15),
        None,
        "inf",
    ]
    assert book["summary"]["D2"].number_format == "#,##0.0000"
    assert book["detail"].freeze_panes == "B2"
    assert book["notes"]["B2"].value == "a note"


def test_rows_beyond_a_sheet_go_on_the_next(monkeypatch):
    monkeypatch.setattr(xlsx, "SHEET_ROWS", 2)
    sheets = pd.read_excel(written(result_of(), "xlsx"), sheet_name=None, engine="openpyxl")
    assert [*sheets["detail"]["entropy"], *sheets["detail 2"]["entropy"]] == [0.5, 1.5, 2.5]


def test_columns_beyond_a_sheet_go_on_the_next(monkeypatch):
    result = result_of()
    result.summary[[*"abcde"]] = np.arange(15).reshape(3, 5)

    def summaries():
        sheets = pd.read_excel(written(result, "xlsx"), sheet_name=None, engine="openpyxl")
        return [
            sheet.set_index(["case", "terms"]) for name, sheet in sheets.items() if name.startswith("summary")
        ]

    (whole,) = summaries()
    monkeypatch.setattr(xlsx, "SHEET_COLUMNS", 4)
    parts = summaries()
    assert max(part.shape[1] for part in parts) == 2
    pd.testing.assert_frame_equal(pd.concat(parts, axis=1), whole)


def test_text_beyond_a_cell_is_refused_and_not_cut():
    with pytest.raises(InputError, match="32,767"):
        written(result_of(["x" * 40_000], [1], [1]), "xlsx")


@pytest.mark.parametrize(
    ("error", "raised"), [(KeyboardInterrupt(), KeyboardInterrupt), (OSError(28, "Full"), InputError)]
)
def test_a_failed_write_leaves_the_old_file(tmp_path, error, raised):
    (path := tmp_path / "out.csv").write_text("old")

    def write_half():
        with whole_file(path) as stream:
            stream.write(b"half")
            raise error

    with pytest.raises(raised):
        write_half()
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions and symbolic links")
def test_a_file_keeps_its_permissions_and_its_links(tmp_path):
    (path := tmp_path / "out.csv").touch(0o600)
    (link := tmp_path / "link.csv").symlink_to(path)
    with whole_file(link) as stream:
        stream.write(b"new")
    assert (path.read_text(), path.stat().st_mode & 0o777, link.is_symlink()) == ("new", 0o600, True)


def test_an_input_is_no_target_under_any_name(tmp_path):
    (data := tmp_path / "in.csv").touch()
    (os.link if os.name == "nt" else os.symlink)(data, tmp_path / "soft.csv")  # Windows restricts symlinks
    os.link(data, tmp_path / "hard.csv")
    for name in ("in.csv", "soft.csv", "hard.csv", "x/../in.csv"):
        with pytest.raises(InputError, match="is an input"):
            check_target(tmp_path / name, [str(data)])


def test_targets_that_cannot_be_written(tmp_path):
    for path, words in (
        (tmp_path, "is a folder"),
        (tmp_path / "no" / "a.csv", "no folder"),
        (tmp_path / ("a" * 300), "cannot"),
    ):
        with pytest.raises(InputError, match=words):
            check_target(path, [])
    check_target(tmp_path / "new.csv", ["-", "absent.csv"])
    assert not list(tmp_path.iterdir())
