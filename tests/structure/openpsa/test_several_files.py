"""One model in several files."""

import hashlib

import pytest
from typer.testing import CliRunner

import maxrel
from maxrel.cli.commands import app
from tests.structure.openpsa.writing import EVENTS, TOP, event


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / "gates.xml", tmp_path / "data.xml"]
    paths[0].write_text(f'<opsa-mef><include file="sub/data.xml"/>{TOP}</opsa-mef>')
    paths[1].write_text(f"<opsa-mef><model-data>{EVENTS}</model-data></opsa-mef>")
    return paths


def test_the_order_of_the_files_does_not_matter(files):
    for given in (files, tuple(map(str, files[::-1]))):
        assert maxrel.run("structure", given).summary["unreliability"][0] == pytest.approx(0.28)


def test_the_report_records_each_file_without_its_folder(files, tmp_path):
    done = CliRunner().invoke(app, ["run", "structure", *map(str, files), "--out", str(tmp_path / "r.html")])
    assert done.exit_code == 0, done.output
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in page for path in files)
    assert str(tmp_path) not in page


def test_no_file_is_opened_unless_the_user_names_it(files):
    with pytest.raises(maxrel.MaxrelError, match="Name it too"):
        maxrel.run("structure", files[0])


def test_a_message_names_the_right_file(files, tmp_path):
    (tmp_path / "more.xml").write_text(f"<opsa-mef>\n{event('a', 0.3)}</opsa-mef>")
    with pytest.raises(maxrel.MaxrelError, match=r'more\.xml, line 2: "a" is already .*data\.xml, line 1'):
        maxrel.run("structure", [*files, tmp_path / "more.xml"])
    with pytest.raises(maxrel.MaxrelError, match="Name it once"):
        maxrel.run("structure", [*files, files[0]])


@pytest.mark.parametrize(("model", "words"), [("structure", "is not XML"), ("markov", "reads one table")])
def test_several_tables_are_refused(root, model, words):
    tables = [str(root / "examples" / name) for name in ("wear.csv", "pumps.csv")]
    done = CliRunner().invoke(app, ["run", model, *tables])
    assert done.exit_code == 2
    assert words in done.output
