import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxrel.core.errors import InputError
from maxrel.tables import limits
from maxrel.tables.read import read_table, read_upload
from tests.tables.samples import (
    CONTRACTS,
    HEADER,
    LIVES,
    RAIL,
    as_csv,
    assert_rail,
    cases_of,
    noted,
    plain,
    table_of,
)

CLEAN = as_csv(RAIL)
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in RAIL[1:]]
FORMS = {
    "clean": CLEAN,
    "mark": CLEAN.encode("utf-8-sig"),
    "utf-16": as_csv(RAIL, "\t").encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows": CLEAN.replace("\n", "\r\n"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": as_csv(RAIL, ";").replace(".", ","),
    "sep line": "sep=|\n" + as_csv(RAIL, "|"),
    "titles": "Audit, 2024; draft\nContract,007\n\n" + CLEAN,
    "blank rows and columns": as_csv([[None, *row[:2], None, *row[2:]] for row in RAIL]).replace(
        "\n", "\n,,\n\n"
    ),
    "name once": CLEAN.replace("\n007,non", "\n,non").replace("\n007,res", "\n,res"),
    "short rows": CLEAN.replace(",\n", "\n"),
    "trailing separators": CLEAN.replace("\n", ",\n").replace(",\n", "\n", 1),
    "quoted": as_csv([[f'"{"" if x is None else x}"' for x in row] for row in RAIL]),
    "padded": as_csv([[f' "{x}" ' if x else " " for x in row] for row in RAIL]),
    "header on two lines": CLEAN.replace("life", '"Life\n(months)"'),
    "headers": CLEAN.replace(
        ",".join(HEADER), " CONTRACT ,Class,Mean life [mo],Min-Share,maxShare,observed mean in months"
    ),
    "unit row": CLEAN.replace("\n", "\n,,months,-,-,(months)\n", 1),
    "repeated header": CLEAN.replace("\n007,res", f"\n{','.join(HEADER)}\n007,res"),
    "total and footnote": CLEAN + "Total,,24,0.8,0.2,\n\nSource: the depot\n",
    "footnotes with no gap": CLEAN + "Source: the depot\nPrinted on 3 May,,,,,\n",
    "guarded name": CLEAN.replace("007", '="007"'),
    "records": json.dumps(RECORDS),
    "wrapped records": json.dumps({"rows": RECORDS}, indent=1).encode("utf-16"),
    "record a line": "\n".join(map(json.dumps, RECORDS)),
    "columns": json.dumps({key: [record[key] for record in RECORDS] for key in HEADER}),
    "columns by row": pd.DataFrame(RECORDS).to_json(),
    "parquet": pd.DataFrame(RECORDS).astype({"max_share": "float32", "class": "category"}).to_parquet(),
    "frame": pd.DataFrame(RECORDS),
    "frame of objects": pd.DataFrame(RECORDS, dtype=object),
    "nullable frame with an index": pd.DataFrame(RECORDS).convert_dtypes().set_index(["contract", "class"]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_contract(form):
    assert_rail(cases_of(FORMS[form]))


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        *((page, ["оригинал", "Восстановленный"]) for page in ("cp1251", "koi8_r", "cp866")),
        *((page, ["Müller", "rénové"]) for page in ("cp1252", "cp850", "mac_roman")),
        ("cp1251", ["ТО", "б/у"]),
        ("cp1252", ["Größe", "à neuf"]),
        ("cp1252", ["A – B", "5 €"]),
        ("cp1250", ["Łódź", "część"]),
    ],
)
def test_code_pages_are_told_apart(encoding, names):
    table = table_of(as_csv([["class", "life"], *([name, 1] for name in names)]).encode(encoding))
    assert plain(table.columns["name"]) == names
    assert noted(table, "--encoding")


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_regular_file_is_not_read_a_cell_at_a_time(end, monkeypatch):
    monkeypatch.delattr("maxrel.tables.formats.delimited._irregular")
    assert_rail(cases_of(("Title\n\n" + FORMS["quoted"] + "\n").replace("\n", end)))


def test_a_named_encoding_is_obeyed():
    content = "class,life\nπαλιό,1\n".encode("cp1253")
    assert plain(table_of(content, encoding="cp1253").columns["name"]) == ["παλιό"]
    with pytest.raises(InputError, match="row 2: this is not utf-8"):
        table_of(content, encoding="utf-8")
    with pytest.raises(InputError, match="not a known encoding"):
        table_of(content, encoding="hex")


@pytest.mark.parametrize("title", ["", "sep=,\n"])
@pytest.mark.parametrize("name", ["a", '"a\nb"'])
def test_rows_are_numbered_as_a_spreadsheet_shows_them(title, name):
    cases = cases_of(f"{title}Report\n\nclass,Life\n{name},1\n\nc,twelve\n")
    assert cases.faults[0].startswith('file, row 6, Life: "twelve" is not a number')


@pytest.mark.parametrize("row", ["B,x,12,5,0.8", "B,x,12,5,"])
def test_an_unquoted_comma_faults_its_case(row):
    cases = cases_of(f"contract,class,life,price\nA,x,1,2\nA,y,1,2\n{row}\n")
    assert list(cases.faults) == [1]
    assert "row 4: this row has 5 cells, but the header has 4" in cases.faults[1]


@pytest.mark.parametrize(
    "content",
    [
        "23890\n24210.5\n",
        "23890\n24210,5\n",
        "Valve life\n23 890\n24 210,5",
        "[23890, 24210.5]",
        "Valve life, hours\n23890\n24210.5",
    ],
)
def test_a_bare_column_is_life_data(content):
    assert plain(table_of(content, LIVES).columns["time"]) == [23890, 24210.5]


def test_a_row_of_data_is_not_taken_for_the_header():
    with pytest.raises(InputError, match="Its columns are Runtime and State"):
        cases_of("Runtime,State\n100,failed\n", LIVES)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        ("\n ,\n", "is empty"),
        ("time,status\n", "no rows of data"),
        ("100,F\n200,S\n", "no header row"),
        ("100,1\n200,0\n", "one number or two columns"),
        ('time,name\n1,"open\n2,b\n3,c\n', "row 2: a cell opens with a quote"),
        ('time,name\n1,a\n2,"open\n', "row 3: a cell opens with a quote"),
        ("time,Time\n1,2\n", "two columns for time"),
        ("hours,age\n1,2\n", '--column "time=hours"'),
        (bytes(range(256)), "not a table"),
        (b"PAR1\0\0PAR1", "damaged Parquet"),
        (b"PK\x03\x04 cut short", "cannot be opened"),
        ("<?xml version='1.0'?><a/>", "is XML"),
        ('[{"time": 1},', "not valid JSON"),
        ('[{"time": 1, "time": 2}]', '"time" twice'),
        ("[" * 100_000, "nested deeper"),
        ("time" + ",x" * 20_000 + "\n1,2\n", "columns, above the limit"),
    ],
    ids=range(17),
)
def test_refusals_name_the_cause(content, words):
    with pytest.raises(InputError, match=words):
        table_of(content, LIVES)


def test_files_that_cannot_be_taken_in(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="no such file"):
        read_upload(tmp_path / "absent.csv")
    with pytest.raises(InputError, match=r"is a folder|cannot be read"):
        read_upload(tmp_path)
    (path := tmp_path / "abc.csv").write_text("abc")
    assert read_upload(path).sha256.startswith("ba7816bf8f01cfea")  # the example in FIPS 180
    monkeypatch.setattr(limits, "FILE_BYTES", 2)
    with pytest.raises(InputError, match="larger than the limit"):
        read_upload(path)


def test_the_users_frame_is_left_as_it_was():
    frame = pd.DataFrame({"class": ["a", "b"], "life": [1.0, 2.0], "max_share": [15.0, 85.0]})
    before = frame.copy(deep=True)
    assert plain(read_table(frame, CONTRACTS).columns["max_share"]) == [0.15, 0.85]
    pd.testing.assert_frame_equal(frame, before)


@given(
    st.lists(
        st.sampled_from([*',,;\t\n\n\r"1059.%-e é€\0[{', "class", "life", "contract", "#N/A"]), max_size=40
    )
)
def test_any_text_is_read_or_refused(pieces):
    for content in ("".join(pieces), "contract,class,life,max_share\n" + "".join(pieces)):
        try:
            cases = cases_of(content)
        except InputError:
            continue
        assert all(
            cases.rows["life"][row] > 0 or case in cases.faults for row, case in enumerate(cases.owner)
        )
